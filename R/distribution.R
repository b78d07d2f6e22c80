#' The covariance graph Wishart distribution
#'
#' Random matrices, the density and the mean. [cgw_prior] defines the distribution.
#'
#' Draws are exact and independent on components in a Hasse order. Elsewhere they come from one
#' Markov chain, and a message says so.
#'
#' `space` chooses the measure of the density, which is always evaluated at covariance matrices:
#' the free entries of \eqn{\Sigma}, those of \eqn{L} and \eqn{D}, or the entries of
#' \eqn{\Sigma^{-1}} on the diagonal and the edges. The last two need a decomposable graph. The
#' density is zero unless the matrix is positive definite and zero off the graph.
#'
#' The mean has a closed form in a Hasse order, and exists if every `alpha` is above `k + 4`.
#'
#' @param n A whole number of matrices to draw.
#' @param Sigma A symmetric matrix, an array of them as `rcgw()` gives, or a list of them.
#' @inheritParams cgw_fit
#' @inheritParams cgw_normconst
#' @param log A flag: return the logarithm?
#' @param space A string: `"covariance"`, `"cholesky"` or `"precision"`.
#' @param normalize A flag: divide by [cgw_normconst()]?
#' @returns `rcgw()` gives a `p` by `p` by `n` array with the attribute `method`, and `cgw_mean()` a
#'   matrix. `dcgw()` gives a vector. If the constant had to be estimated, its attribute `se` is the
#'   standard error on the log scale.
#' @export
#' @examples
#' star <- data.frame(from = "hub", to = c("a", "b"))
#' draws <- rcgw(5000, star, U = diag(3) + 0.5, alpha = 12, seed = 1)
#' rowMeans(draws, dims = 2)
#' cgw_mean(star, U = diag(3) + 0.5, alpha = 12)
#' dcgw(draws[, , 1:3], star, U = diag(3) + 0.5, alpha = 12, log = TRUE)
rcgw <- function(n, graph, U = NULL, alpha = NULL, ..., delta = NULL, warmup = 1000, thin = 10,
                 seed = NULL, threads = NULL, progress = NULL) {
  check_dots(...)
  settings <- list(
    chains = 1L, sweeps = check_count(n, 0L) * as.double(check_count(thin)),
    warmup = check_count(warmup, 0L), thin = check_count(thin), keep_draws = TRUE,
    allow_exact = TRUE, seed = check_seed(seed)
  )
  graph <- read_bare_graph(graph, U, alpha)
  model <- new_model(graph, read_prior(graph, U, alpha, delta))
  p <- length(graph$vertices)
  check_memory(n * (p^2 + entry_count(graph)),
               paste(counted(n, "matrix", "matrices"), "of size", p),
               "Draw fewer at a time.")
  is_exact <- all(graph$index$kind == "hasse")
  draws <- array(0, c(p, p, 0L))
  if (n > 0) {
    model$unit <- rep(1, p)
    run <- run_chains(graph, model, settings, new_job(threads, progress, "Sampling"))
    setup <- c(settings, list(graph = graph, latent = list(factors = 0L), is_automatic = FALSE))
    draws <- matrix_draws(warn_if_unconverged(with_run(setup, run)), "covariance", "whole")
  }
  if (!is_exact) {
    inform_cgw("markov_chain", "These draws come from a Markov chain, so they are not independent.")
  }
  dimnames(draws) <- list(graph$vertices, graph$vertices, NULL)
  attr(draws, "method") <- if (is_exact) "exact" else "gibbs"
  draws
}

