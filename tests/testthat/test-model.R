test_that("ordered items agree with lavaan's polychoric and polyserial estimates", {
  skip_if_not_installed("lavaan")
  skip_if_not_installed("psych")
  x <- na.omit(psych::bfi[1:1500, c("A2", "A3", "N1", "gender", "age")])
  x$age <- c(scale(x$age))
  fit <- quietly(cgw_fit(x, "complete", ordinal = 1:4, chains = 2L, iter = 400L, warmup = 200L,
                         seed = 1L))
  reference <- lavaan::lavCor(x, ordered = names(x)[1:4], output = "fit")
  # The two estimate the same thing from the same rows, so they differ by less than either errs.
  table <- summary(fit, "correlation")
  expected <- lavaan::lavInspect(reference, "cor.ov")[cbind(table$row, table$col)]
  expect_lt(max(abs(table$mean - expected) / table$sd), 0.75)
  table <- summary(fit, "thresholds")
  expected <- lavaan::lavInspect(reference, "th")[paste0(table$row, "|t", table$col)]
  expect_lt(max(abs(table$mean - expected) / table$sd), 1)
  expect_equal(unname(diag(coef(fit))[1:4]), rep(1, 4L))
})

test_that("a search with missing values agrees with lavaan's full-information estimate", {
  skip_if_not_installed("lavaan")
  x <- draw_normal(1000L, equicorrelated(3L, 0.6))
  x[x[, 1L] > 0.3, 2L] <- NA
  reference <- lavaan::lavCor(as.data.frame(x), missing = "fiml", output = "fit")
  reference <- lavaan::lavInspect(reference, "implied")
  found <- small_search(x, iter = 1000L)
  table <- summary(found, what = "covariance")
  expect_lt(max(abs(table$mean - reference$cov[cbind(table$row, table$col)]) / table$sd), 0.75)
  table <- summary(found, what = "mean")
  expect_lt(max(abs(table$mean - reference$mean) / table$sd), 0.75)
})

test_that("empty and rare categories work, and stay what they were in simulated data", {
  x <- mixed_data()
  x$f <- replace(numeric(80L), 1L, 1) == 1
  fit <- suppressWarnings(small_fit(x, "complete", covariates = ~site, ordinal = "d"))
  expect_true(all(is.finite(coef(fit))))
  set <- simulate(fit, seed = 1L)$sim_1
  expect_identical(lapply(set, class), lapply(x[1:6], class))
  expect_identical(levels(set$b), levels(x$b))
  expect_setequal(set$d, x$d)
  relevelled <- transform(x, b = factor(b, rev(levels(b))))
  expect_identical(log_lik(fit, relevelled, ndraws = 4L), log_lik(fit, ndraws = 4L))
  expect_cgw_warning(predict(fit, transform(x, b = "never")), "category")
  expect_equal(colMeans(fitted(fit))[["d"]], mean(x$d), tolerance = 0.05)
})

test_that("the probability of categories is that of their box", {
  x <- draw_normal(100L, equicorrelated(2L, 0.6))
  x[] <- findInterval(x, c(-0.5, 0.6))
  fit <- small_fit(x, "complete", ordinal = TRUE)
  cells <- as.matrix(expand.grid(a = 0:2, b = 0:2))
  found <- exp(log_lik(fit, cells))
  r <- cgw_draws(fit)[1L, 2L, ]
  cuts <- cgw_draws(fit, what = "thresholds")
  expected <- vapply(1:200, function(i) {
    integrate(function(z) dnorm(z) * pnorm((cuts[2L, 1L, i] - r[i] * z) / sqrt(1 - r[i]^2)),
              cuts[1L, 1L, i], cuts[1L, 2L, i])$value
  }, 0)
  errors <- cbind(found[, 2L] - expected, rowSums(found) - 1)
  expect_lt(max(abs(colMeans(errors)) / apply(errors, 2L, sd) * sqrt(200)), 4)
})

heavy_rows <- function(n, p, seed = 1L) {
  draw_normal(n, diag(p), seed) / withr::with_seed(seed + 1L, sqrt(rchisq(n, 3) / 3))
}

test_that("heavy tails make no false edges once they are in the model", {
  x <- heavy_rows(300L, 10L)
  expect_cgw_warning(cgw_search(x, iter = 200L, seed = 1L), "tails", "student")
  found <- small_search(x, family = "student", iter = 300L)
  expect_identical(nrow(found$graph$edges), 0L)
  limits <- confint(found, what = "nu", level = 0.99)
  expect_true(limits[[1L]] < 3 && limits[[2L]] > 3 && limits[[2L]] < 5)
})

test_that("the log likelihood is the dense t density, factors and covariates included", {
  x <- replace(heavy_rows(30L, 4L), 2L, NA)
  age <- sqrt(1:30)
  for (maker in list(small_fit, small_search)) {
    fit <- suppressWarnings(maker(x, family = "student", factors = 1L, covariates = age))
    sigma <- cgw_draws(fit)[, , 200L]
    nu <- cgw_draws(fit, what = "nu")[[200L]]
    gaps <- x - cbind(1, age) %*% cgw_draws(fit, what = "coefficients")[, , 200L]
    dense <- apply(gaps, 1L, function(gap) {
      seen <- !is.na(gap)
      scale <- sigma[seen, seen] * (nu - 2) / nu
      lgamma((nu + sum(seen)) / 2) - lgamma(nu / 2) - log(det(nu * pi * scale)) / 2 -
        (nu + sum(seen)) / 2 * log1p(mahalanobis(gap[seen], FALSE, scale) / nu)
    })
    expect_equal(log_lik(fit)[200L, ], dense)
  }
})

test_that("combinations that cannot work are refused with the reason", {
  x <- mixed_data()[1:6]
  numbers <- random_data(30L, 4L)
  expect_cgw_error(cgw_mle(x, "complete", na = "omit"), "latent", "\"b\", \"c\"")
  expect_cgw_error(cgw_evidence(numbers, "empty", factors = 1L), "latent", "loo")
  expect_cgw_error(cgw_compare(numbers, "empty", family = "student"), "latent", "student")
  expect_cgw_error(small_fit(x, center = FALSE), "ordinal", "center")
  expect_cgw_error(small_fit(x, keep_draws = FALSE), "latent", "kept")
  expect_cgw_error(small_fit(x, ordinal = "a"), "ordinal", "80 categories")
  expect_cgw_error(small_fit(numbers, "empty", factors = 1L, method = "exact"), "latent")
  expect_cgw_error(small_fit(numbers, factors = 4L), "argument", "from 0 to 3")
  expect_cgw_error(small_fit(numbers, prior = "learned", U = 1), "prior")
  expect_cgw_error(yeast_fit(family = "student"), "argument", "rows")
})
