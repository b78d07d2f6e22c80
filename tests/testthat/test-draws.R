x <- random_data(40L, 6L)
results <- suppressWarnings(list(
  fit = small_fit(x, cycle_edges(6L)), factors = small_fit(x, cycle_edges(6L), factors = 2L),
  search = small_search(x), mixed = mixed_model(small_search)
))

test_that("every matrix quantity is its definition, draw by draw", {
  partial <- function(sigma) 2 * diag(6L) - cov2cor(solve(sigma))
  definitions <- list(covariance = identity, correlation = cov2cor, precision = solve,
                      partial = partial)
  for (object in results) for (what in names(definitions)) {
    draws <- cgw_draws(object, definitions[[what]])
    expect_equal(cgw_draws(object, what = what), draws[, , ])
    table <- summarise_posterior(object, what, 0.9)$table
    expect_equal(table$mean, rowMeans(draws, dims = 2L)[cbind(table$row, table$col)])
    expect_equal(coef(object, what), rowMeans(draws, dims = 2L))
  }
})

test_that("the covariance is the loadings' product plus the residuals", {
  fit <- results$factors
  common <- cgw_draws(fit, tcrossprod, what = "loadings")
  expect_equal(common[, , ] + cgw_draws(fit, what = "residual"), cgw_draws(fit))
})

test_that("a function gets named matrices and its own arguments", {
  fit <- results$fit
  expect_identical(c(cgw_draws(fit, function(sigma, by) by * sigma["b", "a"], by = 2)),
                   2 * unname(as.matrix(fit)[, "Sigma[b,a]"]))
  expect_identical(dimnames(cgw_draws(fit, diag, ndraws = 7L)), list(letters[1:6], NULL))
  expect_length(cgw_draws(fit, eigen, ndraws = 3L), 3L)
  expect_cgw_error(cgw_draws(fit, ndraws = 201L), "argument", "200")
  expect_cgw_error(cgw_draws(fit, "correlation"), "argument", "what")
})

test_that("a contrast is the difference of independent posteriors, matched by name", {
  first <- cgw_fit(x, "complete", seed = 1L)
  second <- cgw_fit(random_data(40L, 6L, 2L)[, 6:1], "complete", seed = 1L)
  table <- cgw_contrast(first, second)
  cells <- cbind(table$row, table$col)
  expect_equal(table$difference,
               coef(first, "correlation")[cells] - coef(second, "correlation")[cells])
  # The same fit twice has the spread of two independent samples, not none.
  same <- cgw_contrast(first, first, "covariance", prob = 0.5)
  expect_lt(max(abs(same$probability - 0.5)), 4 * sqrt(0.25 / 2000))
  expect_gt(min(same$upper - same$lower), 0.1)
  expect_cgw_warning(table <- cgw_contrast(results$fit, results$search), "contrast", "unequally")
  expect_identical(nrow(table), 15L)
  expect_cgw_error(cgw_contrast(small_fit(), first), "size")
})

test_that("the methods that users try all answer", {
  estimate <- cgw_mle(x, cycle_edges(6L))
  methods <- list(fitted, residuals, vcov, as.data.frame, as.matrix, igraph::as.igraph, predict,
                  simulate, confint, tidy, glance, cgw_check, function(x) capture.output(print(x)))
  for (object in c(results, list(estimate))) for (method in methods) {
    expect_false(is.null(method(object)))
  }
  expect_equal(igraph::E(igraph::as.igraph(estimate))$correlation,
               coef(estimate, "correlation")[estimate$graph$edges])
  skip_if_not_installed("posterior")
  skip_if_not_installed("loo")
  for (object in results) {
    expect_identical(dim(posterior::as_draws_rvars(object)$Sigma), c(6L, 6L))
    expect_s3_class(suppressWarnings(loo::loo(object)), "loo")
    expect_identical(dim(posterior_predict(object, ndraws = 5L)), c(5L, nobs(object), 6L))
  }
})

test_that("update() repeats a result exactly, and changes what it is told to", {
  given <- small_fit(x, band_edges(6L), U = diag(1:6) + 0.5, alpha = function(k) k + 7,
                     method = "gibbs")
  adjusted <- cgw_mle(iris, "complete", covariates = ~ Species + poly(Petal.Width, 2L))
  for (object in c(results, list(given, adjusted, yeast_fit()))) {
    expect_equal(coef(suppressWarnings(quietly(update(object)))), coef(object))
  }
  expect_identical(quietly(update(results$fit, graph = "empty", seed = 2L)),
                   small_fit(x, "empty", seed = 2L))
  expect_equal(coef(update(adjusted, covariates = ~Species)),
               coef(cgw_mle(iris[-4L], "complete", covariates = ~Species)))
  expect_cgw_error(update(given, graph = "empty"), "prior", "alpha")
})

test_that("anova() tests nested estimates", {
  small <- cgw_mle(x, band_edges(6L))
  large <- cgw_mle(x[, 6:1], band_edges(6L, 2L))
  table <- anova(large, small)
  expect_identical(rownames(table), c("small", "large"))
  expect_equal(table[2L, "Pr(>Chisq)"],
               pchisq(deviance(small) - deviance(large), 4, lower.tail = FALSE))
  expect_equal(anova(small)[2L, "Pr(>Chisq)"], small$p_value)
  expect_cgw_error(anova(small, cgw_mle(x, cbind(1, 2:6))), "nested", "not nested")
  expect_cgw_error(anova(small, cgw_mle(2 * x, "complete")), "nested", "same variables")
})

test_that("simulation ignores the kind of R's generator", {
  expect_identical(withr::with_seed(1L, simulate(results$fit, seed = 1L),
                                    .rng_kind = "L'Ecuyer-CMRG"), simulate(results$fit, seed = 1L))
})

test_that("a known mean is zero, an ordered variable has none, and no factors have no loadings", {
  for (object in list(small_fit(x, center = FALSE), cgw_mle(x, "complete", center = FALSE))) {
    expect_true(all(fitted(object) == 0, coef(object, "mean") == 0))
    expect_length(coef(object, "coefficients"), 0L)
  }
  expect_identical(summary(results$mixed, "mean")$row, c("a", "e", "f"))
  found <- small_search(draw_normal(200L, diag(4L)), factors = "auto")
  expect_identical(dim(coef(found, "loadings")), c(4L, 0L))
  expect_identical(dim(cgw_draws(found, what = "loadings")), c(4L, 0L, 200L))
  expect_cgw_error(coef(found, "thresholds"), "argument", "ordered columns")
})

test_that("the values of a function have a summary, and know their chains", {
  fit <- small_fit()
  values <- cgw_draws(fit, function(S) S[2L, 1L])
  expect_equal(summary(values)[-1L], summary(fit)[2L, -(1:2)], ignore_attr = TRUE)
  expect_identical(summary(cgw_draws(fit, diag))$variable, letters[1:4])
  expect_identical(rownames(confint(fit, "Rho[a,b]")), "Rho[b,a]")
  skip_if_not_installed("posterior")
  expect_identical(c(unclass(posterior::as_draws(values))), c(as.array(fit)[, , 2L]))
  expect_identical(dim(posterior::as_draws(cgw_draws(fit, chol))), c(100L, 2L, 16L))
})
