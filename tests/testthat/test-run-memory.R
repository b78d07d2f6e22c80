test_that("what cannot fit is refused, with its size and the ways out", {
  x <- random_data(5L, 2000L)
  expect_cgw_error(cgw_fit(x, band_edges(2000L, 3L), iter = 250000L), "memory", "64 GB")
  expect_cgw_error(cgw_fit(x, band_edges(2000L), iter = 250000L), "memory", "keep_draws = FALSE")
  expect_cgw_error(rcgw(1e6, band_edges(2000L), 1, 9), "memory")
  wide <- random_data(5L, 30000L)
  expect_cgw_error(cgw_search(wide, iter = 1e5, thin = 1L), "memory", "a chain would fit")
  expect_cgw_error(cgw_evidence(wide, cycle_edges(30000L)), "memory")
  expect_cgw_error(simulate(small_fit(), nsim = 1e9), "memory")
})

test_that("the limit is an option", {
  withr::local_options(cgw.memory_limit = 1e5)
  expect_cgw_error(yeast_fit(), "memory", "the limit is 100 kB")
  withr::local_options(cgw.memory_limit = 1e7)
  expect_s3_class(yeast_fit(), "cgw_fit")
})
