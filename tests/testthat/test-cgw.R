test_that("cgw() is the search with learned factors", {
  x <- random_data(40L, 5L)
  expect_identical(cgw(x, seed = 1L), cgw_search(x, factors = "auto", seed = 1L))
  expect_identical(cgw(S = cov(x), n = 40L, factors = 1L, seed = 1L)$factors, 1L)
  expect_cgw_error(cgw(x, "f =~ a + b + c", factors = "g =~ a + b + c"), "argument", "not in both")
  expect_cgw_error(cgw(x, 2L, factors = 1L), "argument", "must be a measurement model")
  expect_cgw_error(cgw(x, sead = 1L), "argument", "seed")
})

test_that("two seeds give one answer, within the errors that they report", {
  found <- lapply(1:2, function(seed) expect_silent(cgw(attitude, seed = seed)))
  errors <- do.call(rbind, lapply(found, glance))
  expect_lt(max(abs(found[[1L]]$inclusion - found[[2L]]$inclusion)),
            4 * sqrt(sum(errors$mcse_edge^2)))
  correlations <- lapply(found, coef, "correlation")
  expect_lt(max(abs(correlations[[1L]] - correlations[[2L]])),
            4 * sqrt(sum(errors$mcse_correlation^2)))
  expect_true(all(errors$mcse_edge <= 0.04, errors$mcse_correlation <= 0.01))
  expect_output(print(found[[1L]]), "Monte Carlo error: +edges 0.0")
})

test_that("fits and searches both average correlations draw by draw", {
  for (result in list(small_fit(), short_search())) {
    expect_s3_class(result, "cgw_posterior")
    expect_equal(coef(result, "correlation"),
                 rowMeans(cgw_draws(result, what = "correlation"), dims = 2L))
  }
})
