#' Posterior summaries
#'
#' Every quantity is computed draw by draw and then summarised. A fit that did not keep its draws
#' has only the mean, standard deviation and classical split R-hat of the covariance.
#'
#' @section Quantities:
#' | `what` | Parameters | Names of draws |
#' |---|---|---|
#' | `"covariance"` | The variances and the edges' covariances | `Sigma[row,col]` |
#' | `"correlation"` | The edges' correlations | `Rho[row,col]` |
#' | `"precision"` | The inverse, on the diagonal and the edges | `Omega[row,col]` |
#' | `"cholesky"` | \eqn{\Sigma = L D L'} in the graph's order | `L[row,col]`, `D[row]` |
#' | `"regression"` | Each variable on its earlier neighbours | `beta[row,col]`, `D[row]` |
#'
#' The precision is not zero off the graph, so `coef()` gives its whole mean. For the last two,
#' `row` is the later variable in the graph's order and the diagonal holds the conditional variances
#' `D`. `L` has entries off the graph if that is not decomposable. `"regression"` needs a Hasse
#' order, in which the model is that of a directed acyclic graph.
#'
#' @param object,x A [cgw_fit()].
#' @param what A string: `"covariance"`, `"correlation"`, `"precision"`, `"cholesky"` or
#'   `"regression"`. See [summary.cgw_fit()].
#' @param prob,level,conf.level A number: the probability of the equal-tailed interval.
#' @param sparse A flag: return a sparse `Matrix`?
#' @param parm A character or integer vector: the parameters, by their draws' names or by position.
#' @param ... Nothing.
#' @returns
#' * `summary()`: a data frame with a row for each parameter and the columns `row`, `col`, `mean`,
#'   `sd`, `lower`, `upper`, `rhat`, `ess_bulk` and `ess_tail`. The last three are those of Vehtari
#'   and others (2021), as in the posterior package.
#' * `coef()`: the posterior mean, as a named matrix.
#' * `confint()`: a matrix of lower and upper limits.
#' * `tidy()`: the summary under broom's column names. `glance()`: one row on the whole fit.
#' @export
#' @examples
#' fit <- cgw_fit(S = yeast$S, n = yeast$n, graph = yeast$graph, seed = 1)
#' head(summary(fit, what = "correlation", prob = 0.9))
#' round(coef(fit, what = "precision"), 2)
#' confint(fit, "Sigma[GAL4,GAL11]")
#' glance(fit)
summary.cgw_fit <- function(object, what = "covariance", prob = 0.95, ...) {
  check_dots(...)
  summarise_fit(object, what, check_number(prob, 0, 1))$table
}

# The summary `table`, with the draws' `labels` and the `positions`.
summarise_fit <- function(fit, what, prob, diagnose = TRUE) {
  if (is.null(check_format(fit)$draws) && check_what(what) == "covariance") {
    quantity <- list(positions = entry_positions(fit$graph), what = "covariance")
    moments <- entry_moments(fit)
    rhat <- moment_rhat(fit$moments)[seq_along(moments$mean)]
    statistics <- rbind(moments$mean, moments$sd, NA, NA, rhat, NA, NA, deparse.level = 0L)
  } else {
    quantity <- fit_draws(fit, what)
    statistics <- draw_statistics(quantity$draws, prob, if (diagnose) fit$chains)
  }
  statistics[is.nan(statistics)] <- NA
  rownames(statistics) <- c("mean", "sd", "lower", "upper", "rhat", "ess_bulk", "ess_tail")
  names <- fit$graph$vertices
  positions <- quantity$positions
  list(
    table = data.frame(row = names[positions[, 1L]], col = names[positions[, 2L]], t(statistics)),
    labels = draw_labels(quantity, fit$graph),
    positions = positions
  )
}

# Seven statistics of each parameter. The last three need the number of `chains`.
draw_statistics <- function(draws, prob, chains = NULL) {
  ranked <- 2 * (nrow(draws) %/% 2L) * (chains %||% 0L)
  ranks <- if (ranked > 0) seq(1, ranked, by = 0.5)
  request <- list(
    draws = draws, chains = chains %||% 1L, probabilities = (1 + c(-prob, prob)) / 2,
    scores = stats::qnorm((ranks - 3 / 8) / (ranked + 1 / 4))
  )
  native("summarise_draws", request, job = new_job(label = "Summarising"))
}

#' @rdname summary.cgw_fit
#' @export
coef.cgw_fit <- function(object, what = "covariance", sparse = FALSE, ...) {
  check_dots(...)
  what <- check_what(what)
  sparse <- check_flag(sparse)
  names <- check_format(object)$graph$vertices
  if (what == "covariance") {
    return(entries_to_matrix(entry_moments(object)$mean, entry_positions(object$graph), names,
                             sparse))
  }
  if (what == "precision") {
    return(mean_precision(object, sparse))
  }
  quantity <- fit_draws(object, what)
  ones <- if (what == "correlation") seq_along(names) else integer()
  entries_to_matrix(
    c(colMeans(quantity$draws, dims = 2L), rep(1, length(ones))),
    rbind(quantity$positions, cbind(ones, ones)), names, sparse, !is_triangular(what)
  )
}

mean_precision <- function(fit, sparse) {
  names <- fit$graph$vertices
  check_memory(3 * length(names)^2, "The whole precision matrix",
               "{.fn summary} gives its entries on the graph.")
  mean <- native("mean_precision", native_graph(fit$graph), kept_draws(fit),
                 job = new_job(label = "Inverting draws"), names = names)
  mean <- (mean + t(mean)) / 2
  dimnames(mean) <- list(names, names)
  if (sparse) Matrix::Matrix(mean, sparse = TRUE, doDiag = FALSE) else mean
}

#' @rdname summary.cgw_fit
#' @export
confint.cgw_fit <- function(object, parm, level = 0.95, what = "covariance", ...) {
  check_dots(...)
  kept_draws(object)
  found <- summarise_fit(object, what, check_number(level, 0, 1), diagnose = FALSE)
  interval_table(found$table$lower, found$table$upper, found$labels, level,
                 if (!missing(parm)) parm)
}

interval_table <- function(lower, upper, labels, level, parm) {
  percent <- paste(format(50 * (1 + c(-level, level)), digits = 3L, trim = TRUE), "%")
  limits <- matrix(c(lower, upper), ncol = 2L, dimnames = list(labels, percent))
  if (is.null(parm)) limits else limits[select_parameters(parm, labels), , drop = FALSE]
}

select_parameters <- function(parm, labels) {
  # A symmetric matrix answers to its indices in either order.
  mirrored <- sub("^(Sigma|Rho|Omega)\\[(.*),(.*)\\]$", "\\1[\\3,\\2]", labels)
  known <- if (is.numeric(parm)) seq_along(labels) else c(labels, mirrored)
  at <- (match(parm, known) - 1L) %% length(labels) + 1L
  if (anyNA(at) || length(at) == 0L) {
    abort_cgw("argument", c(
      "{.arg parm} must pick parameters of the fit, unlike {some_of(parm[is.na(at)])}.",
      i = "They are {some_of(labels)}."
    ))
  }
  at
}
