two_scales <- "F =~ a + b + c + d; G =~ e + f + g + h"

two_factor_data <- function(first, correlation, n = 300L, seed = 1L) {
  loadings <- cbind(c(first, 0, 0, 0, 0), rep(c(0, 0.7), each = 4L))
  draw_normal(n, `diag<-`(loadings %*% equicorrelated(2L, correlation) %*% t(loadings), 1), seed)
}

test_that("a weak first indicator leaves its factor's sign to the next", {
  x <- two_factor_data(c(0, -0.75, 0.75, 0.75), 0.5)
  for (result in list(cgw(x, two_scales, seed = 1L), cgw_fit(x, model = two_scales, seed = 2L))) {
    table <- summary(result, "loadings", standardized = TRUE)[2:4, ]
    expect_lt(max(abs(table$mean - c(0.75, -0.75, -0.75))), 0.1)
    expect_lt(max(table$sd), 0.07)
    expect_lt(abs(coef(result, "factor_correlation")[1L, 2L] + 0.5), 0.15)
    expect_gt(cor(predict(result, type = "scores")[, "F"], x[, "b"]), 0.7)
  }
})

test_that("draws with turned signs and traded places are put back", {
  found <- short_search(two_factor_data(rep(0.7, 4L), 0.5), model = two_scales)
  mixed <- found
  turned <- seq(1L, 100L, by = 3L)
  mixed$pattern_draws[turned, , c(TRUE, FALSE)] <- -mixed$pattern_draws[turned, , c(TRUE, FALSE)]
  mixed$factor_correlation_draws[turned, , 2:3] <- -mixed$factor_correlation_draws[turned, , 2:3]
  mixed$pattern_draws[1:50, 2L, ] <- mixed$pattern_draws[1:50, 2L, c(rbind(1:8 * 2, 1:8 * 2 - 1))]
  expect_false(isTRUE(all.equal(coef(mixed, "loadings"), coef(found, "loadings"))))
  for (field in c("pattern_draws", "factor_correlation_draws")) {
    expect_equal(c(with_aligned_factors(mixed)[[field]]), c(found[[field]]))
  }
})

test_that("two factors that are one correlate near 1, and are reported", {
  x <- two_factor_data(rep(0.7, 4L), 1, seed = 7L)
  expect_cgw_warning(found <- cgw(x, two_scales, seed = 1L), "distinct", "\"F\" and \"G\"")
  expect_gt(summary(found, "factor_correlation")$lower, 0.7)
  expect_lte(max(cgw_draws(found, what = "reliability")), 1)
})

test_that("omega is the squared correlation of a factor with the sum of its items", {
  found <- short_search(questionnaire(600L, cross = 0.35), model = three_traits)
  loadings <- cgw_draws(found, what = "loadings")[, , 7L]
  phi <- cgw_draws(found, what = "factor_correlation")[, , 7L]
  variance <- sum(cgw_draws(found)[9:12, 9:12, 7L])
  expect_equal(cgw_draws(found, what = "reliability")[3L, 7L],
               sum((loadings %*% phi)[9:12, 3L])^2 / variance, ignore_attr = TRUE)
  expect_equal(cgw_draws(found, what = "total_reliability")[3L, 7L],
               sum((loadings %*% phi %*% t(loadings))[9:12, 9:12]) / variance, ignore_attr = TRUE)
})

test_that("chains that disagree only on a factor's loadings draw the warning", {
  found <- cgw(two_factor_data(rep(0.7, 4L), 0.5), two_scales, seed = 1L)
  expect_lt(max(unlist(glance(found)[paste0("mcse_", stated_kinds)])), 0.02)
  found$pattern_draws[, 1:2, 1L] <- 0.1 * found$pattern_draws[, 1:2, 1L]
  found$factor_correlation_draws[, 1:2, 2:3] <- 0
  found$mcse <- monte_carlo_errors(found)
  expect_cgw_warning(warn_if_unconverged(found), "convergence", "standardised loadings checked")
  expect_setequal(found$mcse$what[are_unusable(found)], stated_kinds)
})
