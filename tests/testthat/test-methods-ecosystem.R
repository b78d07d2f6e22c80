test_that("coda gets the chains with their start and thinning", {
  skip_if_not_installed("coda")
  fit <- yeast_fit(iter = 400L, warmup = 300L, thin = 3L)
  chains <- coda::as.mcmc.list(fit)
  expect_identical(c(start(chains), end(chains), coda::thin(chains)), c(303, 1500, 3))
  expect_identical(as.matrix(chains), as.matrix(fit))
  expect_lt(coda::gelman.diag(chains)$mpsrf, 1.1)
  expect_lt(coda::gelman.diag(coda::as.mcmc.list(fit, what = "correlation"))$mpsrf, 1.1)
  expect_s3_class(coda::as.mcmc(yeast_fit(chains = 1L)), "mcmc")
})

test_that("posterior gets every format, and whole matrices", {
  skip_if_not_installed("posterior")
  fit <- small_fit()
  for (format in c("", "_array", "_df", "_matrix", "_list")) {
    draws <- getExportedValue("posterior", paste0("as_draws", format))(fit, what = "correlation")
    expect_identical(posterior::variables(draws), c("Rho[b,a]", "Rho[c,b]", "Rho[d,c]"))
    expect_identical(posterior::nchains(draws), 2L)
  }
  for (what in names(quantity_symbols())[1:4]) {
    whole <- posterior::as_draws_rvars(fit, what = what)[[quantity_symbols()[[what]]]]
    expect_equal(mean(whole), coef(fit, what))
  }
})

test_that("bayesplot takes a fit as it is", {
  skip_if_not_installed("bayesplot")
  fit <- small_fit()
  expect_identical(bayesplot::mcmc_trace_data(fit, pars = "Sigma[b,a]")$value, as.matrix(fit)[, 2L])
  expect_s3_class(bayesplot::mcmc_intervals(fit), "ggplot")
})
