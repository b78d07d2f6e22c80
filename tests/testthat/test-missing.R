test_that("a monotone pattern gives its known posterior, the mean included", {
  withr::local_seed(1L)
  x <- random_data(30L, 2L) + 5
  x[x[, 1L] > 5.3, 2L] <- NA
  fit <- quietly(cgw_fit(x, matrix(1, 2L, 2L), U = c(1, 2), alpha = c(6, 9), iter = 20000L))

  # The first variable alone, and the regression of the second on it in the complete rows.
  count <- 80000L
  whole <- x[!is.na(x[, 2L]), ]
  U <- diag(c(1, 2)) + (nrow(whole) - 1) * cov(whole)
  first <- (1 + 29 * var(x[, 1L])) / 2 / rgamma(count, (6 + 29) / 2 - 1)
  second <- (U[2L, 2L] - U[1L, 2L]^2 / U[1L, 1L]) / 2 / rgamma(count, (9 + nrow(whole) - 2) / 2 - 1)
  slope <- rnorm(count, U[1L, 2L] / U[1L, 1L], sqrt(second / U[1L, 1L]))
  mean_first <- rnorm(count, mean(x[, 1L]), sqrt(first / 30))
  mean_second <- rnorm(count, mean(whole[, 2L]), sqrt(second / nrow(whole))) +
    slope * (mean_first - mean(whole[, 1L]))

  means <- sweep(matrix(fit$mean_draws, count), 2L, fit$data$mean, "+")
  truth <- cbind(first, slope * first, second + slope^2 * first, mean_first, mean_second)
  expect_lt(largest_gap(cbind(as.matrix(fit), means), truth), 4.5)
})

test_that("imputing is less biased than dropping rows", {
  withr::local_seed(1L)
  sigma <- diag(4L) + 0.5 * (abs(row(diag(4L)) - col(diag(4L))) == 1L)
  errors <- replicate(20L, {
    x <- matrix(rnorm(1200L), 300L) %*% chol(sigma)
    x[x[, 1L] > 0.3, 2L] <- NA
    x[x[, 4L] < -0.5, 3L] <- NA
    sapply(c("impute", "omit"), function(na) coef(small_fit(x, band_edges(4L), na = na)) - sigma)
  })
  bias <- apply(abs(rowMeans(errors, dims = 2L)), 2L, max)
  expect_lt(bias[["impute"]], 4 * max(apply(errors[, "impute", ], 1L, sd)) / sqrt(20))
  expect_gt(bias[["omit"]], 5 * bias[["impute"]])
})

test_that("each function says what it does about missing values", {
  x <- replace(random_data(30L, 4L), 1:2, NA)
  expect_message(cgw_fit(x, path_abcd, seed = 1L), "Imputing 2 missing values")
  expect_identical(small_fit(x, na = "omit")$draws, small_fit(x[-(1:2), ])$draws)
  expect_cgw_error(small_fit(x, na = "fail"), "missing", "\"a\"")
  expect_cgw_error(small_fit(x, matrix(1, 4L, 4L), method = "exact"), "missing")
  expect_cgw_error(cgw_mle(x, path_abcd), "missing", "na = \"omit\"")
  expect_cgw_error(cgw_evidence(x, path_abcd), "missing", "na = \"omit\"")
  expect_cgw_error(cgw_evidence(x, path_abcd, na = "impute"), "missing", "na = \"omit\"")
  expect_identical(nobs(quietly(cgw_mle(x, path_abcd, na = "omit"))), 28L)
})

test_that("data without a complete row fit under a proper prior only", {
  x <- random_data(40L, 4L)
  x[cbind(1:40, 1:4)] <- NA
  expect_true(all(is.finite(coef(small_fit(x)))))
  expect_cgw_error(small_fit(x, U = 0), "improper")
})

test_that("the personality questions fit", {
  skip_if_not_installed("psych")
  x <- psych::bfi[1:25]
  pairwise <- cor(x, use = "pairwise")
  fit <- quietly(cgw_fit(x, matrix(1, 25L, 25L), chains = 2L, iter = 200L, warmup = 100L,
                         seed = 1L))
  expect_identical(nobs(fit), 2800L)
  # Under 1% of the values are missing, so the two differ by far less than a standard error.
  expect_lt(max(abs(coef(fit, "correlation") - pairwise)), 1 / sqrt(2800))
  expect_s3_class(small_fit(x, abs(pairwise) > 0.25), "cgw_fit")
})
