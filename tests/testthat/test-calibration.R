for (name in names(calibration_cases())) {
  test_that(paste("ranks are uniform for the sampler:", name), {
    withr::local_seed(1L)
    expect_gt(calibration_p_value(calibration_cases()[[name]], 150L), 0.001)
  })
}

test_that("calibration notices a wrong shape", {
  withr::local_seed(1L)
  expect_lt(calibration_p_value(calibration_cases()$block, 250L, error = 1.5), 0.001)
})

test_that("on hard inputs every draw is in the cone, or the call fails with a cgw_error", {
  withr::local_seed(2L)
  outcomes <- replicate(120L, {
    p <- sample(2:9, 1L)
    n <- sample(c(2L, 5L, 30L), 1L)
    adjacency <- matrix(runif(p^2) < runif(1L, 0.1, 0.9), p) & upper.tri(diag(p))
    x <- rnorm(n) + matrix(rnorm(n * p), n) * 10^-sample(c(0, 0, 3, 6, 9, 16), 1L)
    x <- x * rep(10^runif(p, -30, 30), each = n)
    x[runif(n * p) < sample(c(0, 0, 0.1), 1L)] <- NA
    flat <- runif(1L) < 0.5
    fit <- tryCatch(
      suppressWarnings(small_fit(x, adjacency, U = if (flat) 0, delta = if (flat) 3,
                                 prior = if (!flat && n > 2L) "learned")),
      cgw_error = function(error) if (inherits(error, "cgw_error_internal")) stop(error)
    )
    is_in_cone <- function(sigma) {
      all(is.finite(sigma), sigma[!(adjacency | t(adjacency) | diag(p))] == 0) &&
        is.matrix(try(chol(sigma), silent = TRUE))
    }
    if (is.null(fit)) NA else all(vapply(whole_draws(fit), is_in_cone, NA))
  })
  expect_true(all(outcomes, na.rm = TRUE))
  expect_gt(sum(!is.na(outcomes)), 60L)
})

test_that("on hard inputs latent parts give finite answers, or fail with a cause", {
  withr::local_seed(3L)
  outcomes <- replicate(80L, {
    p <- sample(1:8, 1L)
    n <- sample(c(2L, 3L, 6L, 30L), 1L)
    x <- rnorm(n) + matrix(rnorm(n * p), n) * 10^-sample(c(0, 0, 3, 9, 16), 1L)
    ordinal <- if (runif(1L) < 0.4) seq_len(sample(p, 1L))
    x[, ordinal] <- round(x[, ordinal])
    x[runif(n * p) < sample(c(0, 0.15), 1L)] <- NA
    arguments <- list(x * rep(10^runif(p, -30, 30), each = n), ordinal = ordinal,
                      factors = sample(list(0L, 1L, "auto"), 1L)[[1L]],
                      family = sample(c("normal", "student"), 1L),
                      covariates = if (runif(1L) < 0.3) rnorm(n))
    arguments$graph <- if (runif(1L) < 0.5) matrix(runif(p^2) < 0.4, p)
    maker <- if (is.null(arguments$graph)) short_search else small_fit
    fit <- tryCatch(
      suppressWarnings(do.call(maker, arguments)),
      cgw_error = function(error) if (inherits(error, "cgw_error_internal")) stop(error)
    )
    if (is.null(fit)) NA else all(is.finite(coef(fit)), is.finite(predict(fit)))
  })
  expect_true(all(outcomes, na.rm = TRUE))
  expect_gt(sum(!is.na(outcomes)), 30L)
})
