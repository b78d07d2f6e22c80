# The search with factors on the most variable genes of the leukaemia data.

search <- function(x) {
  found <- cgw::cgw_search(x, factors = "auto", seed = 1L)
  list(factors = found$factors, edges = nrow(found$graph$edges), disputed = found$disputed,
       size = c(utils::object.size(found)) / 1e6,
       covariance = if (ncol(x) <= 500L) stats::coef(found))
}

rows <- split_rows(leukaemia(500L), 96L, 1L)
ours <- in_process(search, rows$train)
time <- system.time(lasso <- graphical_lasso(rows$train))[["elapsed"]]
report("500 genes", ours$seconds, "s,", time / ours$seconds, "times as fast as the lasso in",
       time, "s; scores", sprintf("%.3f", score(ours$value$covariance, rows$test)), "and",
       sprintf("%.3f", score(lasso, rows$test)))

runs <- lapply(c(500L, 5000L), function(p) {
  run <- in_process(search, leukaemia(p))
  report(paste(p, "genes, 128 rows"), run$seconds, "s,", run$megabytes, "MB, a result of",
         run$value$size, "MB;", run$value$factors, "factors,", run$value$edges, "edges,",
         run$value$disputed, "disputed")
  run
})
report("From 500 to 5,000", runs[[2L]]$seconds / runs[[1L]]$seconds, "times as long")
