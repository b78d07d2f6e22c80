# Methods for the generics of coda and posterior, registered when those packages load.

#' @rawNamespace S3method(coda::as.mcmc.list, cgw_fit, fit_as_mcmc_list)
fit_as_mcmc_list <- function(x, what = "covariance", ...) {
  draws <- as.array(x, what = what, ...)
  is_exact <- x$method == "exact"
  coda::mcmc.list(lapply(seq_len(x$chains), function(chain) {
    coda::mcmc(
      matrix(draws[, chain, ], x$iter, dimnames = list(NULL, dimnames(draws)[[3L]])),
      start = if (is_exact) 1 else as.double(x$warmup) + x$thin,
      thin = if (is_exact) 1 else x$thin
    )
  }))
}

#' @rawNamespace S3method(coda::as.mcmc, cgw_fit, fit_as_mcmc)
fit_as_mcmc <- function(x, ...) {
  if (x$chains > 1L) {
    abort_cgw("argument", "The fit has {x$chains} chains. Use {.fn coda::as.mcmc.list}.")
  }
  fit_as_mcmc_list(x, ...)[[1L]]
}

#' @rawNamespace S3method(posterior::as_draws, cgw_fit, fit_as_draws)
#' @rawNamespace S3method(posterior::as_draws_array, cgw_fit, fit_as_draws)
fit_as_draws <- function(x, ...) {
  posterior::as_draws_array(as.array(x, ...))
}

#' @rawNamespace S3method(posterior::as_draws_df, cgw_fit, fit_as_draws_df)
fit_as_draws_df <- function(x, ...) {
  posterior::as_draws_df(fit_as_draws(x, ...))
}

#' @rawNamespace S3method(posterior::as_draws_matrix, cgw_fit, fit_as_draws_matrix)
fit_as_draws_matrix <- function(x, ...) {
  posterior::as_draws_matrix(fit_as_draws(x, ...))
}

#' @rawNamespace S3method(posterior::as_draws_list, cgw_fit, fit_as_draws_list)
fit_as_draws_list <- function(x, ...) {
  posterior::as_draws_list(fit_as_draws(x, ...))
}

#' @rawNamespace S3method(posterior::as_draws_rvars, cgw_fit, fit_as_draws_rvars)
fit_as_draws_rvars <- function(x, what = "covariance", ...) {
  check_dots(...)
  names <- x$graph$vertices
  p <- length(names)
  total <- x$iter * x$chains
  check_memory(3 * p^2 * total, "Whole matrices for all draws", "Use {.fn as_draws_array}.")
  quantity <- fit_draws(x, if (check_what(what) == "precision") "covariance" else what)
  whole <- matrix(0, total, p^2)
  if (what == "correlation") {
    whole[, seq(1L, p^2, by = p + 1L)] <- 1
  }
  whole[, quantity$positions %*% c(1, p) - p] <- quantity$draws
  if (!is_triangular(what)) {
    whole[, quantity$positions %*% c(p, 1) - p] <- quantity$draws
  }
  if (what == "precision") {
    whole <- t(apply(whole, 1L, function(draw) chol2inv(chol(matrix(draw, p)))))
  }
  whole <- array(whole, c(total, p, p), list(NULL, names, names))
  variables <- list(posterior::rvar(whole, nchains = x$chains))
  do.call(posterior::draws_rvars, stats::setNames(variables, quantity_symbols[[what]]))
}
