test_that("the closed-form mean is that of the draws, and of the inverse Wishart", {
  U <- crossprod(unname(random_data(9L, 6L)))
  graph <- homogeneous_graph()
  alpha <- c(11, 14, 10, 12, 17, 16)
  draws <- batch_means(free_entries(rcgw(40000L, graph, U, alpha, seed = 1L), graph))
  mean <- free_entries(array(cgw_mean(graph, U, alpha), c(6L, 6L, 1L)), graph)
  expect_lt(max(abs(draws$mean - mean) / draws$se), 4.5)
  expect_equal(unname(cgw_mean(matrix(1, 6L, 6L), U, delta = 7)), U / 5)
  expect_cgw_error(cgw_mean(graph, U, 9), "improper", "above 9")
})

test_that("a hub's mean is the same by the Woodbury identity as by a dense factor", {
  star <- cgw_graph(cbind(1:39, 40L))
  root <- unname(random_data(3L, 40L))
  alpha <- c(rep(7, 39L), 50)
  model <- list(diagonal = 1:40 / 10, shape = alpha, rows = root, df = 0)
  found <- native("exact_mean", native_graph(star), model, job = new_job())
  dense <- cgw_mean(star, diag(1:40 / 10) + crossprod(root), alpha)
  expect_equal(found, dense[entry_positions(star)])
})

test_that("draws have the form of rWishart's, and say when they come from a chain", {
  exact <- expect_silent(rcgw(3L, homogeneous_graph(), 1, 9, seed = 1L))
  expect_identical(dim(exact), c(6L, 6L, 3L))
  expect_true(all(exact[1L, 3L, ] == 0) && isSymmetric(exact[, , 3L]))
  expect_message(rcgw(2L, path_abcd, 1, 9, seed = 1L), class = "cgw_message_markov_chain")
  expect_identical(dim(rcgw(0L, diag(2L), 1, 9)), c(2L, 2L, 0L))
})

test_that("the 4-cycle has its reference mean", {
  draws <- quietly(rcgw(40000L, cycle_edges(), 10 * scale_four, delta = 13, thin = 2L, seed = 1L))
  found <- batch_means(free_entries(draws, cycle_edges()))
  truth <- c(0.754, 0.322, -0.022, 1.481, 0.133, 1.092, 0.400, 0.746)
  expect_lt(max((abs(found$mean - truth) - 0.005) / found$se), 4)
})

test_that("on a complete graph the densities are the inverse Wishart and the Wishart", {
  sigma <- withr::with_seed(1L, inverse_wishart_draws(1L, 9, scale_four)[, , 1L])
  wishart <- (9 - 5) / 2 * log(det(solve(sigma))) - sum(scale_four * solve(sigma)) / 2 -
    log_wishart_constant(9, scale_four)
  density <- function(space) {
    dcgw(sigma, matrix(1, 4L, 4L), scale_four, delta = 6, log = TRUE, space = space)
  }
  expect_equal(density("precision"), wishart)
  expect_equal(density("covariance"), wishart - 5 * log(det(sigma)))
})

test_that("each density integrates to 1", {
  # The integral over each space's own coordinates, by importance sampling from a wide t.
  withr::local_seed(1L)
  graph <- cgw_graph(band_edges(3L), order = 1:3)
  U <- 30 * scale_four[1:3, 1:3]
  alpha <- c(30, 33, 35)
  constant <- cgw_normconst(graph, U, alpha, tol = 0.004)
  banded <- function(v) rbind(c(v[1L], v[4L], 0), c(v[4L], v[2L], v[5L]), c(0, v[5L], v[3L]))
  spaces <- list(
    covariance = list(to = banded, from = function(s) c(diag(s), s[2L], s[6L])),
    cholesky = list(
      to = function(v) {
        L <- rbind(c(1, 0, 0), c(v[4L], 1, 0), c(0, v[5L], 1))
        L %*% (v[1:3] * t(L))
      },
      from = function(s) c(diag(chol(s))^2, (chol(s) / diag(chol(s)))[c(4L, 8L)])
    ),
    precision = list(
      to = function(v) solve(replace(banded(v), c(3L, 7L), v[4L] * v[5L] / v[2L])),
      from = function(s) c(diag(solve(s)), solve(s)[c(2L, 6L)])
    )
  )
  pilot <- quietly(rcgw(500L, graph, U, alpha))
  for (space in names(spaces)) {
    points <- t(apply(pilot, 3L, spaces[[space]]$from))
    root <- chol(cov(points))
    noise <- matrix(rt(20000L, 4), 5L)
    matrices <- apply(colMeans(points) + crossprod(root, noise), 2L, spaces[[space]]$to,
                      simplify = FALSE)
    log_density <- dcgw(matrices, graph, U, alpha, log = TRUE, space = space, normalize = FALSE)
    weights <- exp(log_density - c(constant) - colSums(dt(noise, 4, log = TRUE))) * det(root)
    expect_lt(abs(mean(weights) - 1), 4 * sqrt(var(weights) / 4000 + 0.004^2))
    expect_lt(sd(weights) / sqrt(4000), 0.03)
  }
})

test_that("the density is zero outside the cone, and works on any graph", {
  outside <- list(scale_four, -diag(4L), diag(4L) + 2 * unname(as.matrix(cgw_graph(path_abcd))))
  expect_identical(dcgw(outside, path_abcd, 1, 9, log = TRUE, normalize = FALSE), rep(-Inf, 3L))
  density <- dcgw(diag(2, 4L), cycle_edges(), 10 * scale_four, delta = 13, log = TRUE, seed = 1L)
  expect_estimate(density, -21 / 2 * log(16) - 55 / 4 + 24.278, 0.005)
  expect_cgw_error(dcgw(diag(4L), cycle_edges(), 1, delta = 3, space = "cholesky"),
                   "not_decomposable")
})
