x <- random_data(30L, 5L) + 10
new <- replace(x[1:4, ], cbind(c(1, 2, 2, 3, 3, 3, 3, 3), c(2, 1, 4, 1:5)), NA)

# For each draw, the mean and the variance of a gap given the rest of its row.
conditionals <- function(fit, row, gap) {
  seen <- which(!is.na(row))
  sapply(whole_draws(fit), function(sigma) {
    weights <- sigma[gap, seen] %*% solve(sigma[seen, seen])
    c(colMeans(x)[[gap]] + weights %*% (row - colMeans(x))[seen],
      (sigma[gap, gap] - weights %*% sigma[seen, gap]) * (1 + 1 / 30))
  })
}

test_that("predictions are the dense conditional means", {
  for (graph in list(band_edges(5L, 2L), cycle_edges(5L))) {
    fit <- small_fit(x, graph)
    found <- predict(fit, new)
    expect_equal(found[[1L, 2L]], mean(conditionals(fit, new[1L, ], 2L)[1L, ]))
    expect_equal(found[[2L, 4L]], mean(conditionals(fit, new[2L, ], 4L)[1L, ]))
    expect_equal(found[3L, ], colMeans(x))
    expect_identical(found[!is.na(new)], new[!is.na(new)])
    expect_identical(predict(fit, data.frame(id = "s", new[, 5:1])), found)
    expect_identical(predict(fit, new[1L, ]), found[1L, , drop = FALSE])
  }
})

test_that("intervals are quantiles of the predictive mixture", {
  fit <- cgw_fit(x, cycle_edges(5L), iter = 2500L, seed = 1L)
  found <- predict(fit, new, interval = TRUE, prob = 0.8, seed = 1L)
  parts <- conditionals(fit, new[2L, ], 4L)
  below <- function(limit) mean(pnorm(limit[2L, 4L], parts[1L, ], sqrt(parts[2L, ])))
  expect_lt(max(abs(c(below(found$lower), below(found$upper)) - c(0.1, 0.9))), 4 * sqrt(0.09 / 1e4))
})

test_that("a fit from S needs the means, and newdata needs every variable", {
  fit <- small_fit(NULL, band_edges(5L), S = cov(x), n = 30L)
  expect_cgw_error(predict(fit, new), "argument", "`mean`")
  expect_equal(predict(fit, new, mean = rev(colMeans(x))),
               predict(small_fit(x, band_edges(5L)), new))
  expect_cgw_error(predict(fit, new[, -2L], mean = 0), "names", "column of NA")
})

test_that("simulated rows have the predictive mean and covariance", {
  fit <- cgw_fit(x, band_edges(5L), seed = 1L)
  sets <- simulate(fit, nsim = 8000L, n = 1L, seed = 1L)
  rows <- sweep(do.call(rbind, sets), 2L, colMeans(x))
  found <- batch_means(cbind(rows, t(apply(rows, 1L, tcrossprod))))
  expect_lt(max(abs(found$mean - c(numeric(5L), coef(fit) * 31 / 30)) / found$se), 4.5)
  expect_identical(dim(simulate(fit, seed = 1L)$sim_1), dim(x))
  expect_identical(simulate(fit, 2L, seed = 2L), simulate(fit, 2L, seed = 2L))
})

test_that("the log likelihood is the dense normal density of the observed values", {
  gappy <- rbind(x, new[1:2, ])
  for (center in c(FALSE, TRUE)) {
    fit <- small_fit(gappy - 10, cycle_edges(5L), center = center)
    means <- sweep(matrix(if (center) fit$mean_draws else 0, 200L, 5L), 2L, fit$data$mean, "+")
    draws <- whole_draws(fit)
    dense <- sapply(1:200, function(i) {
      apply(gappy - 10, 1L, log_normal_density, means[i, ], draws[[i]])
    })
    expect_equal(log_lik(fit), t(dense))
    expect_equal(predict(fit)[1:30, ], x - 10)
  }
})

test_that("loo agrees with exact leave-one-out on a conjugate model", {
  skip_if_not_installed("loo")
  rows <- random_data(60L, 2L)
  fit <- cgw_fit(rows, matrix(1, 2L, 2L), U = 1, delta = 3, iter = 5000L, seed = 1L)
  # The marginal likelihood of n rows under a flat prior on the mean.
  marginal <- function(x) {
    df <- nrow(x) - 1
    log_wishart_constant(4 + df, diag(2L) + df * cov(x)) - df * log(2 * pi) - log(nrow(x))
  }
  exact <- sum(sapply(1:60, function(i) marginal(rows) - marginal(rows[-i, ])))
  found <- loo::loo(fit)
  expect_lt(abs(found$estimates[["elpd_loo", "Estimate"]] - exact), 4 * loo::mcse_loo(found))
  expect_identical(nrow(loo::loo(fit, newdata = rows[1:3, ])$pointwise), 3L)
  skip_if_not_installed("rstantools")
  expect_identical(rstantools::log_lik(fit), log_lik(fit))
})

test_that("the probabilities of categories are those of a probit regression", {
  x <- transform(draw_normal(1000L, equicorrelated(2L, 0.7)),
                 a = ordered(a > 0.5, labels = c("no", "yes")))
  new <- data.frame(a = c(NA, NA, "no"), b = c(-1, 1, 0))
  shares <- predict(small_fit(x, "complete"), new, type = "probabilities")$a
  peer <- predict(glm(a == "yes" ~ b, binomial("probit"), x), new[1:2, ], type = "response")
  # Of 200 draws.
  expect_lt(max(abs(shares[1:2, "yes"] - peer)), 4 * 0.5 / sqrt(200))
  expect_identical(shares[3L, ], c(no = 1, yes = 0))
  expect_equal(rowSums(shares), rep(1, 3L), ignore_attr = TRUE)
})
