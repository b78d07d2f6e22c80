yeast_mle <- function(...) cgw_mle(S = cgw::yeast$S, n = 134L, graph = cgw::yeast$graph, ...)

test_that("the yeast estimate is the paper's", {
  fit <- yeast_mle()
  printed <- read.csv(test_path("fixtures", "yeast-posterior.csv"))$mle
  expect_lt(max(abs(summary(fit)$estimate - printed)), 0.002)
  expect_equal(round(deviance(fit), 3L), 4.670)
  expect_identical(df.residual(fit), 7)
  expect_equal(fit$p_value, pchisq(deviance(fit), 7, lower.tail = FALSE))
  expect_output(print(fit), "4.67 on 7 degrees of freedom")
})

test_that("the stress data have their published deviance", {
  correlation <- diag(4L)
  correlation[lower.tri(correlation)] <- c(-0.20, 0.46, 0.01, 0, 0.47, -0.15)
  S <- correlation * tcrossprod(c(6.77, 6.39, 2.12, 3.07))
  fit <- quietly(cgw_mle(S = S, n = 72L, graph = cbind(c(1, 2, 4, 3), c(2, 4, 3, 1))))
  expect_equal(deviance(fit), 0.007675671, tolerance = 1e-6)
})

test_that("both estimates agree with ggm", {
  skip_if_not_installed("ggm")
  found <- new.env()
  data("marks", package = "ggm", envir = found)
  butterfly <- cbind(c(1, 1, 2, 3, 3, 4), c(2, 3, 3, 4, 5, 5))
  estimate <- cgw_mle(found$marks, butterfly)
  theirs <- ggm::fitCovGraph(as.matrix(estimate$graph), cov(found$marks), 88L)
  expect_equal(deviance(estimate), theirs$dev, tolerance = 1e-6)
  withr::local_seed(1L)
  for (seed in 1:10) {
    x <- random_data(60L, 8L, seed)
    graph <- cgw_graph(matrix(runif(64L) < 0.4, 8L) & upper.tri(diag(8L)), vertices = colnames(x))
    for (method in c("icf", "dual")) {
      theirs <- ggm::fitCovGraph(as.matrix(graph), cov(x) * 59 / 60, 60L, alg = method, tol = 1e-10)
      ours <- cgw_mle(x, graph, method = method)
      expect_equal(coef(ours), theirs$Shat[colnames(x), colnames(x)], tolerance = 1e-6)
      expect_equal(deviance(ours), theirs$dev, tolerance = 1e-6)
    }
  }
})

test_that("the likelihood and the standard errors match direct calculation", {
  x <- random_data(50L, 4L)
  fit <- cgw_mle(x, cycle_edges())
  likelihood <- sum(apply(x, 1L, log_normal_density, colMeans(x), coef(fit)))
  expect_equal(c(logLik(fit)), likelihood)
  expect_equal(c(AIC(fit), BIC(fit)), -2 * likelihood + 12 * c(2, log(50)))
  expect_equal(coef(fit, "precision"), solve(coef(fit)))

  # The expected information is the curvature of the expected log likelihood.
  table <- summary(fit)
  expected <- function(entries) {
    sigma <- coef(fit)
    sigma[cbind(table$row, table$col)] <- sigma[cbind(table$col, table$row)] <- entries
    25 * (log(det(sigma)) + sum(solve(sigma) * coef(fit)))
  }
  expect_equal(unname(vcov(fit)), solve(optimHess(table$estimate, expected)), tolerance = 1e-4)
  expect_equal(unname(confint(fit)[, 2L]), table$estimate + qnorm(0.975) * table$se)
})

test_that("convergence does not depend on units", {
  x <- random_data(50L, 4L)
  units <- c(1e-8, 1, 1e8, 1e3)
  for (method in c("icf", "dual")) {
    plain <- cgw_mle(x, cycle_edges(), method = method)
    scaled <- cgw_mle(x * rep(units, each = 50L), cycle_edges(), method = method)
    expect_equal(coef(scaled) / tcrossprod(units), coef(plain))
    expect_identical(scaled$iterations, plain$iterations)
  }
})

test_that("a maximum that does not exist or was not reached is reported", {
  x <- random_data(4L, 6L)
  expect_cgw_error(cgw_mle(x, band_edges(6L)), "no_maximum")
  pairs <- cbind(c(1, 3, 5), c(2, 4, 6))
  expect_identical(deviance(cgw_mle(x, pairs)), NA_real_)
  expect_cgw_error(cgw_mle(x, pairs, method = "dual"), "no_maximum")
  expect_warning(expect_false(yeast_mle(max_iter = 2L)$converged),
                 class = "cgw_warning_convergence")
})

test_that("other quantities have their classical intervals", {
  x <- random_data(80L, 3L)
  fit <- cgw_mle(x, "complete")
  limits <- tanh(atanh(cor(x)[1L, 2L]) + qnorm(c(0.025, 0.975)) / sqrt(80))
  expect_equal(c(confint(fit, "Rho[a,b]")), limits, tolerance = 1e-6)
  partial <- summary(fit, what = "partial")
  expect_equal(partial$se, (1 - partial$estimate^2) / sqrt(80), tolerance = 1e-6)
  expect_equal(summary(fit, "mean")$se, unname(sqrt(diag(cov(x)) * 79 / 80^2)))
})
