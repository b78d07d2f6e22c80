test_that("the evidence of a complete graph is the conjugate one", {
  x <- random_data(12L, 4L)
  truth <- log_wishart_constant(9 + 11, scale_four + 11 * cov(x)) -
    log_wishart_constant(9, scale_four) - 11 * 2 * log(2 * pi)
  expect_equal(c(cgw_evidence(x, matrix(1, 4L, 4L), scale_four, delta = 6)), truth)
})

test_that("the reference evidences are found", {
  U <- mean(diag(yeast$S)) * 133 / 134
  found <- cgw_evidence(S = yeast$S, n = 134L, graph = yeast$graph, U = U,
                        alpha = function(k) k + 5, tol = 0.02, seed = 1L)
  expect_estimate(found, -72.558 - 15.031 - 133 * 4 * log(2 * pi), 0.005)
  expect_estimate(cgw_evidence(gene_expression()[, 1:30], band_edges(30L, 2L), prior = "conjugate",
                               seed = 1L), -2553.64, 0.03)
})

test_that("with delta the evidence is the same in two perfect orders", {
  x <- random_data(20L, 5L)
  for (U in list(NULL, diag(5L) + 0.3)) {
    both <- lapply(list(1:5, c(1L, 5L, 4L, 2L, 3L)), function(order) {
      cgw_evidence(x, cgw_graph(band_edges(5L), order), U, delta = 1, tol = 0.02,
                   seed = order[[2L]])
    })
    expect_estimate(both[[1L]], c(both[[2L]]), attr(both[[2L]], "se"))
  }
})

test_that("on a cycle the evidence is the ratio of two constants", {
  x <- random_data(15L, 4L)
  constant <- function(U, delta) {
    cgw_normconst(cycle_edges(), U, delta = delta, tol = 0.02, seed = delta)
  }
  ratio <- c(constant(diag(1:4) + 14 * unname(cov(x)), 17) - constant(1:4, 3)) - 28 * log(2 * pi)
  expect_estimate(cgw_evidence(x, cycle_edges(), 1:4, delta = 3, tol = 0.02, seed = 1L), ratio,
                  0.03)
})

test_that("an improper prior is refused", {
  x <- random_data(20L, 4L)
  expect_cgw_error(cgw_evidence(x, path_abcd, U = 0), "improper", "zero at \"a\"")
  expect_cgw_error(cgw_evidence(x, path_abcd, alpha = 3), "improper", "above 3")
  expect_cgw_error(cgw_evidence(x, path_abcd, U = matrix(1, 4L, 4L)), "improper", "singular")
})

test_that("graphs are ranked on the same variables", {
  x <- random_data(60L, 4L)
  graphs <- list(pair = path_abcd[1L, ], full = matrix(1, 4L, 4L), none = path_abcd[0L, ],
                 cycle = cycle_edges())
  table <- quietly(cgw_compare(x, graphs, seed = 1L))
  expect_named(table, c("graph", "edges", "log_evidence", "se", "log_bf", "probability", "prior"))
  expect_false(is.unsorted(-table$log_evidence))
  expect_equal(table$probability, exp(table$log_bf) / sum(exp(table$log_bf)))
  expect_equal(table$log_evidence[table$graph == "pair"], c(cgw_evidence(x, cbind(1, 2))))
  weights <- c(none = 1, pair = 0, full = 0, cycle = 0)
  weighted <- quietly(cgw_compare(x, graphs, prior_prob = weights, seed = 1L))
  expect_identical(weighted$graph[[1L]], "none")
  expect_identical(weighted$probability, c(1, 0, 0, 0))
  expect_cgw_error(cgw_compare(x, list(path_abcd, cgw_graph(path_abcd[1L, ]))), "size",
                   "lacks \"c\"")
})

test_that("a graph ties with itself, and near ties are reported", {
  x <- random_data(30L, 4L)
  table <- expect_silent(cgw_compare(x, list(path_abcd, band_edges(4L)), seed = 1L))
  expect_identical(table$log_bf, c(0, 0))
  orders <- list(cgw_graph(path_abcd, 1:4), cgw_graph(path_abcd, 4:1))
  expect_named(conditions_of(cgw_compare(x, orders, delta = 3, seed = 1L)), c("order", "ranking"))
})

test_that("a prior far below the data's scale still gives the right evidence", {
  x <- 1e4 * random_data(20L, 3L)
  found <- cgw_evidence(x, cgw_graph(band_edges(3L), 1:3), U = 1, delta = 3, seed = 1L)
  expect_estimate(found, c(cgw_evidence(x, band_edges(3L), U = 1, delta = 3)))
})

test_that("a comparison shows each prior, and warns if their families differ", {
  x <- random_data(50L, 4L)
  graphs <- list(cycle = cycle_edges(), path = band_edges(4L))
  compare <- function(...) cgw_compare(x, graphs, ..., tol = 0.2, seed = 1L)
  expect_cgw_warning(table <- compare(), "prior", "different families")
  expect_identical(grepl("G-inverse", table$prior), table$graph == "cycle")
  for (alike in list(list(delta = 3), list(prior = "learned"))) {
    expect_false("prior" %in% names(conditions_of(table <- do.call(compare, alike))))
    expect_length(unique(table$prior), 1L)
  }
})
