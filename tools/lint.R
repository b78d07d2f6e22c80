# Lints all R code. Run from the repository's root, with cgw installed.

# lintr sees one file at a time, so the helpers that tests and benchmarks share are loaded first.
helpers <- attach(NULL, name = "helpers")
shared <- file.path("tools", "bench", c("common.R", "peers.R", "truths.R"))
for (file in c(Sys.glob("tests/testthat/helper-*.R"), shared)) {
  sys.source(file, helpers)
}
lints <- lintr::lint_dir(".", pattern = "[.](R|Rmd)$")
print(lints)
quit(status = length(lints) > 0L)
