# The search on all 452 stocks, against cgw 0.1.0.

search <- function(x, ...) {
  found <- cgw::cgw_search(x, ..., seed = 1L)
  list(factors = max(0L, found$factors), edges = nrow(found$graph$edges), disputed = found$disputed)
}

runs <- list(
  "With factors" = in_process(search, stocks(), factors = "auto"),
  "With factors and heavy tails" = in_process(search, stocks(), factors = "auto",
                                              family = "student"),
  "cgw 0.1.0" = in_process(search, stocks(), is_released = TRUE)
)
for (name in names(runs)) {
  run <- runs[[name]]
  report(name, run$seconds, "s,", run$seconds / runs[[3L]]$seconds, "of cgw 0.1.0's;",
         run$value$factors, "factors,", run$value$edges, "edges,", run$value$disputed, "disputed")
}
