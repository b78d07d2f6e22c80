# All rows of the personality questionnaire as ordered items, beside lavaan.

x <- psych::bfi[1:25]
polychoric <- function() lavaan::lavCor(x, ordered = names(x), missing = "pairwise")
peer <- list(value = polychoric(), seconds = seconds(polychoric))
report("lavaan's polychoric estimate", peer$seconds, "s")
models <- list(NULL, split(names(x), substr(names(x), 1L, 1L)))
for (index in 1:6) {
  model <- models[[1L + (index > 3L)]]
  run <- timed(cgw(x, model, ordinal = TRUE, seed = 1L + (index - 1L) %% 3L))
  report(if (is.null(model)) "Learned factors" else "Five stated factors", run$seconds, "s,",
         run$seconds / peer$seconds, "times lavaan's; correlations differ by at most",
         max(abs(coef(run$value, "correlation") - unclass(peer$value))), "; warnings:",
         toString(run$warnings))
}

# The cost of rows, at equal numbers of sweeps.
truth <- list(sigma = blocks_of(5L, 5L, 0.4))
cost <- function(n, cut, ...) {
  rows <- cut(rows_from(c(truth, n = n)))
  timed(cgw(rows, ..., seed = 1L))$seconds
}
items <- vapply(c(2800L, 28000L), cost, 0, function(x) round(1.2 * x), ordinal = TRUE, iter = 20L,
                warmup = 20L)
report("Ten times the rows of ordered items", items[[2L]] / items[[1L]], "times as long")
plain <- vapply(c(1e3, 1e5), cost, 0, identity, iter = 4000L)
report("100,000 complete rows against 1,000", plain[[2L]] / plain[[1L]], "times as long")
