# Methods for broom's generics. Table makers pass arguments such as `conf.int` and `exponentiate` to
# every model, so these methods absorb what they do not use.

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

check_tidy_dots <- function(..., exponentiate = FALSE) {
  if (!isFALSE(exponentiate)) {
    abort_cgw("argument", "Covariances are not on a log scale, so {.arg exponentiate} must be
                           {.code FALSE}.")
  }
  usual <- c("conf.int", "conf.method", "effects", "component", "robust", "quick", "ci", "vcov",
             "ci_method", "verbose", "statistic", "output", "coef_rename", "gof_map", "metrics")
  others <- list(...)
  do.call(check_dots, others[!rlang::names2(others) %in% usual])
}

#' @rdname summary.cgw_fit
#' @export
tidy.cgw_fit <- function(x, what = "covariance", conf.level = 0.95, ...) { # nolint: object_name.
  check_tidy_dots(...)
  found <- summarise_posterior(check_format(x), what, check_number(conf.level, 0, 1))
  names(found$table)[3:6] <- c("estimate", "std.error", "conf.low", "conf.high")
  cbind(term = found$labels, found$table)
}

#' @rdname summary.cgw_fit
#' @export
glance.cgw_fit <- function(x, ...) {
  check_tidy_dots(...)
  x <- check_format(x)
  table <- summary(x)
  table <- table[!table$sd %in% 0, ]
  data.frame(
    nobs = nobs(x), variables = length(x$graph$vertices), edges = nrow(x$graph$edges),
    method = x$method, chains = x$chains, draws = x$chains * as.double(x$iter),
    max_rhat = max(table$rhat), min_ess_bulk = min(table$ess_bulk),
    min_ess_tail = min(table$ess_tail), factors = x$factors,
    c(mcse_columns(x), result_fit(x))
  )
}

mcse_columns <- function(object) {
  kinds <- setdiff(names(mcse_targets), c(if (!has_clusters(object)) "icc",
                                          if (is.null(object$latent$pattern)) stated_kinds))
  errors <- object[["mcse"]]$error[match(kinds, object[["mcse"]]$what)]
  as.list(stats::setNames(errors %||% rep(NA_real_, length(kinds)), paste0("mcse_", kinds)))
}

#' @export
tidy.cgw_mle <- function(x, conf.level = 0.95, ...) { # nolint: object_name.
  check_tidy_dots(...)
  table <- summary(x, prob = check_number(conf.level, 0, 1))
  names(table)[4:6] <- c("std.error", "conf.low", "conf.high")
  cbind(term = mle_labels(x), table)
}

#' @export
glance.cgw_mle <- function(x, ...) {
  check_tidy_dots(...)
  data.frame(
    nobs = nobs(x), logLik = x$logLik, AIC = stats::AIC(x), BIC = stats::BIC(x),
    deviance = x$deviance, df.residual = x$df.residual, p.value = x$p_value,
    converged = x$converged, as.list(mle_fit_indices(x))
  )
}

#' @export
tidy.cgw_search <- function(x, threshold = 0, ..., what = "edges",
                            conf.level = 0.95) { # nolint: object_name.
  check_tidy_dots(...)
  if (identical(what, "edges")) summary(x, threshold) else tidy.cgw_fit(x, what, conf.level)
}

#' @export
glance.cgw_search <- function(x, ...) {
  check_tidy_dots(...)
  x <- check_format(x)
  data.frame(
    nobs = nobs(x), variables = nrow(x$inclusion), edges = nrow(x$graph$edges),
    mean_edges = mean(x$sizes), edge_prob = x$edge_prob, disputed = x$disputed,
    factors = x$factors, c(mcse_columns(x), result_fit(x))
  )
}
