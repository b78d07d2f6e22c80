loadings <- cbind(rep(c(0.8, 0), c(12L, 8L)), rep(c(0, 0.7), c(12L, 8L)))
psi <- replace(diag(0.5, 20L), cbind(c(1L, 15L), c(15L, 1L)), 0.3)
x <- draw_normal(400L, tcrossprod(loadings) + psi)

test_that("a common correlation survives, and so does a portfolio's risk", {
  rows <- draw_normal(250L, equicorrelated(20L, 0.3))
  found <- expect_silent(cgw_search(rows, factors = "auto", seed = 1L))
  expect_identical(found$factors, 1L)
  limits <- quantile(cgw_draws(found, mean), c(0.25, 0.75))
  expect_true(limits[[1L]] < mean(cov(rows)) && mean(cov(rows)) < limits[[2L]])
})

test_that("the factors, their loadings and the residual edge are found", {
  found <- cgw(x, seed = 1L)
  expect_identical(as.data.frame(cgw_select(found, threshold = 0.95))[1:2],
                   data.frame(from = "a", to = "o"))
  table <- summary(found, what = "loadings")
  expect_lt(max(abs(table$mean - c(loadings)) / table$sd), 4)
  expect_lt(max(table$rhat), 1.1)
  expect_equal(attr(coef(found, "loadings"), "share"),
               colMeans(coef(found, "loadings")^2 / diag(coef(found))), tolerance = 0.05)
  expect_output(print(found), "Residual graph")
  expect_output(print(found$graph), "of residuals")
})

test_that("S and n give the posterior of the rows", {
  arguments <- list(graph = cgw_graph("a ~~ f", vertices = letters[1:6]), factors = 1L,
                    iter = 2000L, thin = 5L, seed = 1L)
  from_rows <- do.call(cgw_fit, c(list(x[1:60, 1:6]), arguments))
  from_matrix <- do.call(cgw_fit, c(list(S = cov(x[1:60, 1:6]), n = 60L), arguments))
  expect_lt(largest_gap(as.matrix(from_rows), as.matrix(from_matrix)), 4.5)
})

test_that("a fit takes over a search's graph and factors, and a residual graph remembers", {
  found <- cgw(x, seed = 1L)
  fit <- cgw_fit(x, found, seed = 1L)
  expect_identical(fit$factors, 2L)
  expect_identical(fit$graph$edges, found$graph$edges)
  expect_identical(fit$prior$kind, "learned")
  expect_identical(coef(fit, "residual") != 0, as.matrix(found$graph) + diag(20L) != 0)
  expect_cgw_warning(small_fit(x, found$graph), "residual")
  expect_cgw_warning(cgw_mle(x, cgw_triangulate(cgw_select(found, fdr = 0.01))), "residual")
})

test_that("running out of factors is reported", {
  # Beside the general factor, the others have eigenvalues below 1.
  sigma <- 0.85 + kronecker(diag(7L), matrix(0.14, 6L, 6L)) + diag(0.01, 42L)
  expect_cgw_warning(cgw_fit(S = sigma, n = 60L, graph = "empty", factors = "auto", iter = 50L,
                             warmup = 50L, seed = 1L), "factors", "factors = 10")
})

test_that("a fit with factors needs no dense matrix", {
  withr::local_options(cgw.memory_limit = 6e7)
  wide <- random_data(20L, 4000L)
  fit <- suppressWarnings(cgw_fit(wide, band_edges(4000L), factors = 2L, chains = 1L, iter = 20L,
                                  warmup = 20L, seed = 1L))
  expect_identical(nrow(summary(fit)), 7999L)
  expect_cgw_error(coef(fit), "memory")
})
