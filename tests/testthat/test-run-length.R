test_that("a default run doubles until it is precise, whatever the threads", {
  x <- questionnaire(150L)
  found <- cgw(x, seed = 1L, threads = 1L)
  expect_gt(found$iter, 512L)
  expect_true(all(found$mcse$error <= mcse_targets[found$mcse$what]))
  expect_identical(dim(found$sizes), c(found$iter, 4L))
  expect_identical(cgw(x, seed = 1L, threads = 2L), found)
  expect_identical(update(found)$inclusion, found$inclusion)

  # It went on from the first stretch, and kept its sweeps and its draws.
  first <- suppressWarnings(cgw(x, iter = 512L, seed = 1L))
  expect_identical(found$sizes[1:512, ], first$sizes)
  kept <- seq(found$thin, 512L, by = found$thin)
  expect_identical(found$loading_draws[seq_along(kept), , ], first$loading_draws[kept, , ])
  edges <- apply(cgw_draws(found, what = "residual") != 0, 3L, sum)
  expect_equal((edges - 12) / 2, c(found$sizes[seq(found$thin, found$iter, by = found$thin), ]))
})

test_that("a run stops when its work is spent, and later if it would warn", {
  found <- cgw(attitude, seed = 1L)
  stops_at <- function(work, imprecise) {
    found$work <- work
    found$mcse[1L, c("error", "imprecise")] <- list(0.05, imprecise)
    !should_double(found)
  }
  expect_false(stops_at(0.4 * work_limits[["precise"]], 0L))
  expect_true(stops_at(work_limits[["precise"]], 0L))
  expect_false(stops_at(work_limits[["precise"]], 5L))
  expect_true(stops_at(work_limits[["usable"]], 5L))
})

test_that("the work counts the sweeps, and the moves between near copies", {
  work <- function(correlation, iter) {
    suppressWarnings(cgw_fit(S = equicorrelated(5L, correlation), n = 300L, graph = band_edges(5L),
                             iter = iter, warmup = 0L, seed = 1L))$work
  }
  expect_equal(work(0.3, 400L), 2 * work(0.3, 200L))
  expect_gt(work(0.99, 200L), 5 * work(0.3, 200L))
})

test_that("a given length is kept", {
  for (warmup in c(0L, 30L, 100L, 350L)) {
    found <- suppressWarnings(cgw(attitude, iter = 30L, warmup = warmup, seed = 1L))
    expect_identical(unclass(found)[c("iter", "warmup")], list(iter = 30L, warmup = warmup))
  }
})

test_that("a default run with a large thin still has draws to judge itself by", {
  found <- cgw(attitude, thin = 200L, seed = 1L)
  expect_gt(nrow(found$draws), 30L)
  expect_false(anyNA(glance(found)[c("mcse_edge", "mcse_correlation")]))
})

test_that("a fit that mixes slowly thins more, and keeps its 1,000 draws", {
  fit <- suppressWarnings(cgw_fit(gene_expression()[, 1:30], band_edges(30L, 2L), seed = 1L))
  expect_gt(fit$thin, 1L)
  expect_identical(dim(as.array(fit))[1:2], c(1000L, 4L))
  expect_equal(summary(fit)$mean, coef(fit)[as.matrix(summary(fit)[c("row", "col")])])
})

test_that("default runs of different lengths combine", {
  for (run in list(function(seed) cgw(attitude, seed = seed),
                   function(seed) cgw_fit(attitude, "empty", factors = 2L, seed = seed))) {
    short <- run(1L)
    long <- run(2L)
    while (sweep_count(long) < 4 * sweep_count(short)) {
      thin <- kind_of_graph(long)$doubled_thin(long, list())
      long <- continued(thinned(long, thin), sweep_count(long), new_job())
    }
    both <- cgw_combine(short, with_summaries(long))
    expect_identical(dim(both$draws)[1:2], c(nrow(long$draws), 8L))
    expect_identical(both$draws[, 5:8, ], long$draws)
    expect_lt(glance(both)$mcse_correlation, glance(short)$mcse_correlation)
  }
})

test_that("default runs combine even if their lengths are no multiples of each other", {
  odd <- cgw(attitude, iter = 1000L, thin = 3L, seed = 2L)
  odd$is_automatic <- TRUE
  both <- cgw_combine(cgw(attitude, thin = 2L, seed = 1L), odd)
  expect_identical(c(both$thin, both$chains), c(6L, 8L))
  expect_identical(sum(lengths(lapply(both$edge_draws, `[[`, "lengths"))), 8L * nrow(both$draws))
})

test_that("chains learn the pairs that the others found", {
  states <- with_likely_pairs(list(list(likely = c(0, 1))),
                              list(ends = rbind(c(2L, 5L), c(3L, 4L)), probability = c(0.3, 0.001)))
  expect_identical(states[[1L]]$likely, c(0, 1, 1, 4))
})
