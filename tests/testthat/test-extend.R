test_that("an extension continues the chains and keeps their moments right", {
  x <- replace(random_data(30L, 9L), c(3L, 200L), NA)
  fit <- small_fit(x, rbind(cycle_edges(), band_edges(4L) + 4L))
  longer <- cgw_extend(fit, 151L, seed = 1L)
  expect_identical(longer$iter, 251L)
  expect_identical(as.array(longer)[1:100, , ], as.array(fit))
  expect_false(anyDuplicated(as.matrix(longer)[, "Sigma[i,i]"]) > 0L)
  expect_equal(entry_moments(longer), as.list(summary(longer)[c("mean", "sd")]))
  expect_identical(dim(log_lik(longer)), c(502L, 30L))
})

test_that("the first draw of an extension is already from the posterior", {
  fit <- yeast_fit(chains = 400L, iter = 1L, warmup = 100L)
  expect_lt(largest_gap(as.array(cgw_extend(fit, 1L, seed = 1L))[2L, , ], as.matrix(yeast_fit())),
            4.5)
})

test_that("fits combine only if they are of one posterior and independent", {
  fits <- list(small_fit(seed = 1L), small_fit(seed = 2L))
  both <- cgw_combine(fits)
  expect_identical(as.matrix(both), rbind(as.matrix(fits[[1L]]), as.matrix(fits[[2L]])))
  expect_equal(coef(both), (coef(fits[[1L]]) + coef(fits[[2L]])) / 2)
  expect_cgw_error(cgw_combine(fits[[1L]], fits[[1L]]), "combine", "seed")
  branches <- lapply(1:2, function(seed) cgw_extend(fits[[1L]], 50L, seed = seed))
  expect_cgw_error(cgw_combine(branches), "combine", "seed")
  exact <- lapply(1:2, function(seed) small_fit(graph = diag(4L), seed = seed))
  longer <- cgw_combine(lapply(exact, cgw_extend, 5L, seed = 1L))
  expect_false(anyDuplicated(as.matrix(longer)) > 0L)
  expect_cgw_error(cgw_combine(fits[[1L]], small_fit(U = 5, seed = 2L)), "combine", "prior")
  tiny <- lapply(1:2, function(seed) small_fit(1e-20 * random_data(30L, 4L, seed), seed = seed))
  expect_cgw_error(cgw_combine(tiny), "combine", "data")
})

test_that("chains on a cluster give the draws of a local run", {
  skip_if_not_installed("future")
  cluster <- parallel::makePSOCKcluster(2L, master = "127.0.0.1")
  withr::defer(parallel::stopCluster(cluster))
  before <- future::plan(future::cluster, workers = cluster)
  withr::defer(future::plan(before))
  x <- replace(random_data(30L, 6L), 3L, NA)
  local <- small_fit(x, band_edges(4L))
  expect_identical(small_fit(x, band_edges(4L), backend = "future"), local)
  expect_identical(cgw_extend(local, 50L, seed = 2L, backend = "future"),
                   cgw_extend(local, 50L, seed = 2L))
  expect_cgw_error(small_fit(x, band_edges(4L), alpha = -40, backend = "future"), "improper")
})
