#' Draws of any function of the covariance matrix
#'
#' `cgw_draws()` gives whole matrices, or the value of a function on each. It is the way to an
#' interval for a portfolio's risk, an eigenvalue, a reliability or a regression coefficient.
#'
#' @param object A [cgw_fit()] or a [cgw_search()].
#' @param f A function or `NULL`. It gets one drawn matrix at a time, with the variables' names, so
#'   the matrices are never all held at once.
#' @param ... Further arguments to `f`.
#' @param what A string: the quantity, as in [summary.cgw_fit()].
#' @param ndraws A whole number of draws, spread evenly through the chains, or `NULL` for all.
#' @returns Without `f`, an array whose last dimension runs over the draws, one chain after another.
#'   With `f`, a vector if its values are numbers, such an array if they are vectors or matrices of
#'   one size, and otherwise a list.
#' @export
#' @examples
#' returns <- 100 * diff(log(EuStockMarkets))
#' fit <- cgw_fit(returns, "complete", family = "student", iter = 250, warmup = 250, seed = 1)
#' weights <- rep(1 / 4, 4)
#' quantile(cgw_draws(fit, function(S) sqrt(weights %*% S %*% weights)), c(0.05, 0.5, 0.95))
#' cgw_draws(fit, what = "correlation", ndraws = 2)
cgw_draws <- function(object, f = NULL, ..., what = "covariance", ndraws = NULL) {
  object <- check_class(object, posterior_classes)
  what <- check_what(what)
  chosen <- choose_draws(object, ndraws)
  if (is.null(f)) {
    check_dots(...)
    return(drawn_values(object, what, chosen))
  }
  if (!is.function(f)) {
    abort_cgw("argument", c("{.arg f} must be a function or {.code NULL}.",
                            i = if (is.character(f)) "For another quantity, use {.arg what}."))
  }
  values <- lapply(batches(length(chosen), length(object$graph$vertices)^2), function(batch) {
    draws <- drawn_values(object, what, chosen[batch])
    each <- if (is.null(dim(draws))) draws else last_slices(draws)
    lapply(each, function(draw) f(draw, ...))
  })
  simplify_draws(unlist(values, recursive = FALSE))
}

last_slices <- function(draws) {
  rank <- length(dim(draws))
  lapply(asplit(draws, rank), function(draw) if (rank == 2L) c(draw) else draw)
}

simplify_draws <- function(values) {
  first <- values[[1L]]
  if (!all(vapply(values, is.atomic, NA), lengths(values) == length(first), length(first) > 0L)) {
    return(values)
  }
  all <- unlist(values, use.names = FALSE)
  if (length(first) == 1L) all else
    array(all, c(dim(first) %||% length(first), length(values)),
          c(dimnames(as.array(first)), list(NULL)[length(dimnames(as.array(first))) > 0L]))
}

drawn_values <- function(object, what, chosen) {
  names <- object$graph$vertices
  if (what %in% names(matrix_quantities)) {
    draws <- matrix_draws(object, what, "whole", chosen = chosen)
    dimnames(draws) <- list(names, names, NULL)
    return(draws)
  }
  if (is_triangular(what)) {
    quantity <- quantity_of(object, what)
    check_memory(2 * length(names)^2 * length(chosen), "Whole matrices for all draws")
    values <- lapply(chosen, function(draw) {
      entries_to_matrix(draw_rows(quantity$draws, draw), quantity$positions, names,
                        symmetric = FALSE)
    })
  } else {
    part <- part_draws(object, what, chosen)
    values <- lapply(seq_along(chosen), function(draw) part_value(part, part$draws[draw, ]))
  }
  first <- as.array(values[[1L]])
  if (what %in% c("nu", "strength")) unlist(values) else
    array(unlist(values), c(dim(first), length(values)), c(dimnames(first), list(NULL)))
}

#' The draws of the parameters
#'
#' These give the draws of the free entries only, in the order of [summary()][summary.cgw_fit] and
#' with names such as `Sigma[GAL4,GAL11]`. Brackets and commas in variables' names are replaced
#' there, since other packages read them as indices. For whole matrices, see [cgw_draws()].
#'
#' A fit or a search also converts with `coda::as.mcmc.list()`, `coda::as.mcmc()` (one chain) and
#' every `posterior::as_draws_*()`, each of which takes `what`.
#' `posterior::as_draws_rvars(fit)$Sigma` is the whole symmetric matrix, zeros included. bayesplot's
#' `mcmc_*()` functions take either as it is.
#'
#' @param x,object A [cgw_fit()] or a [cgw_search()].
#' @param row.names,optional Not used.
#' @inheritParams summary.cgw_fit
#' @returns `as.matrix()` gives a row for each draw, one chain after another, and so does
#'   `as.data.frame()` of a fit. `as.array()` gives iterations by chains by parameters. `vcov()`
#'   gives the posterior covariance of the parameters, which is not the estimate of the covariance
#'   of the variables: that is [coef()][summary.cgw_fit].
#' @name as.matrix.cgw_fit
#' @export
#' @examples
#' fit <- cgw_fit(S = yeast$S, n = yeast$n, graph = yeast$graph, seed = 1)
#' as.matrix(fit, what = "correlation")[1:3, 1:3]
#' @examplesIf requireNamespace("coda", quietly = TRUE)
#' coda::gelman.diag(coda::as.mcmc.list(fit))$mpsrf
as.matrix.cgw_posterior <- function(x, what = "covariance", ...) {
  draws <- as.array(x, what = what, ...)
  labels <- dimnames(draws)[[3L]]
  dim(draws) <- c(prod(dim(draws)[1:2]), length(labels))
  colnames(draws) <- labels
  draws
}

#' @rdname as.matrix.cgw_fit
#' @export
as.array.cgw_posterior <- function(x, what = "covariance", ...) {
  check_dots(...)
  quantity <- quantity_of(check_format(x), what)
  draws <- quantity$draws
  dimnames(draws) <- list(iteration = NULL, chain = NULL, variable = draw_labels(quantity))
  draws
}

#' @rdname as.matrix.cgw_fit
#' @export
as.data.frame.cgw_fit <- function(x, row.names = NULL, optional = FALSE, # nolint: object_name.
                                  ..., what = "covariance") {
  as.data.frame(as.matrix(x, what = what))
}

#' @rdname as.matrix.cgw_fit
#' @importFrom stats vcov
#' @export
vcov.cgw_posterior <- function(object, what = "covariance", ...) {
  draws <- as.matrix(object, what = what, ...)
  check_memory(ncol(draws)^2, "The covariance of all parameters",
               "For the covariance of the variables, use {.fn coef}.")
  stats::cov(draws)
}
