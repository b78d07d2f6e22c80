test_that("the closed form is the inverse Wishart's constant on a complete graph", {
  constant <- cgw_normconst(matrix(1, 4L, 4L), scale_four, delta = 6)
  expect_equal(constant, structure(log_wishart_constant(9, scale_four), se = 0, method = "exact"))
  expect_equal(c(cgw_normconst(matrix(1, 4L, 4L), scale_four, delta = 6, log = FALSE)),
               exp(c(constant)))
})

test_that("about 95% of two-standard-error intervals hold the 4-path's constant", {
  scores <- vapply(1:100, function(seed) {
    constant <- cgw_normconst(path_abcd, scale_four, c(5, 7, 6, 8), seed = seed)
    (c(constant) - 6.096534) / attr(constant, "se")
  }, 0)
  expect_gte(sum(abs(scores) < 2), 87L)
  expect_gt(sd(scores), 0.75)
})

test_that("the reference constants are found to a tight tolerance", {
  constant <- function(...) cgw_normconst(..., tol = 0.01, seed = 1L)
  expect_estimate(constant(path_abcd, scale_four, c(5, 7, 6, 8)), 6.096534)
  expect_estimate(constant(cycle_edges(), 10 * scale_four, delta = 13), -24.278, 0.005)
  U <- mean(diag(yeast$S)) * 133 / 134
  expect_estimate(constant(yeast$graph, U, function(k) k + 5), 15.031, 0.003)
  posterior <- constant(yeast$graph, U * diag(8L) + 133 * yeast$S, function(k) k + 138)
  expect_estimate(posterior, -72.558, 0.003)
  expect_lte(attr(posterior, "se"), 0.01)
})

test_that("with delta, a perfect order has the constant of the Hasse order, even barely proper", {
  perfect <- cgw_graph(cbind(1:3, 4L), order = c(1L, 2L, 4L, 3L))
  for (delta in c(-1.9, 3)) {
    expect_estimate(cgw_normconst(perfect, 1:4, delta = delta, tol = 0.01, seed = 1L),
                    c(cgw_normconst(cbind(1:3, 4L), 1:4, delta = delta)))
  }
})

test_that("long paths need resampling, and agree from both ends", {
  ends <- lapply(list(1:600, 600:1), function(order) {
    cgw_normconst(cgw_graph(band_edges(600L, 2L), order), 1, delta = 11 - 1200, seed = order[[1L]])
  })
  expect_estimate(ends[[1L]], c(ends[[2L]]), attr(ends[[2L]], "se"))
})

test_that("an exhausted budget is reported", {
  expect_warning(cgw_normconst(path_abcd, scale_four, 8, tol = 1e-4, budget = 0.05, seed = 1L),
                 "reached", class = "cgw_warning_tolerance")
  expect_cgw_warning(cgw_evidence(gene_expression(), band_edges(100L, 2L), prior = "conjugate",
                                  budget = 0.01, seed = 1L), "untrusted")
})

test_that("the estimate does not depend on the threads", {
  constant <- function(threads) {
    cgw_normconst(yeast$graph, yeast$S, 15, seed = 1L, threads = threads)
  }
  expect_identical(constant(1L), constant(2L))
})

test_that("an estimate that underflows is an error", {
  barely <- function(k) k + 2 + 1e-5
  expect_cgw_error(cgw_normconst(band_edges(6L), 1, barely, budget = 0.1, seed = 1L), "numerical")
})
