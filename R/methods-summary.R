#' Posterior summaries
#'
#' Every quantity is computed draw by draw and then summarised. A fit that did not keep its draws
#' has only the mean, standard deviation and classical split R-hat of the covariance.
#'
#' @section Quantities:
#' | `what` | Parameters | Names of draws |
#' |---|---|---|
#' | `"covariance"` | The variables' covariance, factors included | `Sigma[row,col]` |
#' | `"correlation"` | Their correlations | `Rho[row,col]` |
#' | `"precision"` | The inverse of the covariance | `Omega[row,col]` |
#' | `"partial"` | Correlations given all other variables | `Partial[row,col]` |
#' | `"residual"` | The covariance that the factors leave | `Psi[row,col]` |
#' | `"residual_correlation"` | The same as correlations | `ResidualRho[row,col]` |
#' | `"loadings"` | Loadings, in the data's units | `A[row,F1]` |
#' | `"standardized_loadings"` | The same for variables of unit variance | `StandardA[row,F1]` |
#' | `"factor_correlation"` | Of stated factors: see [cgw_measurement] | `Phi[row,col]` |
#' | `"reliability"` | McDonald's omega of each stated factor | `omega[row]` |
#' | `"total_reliability"` | The same for all factors together | `omega_total[row]` |
#' | `"mean"` | Continuous variables' means, at the covariates' average | `mu[row]` |
#' | `"coefficients"` | The intercepts and the covariates' effects | `B[term,col]` |
#' | `"thresholds"` | Where ordered variables are cut, from their mean | `threshold[row,1]` |
#' | `"icc"` | Intraclass correlations: see [cgw_level()] | `ICC[row]` |
#' | `"nu"` | The degrees of freedom of Student's t | `nu` |
#' | `"strength"` | The strength of a fit's learned prior | `strength` |
#' | `"cholesky"` | \eqn{\Sigma = L D L'} in the graph's order | `L[row,col]`, `D[row]` |
#' | `"regression"` | Each variable on its earlier neighbours | `beta[row,col]`, `D[row]` |
#'
#' `coef()` always gives the whole matrix. The parameters of a summary are its diagonal and the
#' graph's edges. Up to 200 variables, a result with factors, a search and `"partial"` list every
#' pair that is not always zero.
#'
#' The last two quantities need a fit without factors. In them `row` is the later variable in the
#' graph's order and the diagonal holds the conditional variances `D`. `L` has entries off the graph
#' if that is not decomposable. `"regression"` needs a Hasse order, in which the model is that of a
#' directed acyclic graph.
#'
#' @param object,x A [cgw_fit()]. A [cgw_search()] has the same methods: see [cgw_select()].
#' @param what A string: the quantity. See [summary.cgw_fit()].
#' @param prob,level,conf.level A number: the probability of the equal-tailed interval.
#' @param sparse A flag: return a sparse `Matrix`?
#' @param standardized A flag: give the loadings of variables with unit variance?
#' @param rotation A string: learned factors under `"varimax"`, or under the oblique `"oblimin"`,
#'   which needs GPArotation and adds the attribute `factor_correlation`.
#' @param parm A character or integer vector: the parameters, by their draws' names or by position.
#'   Names say which quantity is meant, so they need no `what`.
#' @param ... Nothing.
#' @returns
#' * `summary()`: a data frame with a row for each parameter and the columns `row`, `col`, `mean`,
#'   `sd`, `lower`, `upper`, `rhat`, `ess_bulk` and `ess_tail`. The last three are those of Vehtari
#'   and others (2021), as in the posterior package.
#' * `coef()`: the posterior mean, as a named matrix or vector. Learned loadings have the attribute
#'   `share`: each factor's share of the variance of the standardised variables.
#' * `confint()`: a matrix of lower and upper limits.
#' * `tidy()`: the summary under broom's column names. `glance()`: one row on the whole fit, with
#'   its Monte Carlo errors and [fit indices][cgw_fit_indices].
#' @references
#' Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Bürkner, P.-C. (2021).
#' Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of
#' MCMC. *Bayesian Analysis* 16, 667-718.
#' @export
#' @examples
#' fit <- cgw_fit(S = yeast$S, n = yeast$n, graph = yeast$graph, seed = 1)
#' head(summary(fit, what = "correlation", prob = 0.9))
#' round(coef(fit, what = "partial"), 2)
#' confint(fit, "Sigma[GAL4,GAL11]")
#' glance(fit)
summary.cgw_fit <- function(object, what = "covariance", prob = 0.95, ..., standardized = FALSE) {
  check_dots(...)
  what <- check_what(what, standardized)
  summarise_posterior(check_format(object), what, check_number(prob, 0, 1))$table
}