#' @rdname rcgw
#' @export
dcgw <- function(Sigma, graph, U = NULL, alpha = NULL, ..., delta = NULL, log = FALSE,
                 space = c("covariance", "cholesky", "precision"), normalize = TRUE, tol = 0.05,
                 budget = 120, seed = NULL, threads = NULL, progress = NULL) {
  check_dots(...)
  log <- check_flag(log)
  space <- check_option(space, c("covariance", "cholesky", "precision"))
  graph <- read_bare_graph(graph, U, alpha)
  prior <- read_prior(graph, U, alpha, delta)
  if (space != "covariance") {
    check_decomposable(graph, "A density on that space", "Use {.code space = \"covariance\"}.")
  }
  model <- new_model(graph, prior)
  density <- vapply(matrix_list(Sigma), log_kernel, 0, graph, prior, space)
  se <- NULL
  if (check_flag(normalize)) {
    constant <- log_constant(graph, model, tol, budget, seed, new_job(threads, progress))
    density <- density - c(constant)
    se <- if (attr(constant, "method") != "exact") attr(constant, "se")
  }
  structure(if (log) density else exp(density), se = se)
}

matrix_list <- function(matrices) {
  if (length(dim(matrices)) == 3L) {
    asplit(matrices, 3L)
  } else if (is.list(matrices) && !is.data.frame(matrices)) {
    matrices
  } else {
    list(matrices)
  }
}

log_kernel <- function(Sigma, graph, prior, space) {
  Sigma <- as_square(Sigma, "Sigma")
  places <- vertex_places(colnames(Sigma), ncol(Sigma), graph, NULL, "Sigma")
  Sigma <- Sigma[places, places, drop = FALSE]
  if (!all(is.finite(Sigma))) {
    abort_cgw("data", "{.arg Sigma} must hold finite numbers.")
  }
  order <- graph$index$order
  factor <- cone_factor(Sigma, graph)
  if (is.null(factor)) {
    return(-Inf)
  }
  omega <- chol2inv(factor)[order(order), order(order), drop = FALSE]
  has_jacobian <- space != "cholesky" & graph$index$kind != "general"
  exponent <- prior$shape + ifelse(has_jacobian, 2 * graph$index$later, 0)
  trace <- sum(prior$U * if (is.matrix(prior$U)) omega else diag(omega))
  kernel <- -trace / 2 - sum(exponent[order] * log(diag(factor)))
  if (space == "precision") {
    kernel <- kernel + weighted_log_dets(omega, graph$separators, graph) -
      weighted_log_dets(omega, graph$cliques, graph)
  }
  kernel
}

# The Cholesky factor in the graph's order, or NULL outside the cone. Rounding error is not outside.
cone_factor <- function(Sigma, graph) {
  if (any(diag(Sigma) <= 0)) {
    return(NULL)
  }
  slack <- 1e-10 * tcrossprod(sqrt(diag(Sigma)))
  is_free <- as.matrix(graph) + diag(nrow(Sigma)) > 0
  if (any(abs(Sigma - t(Sigma)) > slack | !is_free & abs(Sigma) > slack)) {
    return(NULL)
  }
  order <- graph$index$order
  tryCatch(chol(Sigma[order, order, drop = FALSE]), error = function(error) NULL)
}

weighted_log_dets <- function(omega, sets, graph) {
  sum(vapply(sets, function(set) {
    at <- match(set, graph$vertices)
    (length(at) + 1) * c(determinant(omega[at, at, drop = FALSE])$modulus)
  }, 0))
}

#' @rdname rcgw
#' @export
cgw_mean <- function(graph, U = NULL, alpha = NULL, ..., delta = NULL) {
  check_dots(...)
  graph <- read_bare_graph(graph, U, alpha)
  check_hasse(graph, "The closed-form mean", "Average draws from {.fn rcgw} instead.")
  prior <- read_prior(graph, U, alpha, delta)
  low <- which(prior$shape <= graph$index$earlier + 4)
  if (length(low) > 0L) {
    abort_cgw("improper", c(
      "The mean does not exist.",
      x = "At {.val {graph$vertices[low[1L]]}}, {.arg alpha} must be above
           {graph$index$earlier[low[1L]] + 4}."
    ))
  }
  check_memory(length(graph$vertices)^2, "The mean matrix")
  mean <- native("exact_mean", native_graph(graph), new_model(graph, prior),
                 job = new_job(1L, FALSE), names = graph$vertices)
  entries_to_matrix(mean, entry_positions(graph), graph$vertices)
}
