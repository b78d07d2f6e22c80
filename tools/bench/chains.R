# Four chains of 3,000 sweeps on real data: how far they differ in an edge, and their R-hat.

assess <- function(x) {
  run <- timed(cgw(x, iter = 3000L, seed = 1L))
  c(seconds = run$seconds, gap = max(summary(run$value)$spread),
    rhat = max(summary(run$value, "correlation")$rhat, na.rm = TRUE))
}

sets <- real_sets()[c("bfi", "stocks", "genes", "ALL", "Boston")]
print(round(t(vapply(sets, assess, numeric(3L))), 3L))
