test_that("the forms of U and alpha agree", {
  draws <- function(...) small_fit(...)$draws
  expected <- draws(U = 2, alpha = c(5, 6, 6, 6))
  expect_identical(draws(U = rep(2, 4L), alpha = function(k) k + 5), expected)
  expect_identical(draws(U = diag(2, 4L), alpha = c(d = 6, c = 6, b = 6, a = 5)), expected)
  expect_identical(draws(U = Matrix::Diagonal(4L, 2), alpha = function(k) k + 5), expected)
  expect_identical(draws(U = 2, delta = 3), draws(U = 2, alpha = cgw_shape(path_abcd, delta = 3)))
})

test_that("the default has the sample variances as its mean in a Hasse order", {
  x <- unname(random_data(10L, 6L))
  prior <- small_fit(x, homogeneous_graph())$prior
  expect_equal(unname(cgw_mean(homogeneous_graph(), prior$U, prior$shape)), diag(apply(x, 2L, var)))
})

test_that("a posterior that is not known to be proper is refused", {
  x <- random_data(4L, 5L)
  expect_snapshot(error = TRUE, {
    cgw_fit(x, matrix(1, 5L, 5L), alpha = 3)
    cgw_fit(x, band_edges(5L), U = 0)
    cgw_fit(x, cycle_edges(5L), alpha = 9)
  })
  expect_s3_class(small_fit(x, matrix(1, 5L, 5L), alpha = 3.5), "cgw_fit")
  expect_cgw_error(small_fit(x, cycle_edges(5L), delta = -7), "improper", "above 3")
})

test_that("malformed priors are refused", {
  expect_cgw_error(small_fit(U = 1:3), "size")
  expect_cgw_error(small_fit(U = c(1, -1, 1, 1)), "prior", "\"b\"")
  expect_cgw_error(small_fit(U = 2 - diag(4L)), "indefinite")
  expect_cgw_error(small_fit(alpha = c(a = 5, b = 6, c = 6, z = 6)), "names", "\"d\"")
  expect_cgw_error(small_fit(alpha = NA), "prior")
  expect_cgw_error(small_fit(alpha = 5, delta = 3), "prior", "not both")
  expect_cgw_error(rcgw(1L, path_abcd, U = 1), "prior")
})

test_that("the Letac-Massam shapes give that density", {
  graph <- homogeneous_graph()
  cliques <- seq_along(graph$cliques) + 4
  separators <- seq_along(graph$separators) / 2
  alpha <- cgw_shape(graph, cliques = cliques, separators = separators)
  # Letac and Massam's density is one of the precision's entries on the graph.
  direct <- function(sigma) {
    omega <- solve(sigma)
    term <- function(set, shape) {
      (shape - (length(set) + 1) / 2) * log(det(omega[set, set, drop = FALSE]))
    }
    sum(mapply(term, graph$cliques, cliques)) - sum(mapply(term, graph$separators, separators)) -
      sum(diag(omega)) / 2
  }
  draws <- rcgw(5L, graph, 1, alpha, seed = 1L)
  density <- dcgw(draws, graph, 1, alpha, log = TRUE, space = "precision", normalize = FALSE)
  expect_equal(density, apply(draws, 3L, direct))
  expect_cgw_error(cgw_shape(path_abcd, cliques = 3, separators = 1), "not_hasse")
})

test_that("names count wherever they are", {
  alpha <- c(a = 5, b = 7, c = 6, d = 8)
  expect_identical(small_fit(alpha = cbind(rev(alpha)))$draws, small_fit(alpha = alpha)$draws)
  expect_cgw_error(small_fit(U = c(z = 5)), "names")
  U <- c(a = 1, b = 2, c = 3, d = 4)
  expect_identical(cgw_mean(diag(4L), U, rev(alpha)), cgw_mean(diag(4L), U, alpha))
  expect_cgw_error(small_fit(unname(random_data(9L, 4L)), diag(4L), U, rev(alpha)), "names")
})
