# Four chains of 3,000 sweeps on real data: how far they differ in an edge, and their R-hat. One
# chain can stay in a minor mode, so each set has five seeds.

assess <- function(seed, x) {
  found <- timed(cgw(x, iter = 3000L, seed = seed))$value
  c(gap = max(summary(found)$spread), rhat = max(summary(found, "correlation")$rhat, na.rm = TRUE))
}

sets <- real_sets()[c("bfi", "stocks", "genes", "ALL", "Boston")]
for (name in names(sets)) {
  runs <- vapply(1:5, assess, c(gap = 0, rhat = 0), x = sets[[name]])
  report(name, "gap", describe_spread(runs["gap", ]), "; R-hat", describe_spread(runs["rhat", ]))
}
