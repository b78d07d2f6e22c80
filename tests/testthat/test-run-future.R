local_cluster <- function(frame = parent.frame()) {
  testthat::skip_if_not_installed("future")
  cluster <- parallel::makePSOCKcluster(2L, master = "127.0.0.1")
  withr::defer(parallel::stopCluster(cluster), frame)
  before <- future::plan(future::cluster, workers = cluster)
  withr::defer(future::plan(before), frame)
  cluster
}

test_that("chains on a cluster give the draws of a local run", {
  cluster <- local_cluster()
  x <- replace(random_data(30L, 6L), 3L, NA)
  local <- small_fit(x, band_edges(4L))
  expect_identical(small_fit(x, band_edges(4L), backend = "future"), local)
  expect_identical(cgw_extend(local, 50L, seed = 2L, backend = "future"),
                   cgw_extend(local, 50L, seed = 2L))
  expect_identical(mixed_model(small_search, backend = "future"), mixed_model(small_search))
  expect_cgw_error(small_fit(x, band_edges(4L), alpha = -40, backend = "future"), "improper")
  expect_false("package:cgw" %in% unlist(parallel::clusterEvalQ(cluster, search())))
})

test_that("a worker keeps to its own cores", {
  parallel::clusterEvalQ(local_cluster(), options(mc.cores = 1L))
  expect_equal(future::value(future::future(loadNamespace("cgw")$default_threads())), 1)
})

test_that("leaving a run frees its workers", {
  local_cluster()
  withr::defer(setTimeLimit())
  expect_error({
    setTimeLimit(elapsed = 2, transient = TRUE)
    yeast_fit(thin = 2e9, chains = 2L, backend = "future")
  })
  setTimeLimit()
  expect_s3_class(small_fit(backend = "future"), "cgw_fit")
})
