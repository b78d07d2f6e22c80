#' The draws of a fit
#'
#' These give the draws of the free entries only, in the order of [summary()][summary.cgw_fit] and
#' with names such as `Sigma[GAL4,GAL11]`. Brackets and commas in variables' names are replaced
#' there, since other packages read them as indices.
#'
#' A fit also converts with `coda::as.mcmc.list()`, `coda::as.mcmc()` (one chain) and every
#' `posterior::as_draws_*()`, each of which takes `what`. `posterior::as_draws_rvars(fit)$Sigma` is
#' the whole symmetric matrix, zeros included. bayesplot's `mcmc_*()` functions take a fit as it is.
#'
#' @param x A [cgw_fit()].
#' @inheritParams summary.cgw_fit
#' @returns `as.matrix()` gives a row for each draw, one chain after another. `as.array()` gives
#'   iterations by chains by parameters.
#' @export
#' @examples
#' fit <- cgw_fit(S = yeast$S, n = yeast$n, graph = yeast$graph, seed = 1)
#' as.matrix(fit, what = "correlation")[1:3, 1:3]
#' @examplesIf requireNamespace("coda", quietly = TRUE)
#' coda::gelman.diag(coda::as.mcmc.list(fit))$mpsrf
as.matrix.cgw_fit <- function(x, what = "covariance", ...) {
  draws <- as.array(x, what = what, ...)
  labels <- dimnames(draws)[[3L]]
  dim(draws) <- c(x$iter * x$chains, length(labels))
  colnames(draws) <- labels
  draws
}

#' @rdname as.matrix.cgw_fit
#' @export
as.array.cgw_fit <- function(x, what = "covariance", ...) {
  check_dots(...)
  quantity <- fit_draws(x, what)
  draws <- quantity$draws
  dimnames(draws) <- list(iteration = NULL, chain = NULL, variable = draw_labels(quantity, x$graph))
  draws
}

quantity_symbols <- c(
  covariance = "Sigma", correlation = "Rho", precision = "Omega", cholesky = "L",
  regression = "beta"
)

check_what <- function(what) {
  check_option(what, names(quantity_symbols))
}

kept_draws <- function(fit) {
  check_format(fit)$draws %||% abort_cgw("no_draws", c(
    "This needs the draws, which the fit did not keep.",
    i = "Fit again with {.code keep_draws = TRUE}."
  ))
}

# The `draws` of a quantity, the row and column of each parameter (`positions`), and `what` it is.
fit_draws <- function(fit, what) {
  what <- check_what(what)
  draws <- kept_draws(fit)
  graph <- native_graph(fit$graph)
  if (what == "covariance") {
    return(list(draws = draws, positions = entry_positions(fit$graph), what = what))
  }
  if (what == "regression") {
    check_hasse(fit$graph, "`what = \"regression\"`", "Use {.code what = \"cholesky\"}.")
  }
  count <- if (what == "cholesky") native("count_factor_entries", graph) else dim(draws)[[3L]]
  check_memory(as.double(count) * fit$iter * fit$chains, paste("The draws of the", what))
  job <- new_job(label = "Transforming draws")
  quantity <- if (what == "correlation") {
    native("correlation_draws", graph, draws, job = job)
  } else {
    native("transformed_draws", graph, draws, what, job = job, names = fit$graph$vertices)
  }
  c(quantity, what = what)
}

index_names <- function(graph) {
  make.unique(chartr("[],", "();", graph$vertices))
}

draw_labels <- function(quantity, graph) {
  names <- index_names(graph)
  row <- names[quantity$positions[, 1L]]
  column <- names[quantity$positions[, 2L]]
  labels <- sprintf("%s[%s,%s]", quantity_symbols[[quantity$what]], row, column)
  if (is_triangular(quantity$what)) {
    labels[row == column] <- sprintf("D[%s]", row[row == column])
  }
  labels
}

is_triangular <- function(what) {
  what %in% c("cholesky", "regression")
}

# The posterior means and standard deviations of the free entries, from the running moments.
entry_moments <- function(fit) {
  pooled <- pool_moments(fit$moments)
  entries <- seq_len(entry_count(fit$graph))
  list(mean = pooled$mean[entries], sd = sqrt(pooled$squares[entries] / (pooled$count - 1)))
}
