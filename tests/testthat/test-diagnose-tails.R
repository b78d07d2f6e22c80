student_rows <- function(n, sigma, nu) {
  draw_normal(n, sigma) / withr::with_seed(2L, sqrt(rchisq(n, nu) / nu))
}

student_fit <- function(x, graph = "complete", ...) {
  cgw_fit(x, graph, ..., family = "student", chains = 2L, iter = 300L, warmup = 300L, seed = 1L)
}

test_that("holidays are left out, and other repeated rows are reported", {
  x <- student_rows(300L, equicorrelated(6L, 0.3), 8)
  expect_cgw_warning(fit <- student_fit(rbind(x, matrix(0, 100L, 6L))), "repeated", "100 all-zero")
  expect_identical(coef(fit), coef(expect_silent(student_fit(x))))
  expect_cgw_warning(student_fit(x[c(1:300, rep(7L, 30L)), ]), "repeated", "identical to row 7")
  expect_false("repeated" %in% names(conditions_of(student_fit(round(x[, 1:2])))))
})

test_that("one extreme row neither sets the prior's scale nor contradicts the true graph", {
  sigma <- kronecker(diag(3L), equicorrelated(2L, 0.6))
  x <- student_rows(300L, sigma, 6)
  x[1L, ] <- 1e4 * c(1, -1, 1, 1, -1, 1)
  warnings <- conditions_of(fit <- student_fit(x, sigma != 0, prior = "conjugate"))
  expect_named(warnings, "outlier")
  expect_no_match(warnings, "student")
  expect_lt(abs(coef(fit, "correlation")[1L, 2L] - 0.6), 0.12)
  expect_identical(nrow(cgw_check(fit)), 0L)
})

test_that("tails that leave no covariance, or that only some columns have, are reported", {
  expect_cgw_warning(student_fit(student_rows(500L, diag(3L), 1.5)), "tails", "finite covariance")
  x <- draw_normal(400L, equicorrelated(6L, 0.3))
  x[, 1:4] <- exp(x[, 1:4])
  expect_cgw_warning(cgw_fit(x, "complete", seed = 1L), "tails",
                     "heavier tails than the normal: \"a\"")
  expect_cgw_warning(student_fit(x), "tails", "inflates the variance of \"e\", \"f\"")
  x[, 1:4] <- log(x[, 1:4])
  expect_silent(cgw_fit(x, "complete", seed = 1L))
})
