#' Pointwise log likelihood, and cross-validation
#'
#' The log density of each row's observed values under each posterior draw. An unknown mean is drawn
#' along with the covariance.
#'
#' `loo::loo(fit)` uses it for approximate leave-one-out cross-validation, and `loo::waic(fit)`
#' works too. Unlike the evidence, these allow missing values and improper priors. They are
#' unreliable when there are many parameters for each row, and loo then warns.
#'
#' @inheritParams predict.cgw_fit
#' @param seed A whole number for the draws of the mean. `NULL` derives it from the fit's own, so
#'   that repeated calls agree.
#' @returns A matrix with a row for each draw and a column for each row of data.
#' @export
#' @examples
#' fit <- cgw_fit(trees, matrix(1, 3, 3), seed = 1)
#' dim(log_lik(fit))
#' @examplesIf requireNamespace("loo", quietly = TRUE)
#' loo::loo(fit)
log_lik <- function(object, ...) {
  UseMethod("log_lik")
}

# Stan's packages have a generic of this name. Masking it must not break their models.
#' @export
log_lik.default <- function(object, ...) {
  methods <- if (isNamespaceLoaded("rstantools")) {
    lapply(class(object), utils::getS3method, f = "log_lik", optional = TRUE,
           envir = asNamespace("rstantools"))
  }
  method <- Find(is.function, methods) %||%
    abort_cgw("argument", "{.arg object} must be the result of {.fn cgw_fit}.")
  method(object, ...)
}

#' @rdname log_lik
#' @rawNamespace S3method(rstantools::log_lik, cgw_fit)
#' @export
log_lik.cgw_fit <- function(object, newdata = NULL, ..., mean = NULL, seed = NULL, threads = NULL,
                            progress = NULL) {
  check_dots(...)
  rows <- read_newdata(object, newdata)
  posterior <- row_posterior(object, mean)
  check_memory(as.double(nrow(rows)) * object$iter * object$chains, "The log likelihood",
               "Pass fewer rows at a time as {.arg newdata}.")
  request <- c(posterior, list(
    rows = centred(rows, posterior$offset),
    # Offset, so that the mean does not reuse the random numbers behind the covariance.
    seed = check_seed(seed %||% object$seed[[1L]]) + 2^52
  ))
  values <- native("log_likelihood", native_graph(object$graph), request,
                   job = new_job(threads, progress), names = object$graph$vertices)
  colnames(values) <- rownames(rows)
  values
}

#' @rawNamespace S3method(loo::loo, cgw_fit, fit_loo)
fit_loo <- function(x, ..., newdata = NULL, mean = NULL, r_eff = NULL) {
  values <- log_lik_for_loo(x, newdata, mean)
  if (is.null(r_eff)) {
    likelihood <- exp(centred(values, apply(values, 2L, max)))
    r_eff <- loo::relative_eff(likelihood, chain_id = rep(seq_len(x$chains), each = x$iter))
  }
  loo::loo(values, r_eff = r_eff, ...)
}

#' @rawNamespace S3method(loo::waic, cgw_fit, fit_waic)
fit_waic <- function(x, ..., newdata = NULL, mean = NULL) {
  loo::waic(log_lik_for_loo(x, newdata, mean), ...)
}

log_lik_for_loo <- function(fit, newdata, mean) {
  if (fit$iter < 10L) {
    abort_cgw("argument", "Cross-validation needs far more than {fit$iter} draw{?s} a chain.")
  }
  log_lik(fit, newdata, mean = mean)
}
