# Runs the README's R code, all but the block that installs. Given a path, it also saves the
# picture there. Run from the repository's root, with cgw installed.

lines <- readLines("README.md")
starts <- which(lines == "```r")
ends <- vapply(starts, function(start) start + match("```", lines[-seq_len(start)]), 1L)
blocks <- Map(function(start, end) lines[(start + 1L):(end - 1L)], starts, ends)
code <- unlist(Filter(function(block) !any(grepl("install_local", block)), blocks))

options(warn = 2L)
picture <- c(commandArgs(TRUE), tempfile(fileext = ".png"))[[1L]]
grDevices::png(picture, 840L, 580L, res = 114L)
source(exprs = parse(text = code), echo = TRUE)
invisible(grDevices::dev.off())
