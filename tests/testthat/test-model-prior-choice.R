test_that("the learned evidence of two variables agrees with quadrature", {
  x <- scale(draw_normal(12L, equicorrelated(2L, 0.6)))
  U <- crossprod(x)
  grid <- expand.grid(a = seq(-9, 4, 0.1), b = seq(-9, 4, 0.1))
  log_prior <- rowSums(dgamma(exp(as.matrix(grid)), 0.5, 0.5, log = TRUE) + grid)
  at_strength <- function(u, is_joined) {
    m <- exp(u) - 2
    a <- (2 + is_joined + m) * exp(grid$a)
    b <- (2 + is_joined + m) * exp(grid$b)
    # The inverse Wishart has m + 3 degrees of freedom, and each inverse gamma m + 2.
    df <- m + 2 + is_joined
    constant <- function(df, det) {
      df * log(2) + lgamma(df / 2) + lgamma((df - is_joined) / 2) - df / 2 * log(det)
    }
    log_evidence <- constant(df + 11, (a + U[1L]) * (b + U[4L]) - is_joined * U[2L]^2) -
      constant(df, a * b) - 11 * log(2 * pi)
    sum(exp(log_evidence + log_prior)) * 0.1^2 * exp(-u / 2) / (2 - 2 * exp(-3.1))
  }
  for (is_joined in 0:1) {
    truth <- log(mean(vapply((1:124 - 0.5) / 20, at_strength, 0, is_joined)) * 6.2)
    graph <- if (is_joined) "complete" else "empty"
    expect_estimate(cgw_evidence(x, graph, prior = "learned", tol = 0.01, seed = 1L), truth)
  }
})

test_that("the learned evidence agrees with an average over exact prior draws on any graph", {
  withr::local_seed(1L)
  x <- scale(random_data(6L, 4L))
  for (case in list(list(edges = band_edges(4L)), list(edges = cycle_edges(), c = 9))) {
    graph <- cgw_graph(case$edges, order = 1:4)
    # The scales come from a narrower distribution than their prior, and are weighted back.
    weights <- replicate(8000L, {
      theta <- exp(rnorm(4L, -0.4, 0.9))
      sigma <- draw_learned(unname(as.matrix(graph)), case$c, theta)
      prod(dgamma(theta, 0.5, 0.5) / dlnorm(theta, -0.4, 0.9)) *
        exp(-sum(solve(sigma) * crossprod(x)) / 2) / det(2 * pi * sigma)^2.5
    })
    expect_estimate(cgw_evidence(x, graph, prior = "learned", tol = 0.02, seed = 1L),
                    log(mean(weights)), sd(weights) / mean(weights) / sqrt(8000))
  }
})

test_that("the learned evidence has an honest standard error", {
  runs <- lapply(1:20, function(seed) {
    cgw_evidence(random_data(40L, 6L), band_edges(6L), prior = "learned", tol = 0.1, seed = seed)
  })
  ratio <- var(unlist(runs)) / mean(vapply(runs, attr, 0, "se")^2)
  expect_true(ratio > qchisq(0.001, 19) / 19 && ratio < qchisq(0.999, 19) / 19)
})

test_that("a Bayes factor that the default scale decides is flagged, and can be learned", {
  x <- draw_normal(250L, equicorrelated(30L, 0.3))
  expect_cgw_warning(cgw_compare(x, c("complete", "empty")), "prior", "learned")
  expect_cgw_warning(cgw_evidence(x, "complete"), "prior", "learned")
  expect_silent(cgw_evidence(x, "complete", prior = "conjugate"))
  table <- cgw_compare(x, c("complete", "empty"), prior = "learned", tol = 0.5, seed = 1L)
  expect_identical(table$graph, c("complete", "empty"))
  expect_lt(table$log_bf[[2L]], -500)
})

test_that("large cliques and hubs draw a warning, and the learned prior predicts better", {
  x <- draw_normal(15L, equicorrelated(26L, 0.3))
  expect_cgw_warning(fixed <- cgw_fit(x, "complete", seed = 1L), "prior", "learned")
  expect_cgw_warning(cgw_fit(x, cbind(1, 2:26), seed = 1L), "prior", "25 neighbours")
  learned <- small_fit(x, "complete", prior = "learned")
  loss <- function(sigma) sum(solve(sigma) * equicorrelated(26L, 0.3)) + log(det(sigma))
  expect_lt(loss(coef(learned)), loss(diag(26L)))
  expect_gt(loss(coef(fixed)), loss(diag(26L)))
})

test_that("the learned prior follows the data's units", {
  x <- random_data(30L, 4L)
  units <- c(1e-6, 1, 30, 1e8)
  expect_equal(coef(small_fit(x * rep(units, each = 30L), prior = "learned")) / tcrossprod(units),
               coef(small_fit(x, prior = "learned")), tolerance = 1e-6)
})

test_that("the complete graph is close to the sample, and says nothing of bias", {
  fit <- expect_silent(cgw_fit(mtcars, "complete", seed = 1L))
  expect_lt(max(abs(coef(fit, "correlation") - cor(mtcars))), 0.03)
})
