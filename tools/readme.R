# Runs the README's R code, all but the block that installs. It fails on a warning, or if a block
# prints anything but the plain block that follows it. Run from the repository's root, with cgw
# installed. With --write, it rewrites those blocks and the picture.

lines <- readLines("README.md", encoding = "UTF-8")
fences <- matrix(grep("^```", lines), 2L)
inside <- function(block) seq(fences[1L, block] + 1L, fences[2L, block] - 1L)
is_writing <- identical(commandArgs(TRUE), "--write")

options(warn = 2L, width = 100L)
grDevices::png(if (is_writing) "man/figures/cars.png" else tempfile(), 760L, 560L, res = 105L)
readme <- as.list(lines)
for (block in which(lines[fences[1L, ]] == "```r")) {
  code <- lines[inside(block)]
  if (any(grepl("install_local", code))) {
    next
  }
  printed <- utils::capture.output(suppressMessages(
    invisible(source(exprs = parse(text = code), print.eval = TRUE, echo = FALSE))
  ))
  if (length(printed) == 0L) {
    next
  }
  if (block == ncol(fences) || lines[fences[1L, block + 1L]] != "```") {
    stop("The code at line ", fences[1L, block], " prints, but no plain block follows it.")
  }
  shown <- inside(block + 1L)
  printed <- trimws(printed, "right")
  if (!is_writing && !identical(printed, lines[shown])) {
    writeLines(printed)
    stop("The code at line ", fences[1L, block], " prints the above, unlike the README.")
  }
  readme[shown] <- c(list(printed), vector("list", length(shown) - 1L))
}
invisible(grDevices::dev.off())
if (is_writing) {
  writeLines(unlist(readme), "README.md")
}
