#' Pointwise log likelihood, and cross-validation
#'
#' The log density of each row's observed values under each posterior draw. An unknown mean is drawn
#' along with the covariance. The probability of a row's ordered categories is simulated, by the
#' method of Geweke, Hajivassiliou and Keane with 16 particles. That is slow for thousands of rows,
#' so use `ndraws` there. `loo()` and `waic()` simulate twice, and take out the noise that this
#' adds.
#'
#' `loo::loo(fit)` uses it for approximate leave-one-out cross-validation, and `loo::waic(fit)`
#' works too. Unlike the evidence, these allow latent parts, missing values and improper priors.
#' They are unreliable when there are many parameters for each row, and loo then warns. Both take
#' `ndraws`. A result from `S` needs `mean`, and the rows behind `S` as `newdata`.
#'
#' `loo::loo(fit1, fit2)` compares several fits, as `loo::loo_compare()` does. Either warns if they
#' are not of the same variables and rows, on the same scale.
#'
#' @param object A [cgw_fit()] or a [cgw_search()].
#' @inheritParams predict.cgw_fit
#' @param seed A whole number for the draws of the mean. `NULL` derives it from the fit's own, so
#'   that repeated calls agree.
#' @returns A matrix with a row for each draw and a column for each row of data.
#' @references
#' Vehtari, A., Gelman, A. and Gabry, J. (2017). Practical Bayesian model evaluation using
#' leave-one-out cross-validation and WAIC. *Statistics and Computing* 27, 1413-1432.
#' @export
#' @examples
#' fit <- cgw_fit(trees, "complete", seed = 1)
#' dim(log_lik(fit))
#' @examplesIf requireNamespace("loo", quietly = TRUE)
#' loo::loo(fit)
log_lik <- function(object, ...) {
  UseMethod("log_lik")
}

#' @export
log_lik.default <- function(object, ...) {
  stan_generic("log_lik", object)(object, ...)
}

# Stan's packages have generics of the same names, and masking them must not break their models.
# The generic is called from outside this package, so that `NextMethod()` cannot come back here.
stan_generic <- function(name, object) {
  methods <- if (isNamespaceLoaded("rstantools")) {
    lapply(.class2(object), utils::getS3method, f = name, optional = TRUE,
           envir = asNamespace("rstantools"))
  }
  if (!any(vapply(methods, is.function, NA))) {
    abort_cgw("argument", "{.arg object} must be the result of {.fn cgw_fit} or {.fn cgw_search}.")
  }
  forward <- function(object, ...) generic(object, ...)
  generic <- getExportedValue("rstantools", name)
  environment(forward) <- list2env(list(generic = generic), parent = baseenv())
  forward
}

#' @rdname log_lik
#' @export
log_lik.cgw_posterior <- function(object, newdata = NULL, ..., ndraws = NULL, mean = NULL,
                                  seed = NULL, threads = NULL, progress = NULL) {
  check_dots(...)
  object <- check_format(object[["within"]] %||% object)
  if (is.null(newdata)) fitted_rows(object)
  chosen <- choose_draws(object, ndraws, length(row_draw_numbers(object)))
  row_densities(object, read_newdata(object, newdata, mean), chosen,
                check_seed(seed %||% object$seed[[1L]]), new_job(threads, progress))
}
