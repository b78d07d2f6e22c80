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
