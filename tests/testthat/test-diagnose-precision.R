test_that("the warning says what is usable, and its advice works", {
  x <- questionnaire(2000L)
  warnings <- conditions_of(cgw(x, iter = 40L, warmup = 20L, seed = 1L))
  expect_match(warnings[["convergence"]],
               "Not usable: .* edge probabilities.* Usable: correlations")
  expect_silent(cgw(x, seed = 1L))
})

test_that("the reported error is that between seeds", {
  x <- random_data(30L, 2L)
  runs <- lapply(1:40, function(seed) short_search(x, iter = 400L, seed = seed))
  spread <- sd(vapply(runs, function(run) coef(run, "correlation")[1L, 2L], 0))
  reported <- sqrt(mean(vapply(runs, function(run) glance(run)$mcse_correlation^2, 0)))
  # The log of a standard deviation of 40 has the standard error 0.11.
  expect_lt(abs(log(reported / spread)), 0.4)
})

test_that("chains that are apart in the residual correlations alone are reported", {
  withr::local_options(cgw.internal.collapsed = FALSE)
  psi <- replace(diag(8L), cbind(c(1L, 2L, 2L, 3L), c(2L, 1L, 3L, 2L)), 0.4)
  expect_cgw_warning(cgw_fit(S = psi + 0.5, n = 1e6, graph = psi != 0, factors = 3L, iter = 200L,
                             warmup = 50L, seed = 1L), "convergence",
                     "residual correlations checked")
})