#' @rdname summary.cgw_fit
#' @export
coef.cgw_posterior <- function(object, what = "covariance", sparse = FALSE, ...,
                               standardized = FALSE, rotation = c("varimax", "oblimin")) {
  check_dots(...)
  object <- check_format(object)
  what <- check_what(what, standardized)
  is_oblique <- check_option(rotation, c("varimax", "oblimin")) == "oblimin"
  if (is_oblique && !endsWith(what, "loadings")) {
    abort_cgw("argument", "{.arg rotation} is for {.code what = \"loadings\"}.")
  }
  mean <- former_mean(object, what, check_flag(sparse)) %||% posterior_mean(object, what, sparse)
  if (is_oblique) oblique_loadings(mean, object) else mean
}

#' @rdname summary.cgw_fit
#' @export
confint.cgw_posterior <- function(object, parm, level = 0.95, what = "covariance", ...,
                                  standardized = FALSE) {
  check_dots(...)
  object <- check_format(object)
  kept_draws(object)
  if (missing(what) && !missing(parm)) {
    what <- quantity_named(parm)
  }
  found <- summarise_posterior(object, check_what(what, standardized), check_number(level, 0, 1),
                               diagnose = FALSE)
  interval_table(found$table$lower, found$table$upper, found$labels, level,
                 if (!missing(parm)) parm)
}

# The quantity that the names of parameters such as "Rho[a,b]" belong to.
quantity_named <- function(parm) {
  what <- names(quantity_symbols())[quantity_symbols() %in% sub("[[].*", "", parm)]
  if (length(what) > 1L) {
    abort_cgw("argument", "{.arg parm} mixes {some_of(what)}. Ask for one quantity at a time.")
  }
  c(what, "covariance")[[1L]]
}

interval_table <- function(lower, upper, labels, level, parm) {
  percent <- paste(format(50 * (1 + c(-level, level)), digits = 3L, trim = TRUE), "%")
  limits <- matrix(c(lower, upper), ncol = 2L, dimnames = list(labels, percent))
  if (is.null(parm)) limits else limits[select_parameters(parm, labels), , drop = FALSE]
}

select_parameters <- function(parm, labels) {
  # A symmetric matrix answers to its indices in either order.
  mirrored <- sub("^(Sigma|Rho|Omega|Partial|Psi|ResidualRho|Phi)\\[(.*),(.*)\\]$", "\\1[\\3,\\2]",
                  labels)
  known <- if (is.numeric(parm)) seq_along(labels) else c(labels, mirrored)
  at <- (match(parm, known) - 1L) %% length(labels) + 1L
  if (anyNA(at) || length(at) == 0L) {
    abort_cgw("argument", c(
      "{.arg parm} must pick parameters of the fit, unlike {some_of(parm[is.na(at)])}.",
      i = "They are {some_of(labels)}.",
      i = if (any(parm %in% names(quantity_symbols()))) "For a whole quantity, use {.arg what}."
    ))
  }
  at
}

#' @importFrom stats nobs
#' @export
nobs.cgw_posterior <- function(object, ...) {
  object$data$n
}

#' @export
nobs.cgw_mle <- nobs.cgw_posterior
