# Methods for the generics of coda and posterior, registered when those packages load.

#' @rawNamespace S3method(coda::as.mcmc.list, cgw_fit, to_mcmc_list)
#' @rawNamespace S3method(coda::as.mcmc.list, cgw_search, to_mcmc_list)
to_mcmc_list <- function(x, what = "covariance", ...) {
  draws <- as.array(x, what = what, ...)
  is_exact <- identical(x[["method"]], "exact")
  coda::mcmc.list(lapply(seq_len(x$chains), function(chain) {
    coda::mcmc(
      matrix(draws[, chain, ], nrow(draws), dimnames = list(NULL, dimnames(draws)[[3L]])),
      start = if (is_exact) 1 else as.double(x$warmup) + x$thin,
      thin = if (is_exact) 1 else x$thin
    )
  }))
}

#' @rawNamespace S3method(coda::as.mcmc, cgw_fit, to_mcmc)
#' @rawNamespace S3method(coda::as.mcmc, cgw_search, to_mcmc)
to_mcmc <- function(x, ...) {
  if (x$chains > 1L) {
    abort_cgw("argument", "The fit has {x$chains} chains. Use {.fn coda::as.mcmc.list}.")
  }
  to_mcmc_list(x, ...)[[1L]]
}

#' @rawNamespace S3method(posterior::as_draws, cgw_fit, to_draws)
#' @rawNamespace S3method(posterior::as_draws, cgw_search, to_draws)
#' @rawNamespace S3method(posterior::as_draws_array, cgw_fit, to_draws)
#' @rawNamespace S3method(posterior::as_draws_array, cgw_search, to_draws)
to_draws <- function(x, ...) {
  posterior::as_draws_array(as.array(x, ...))
}

#' @rawNamespace S3method(posterior::as_draws_df, cgw_fit, to_draws_df)
#' @rawNamespace S3method(posterior::as_draws_df, cgw_search, to_draws_df)
to_draws_df <- function(x, ...) {
  posterior::as_draws_df(to_draws(x, ...))
}

#' @rawNamespace S3method(posterior::as_draws_matrix, cgw_fit, to_draws_matrix)
#' @rawNamespace S3method(posterior::as_draws_matrix, cgw_search, to_draws_matrix)
to_draws_matrix <- function(x, ...) {
  posterior::as_draws_matrix(to_draws(x, ...))
}

#' @rawNamespace S3method(posterior::as_draws_list, cgw_fit, to_draws_list)
#' @rawNamespace S3method(posterior::as_draws_list, cgw_search, to_draws_list)
to_draws_list <- function(x, ...) {
  posterior::as_draws_list(to_draws(x, ...))
}

#' @rawNamespace S3method(posterior::as_draws_rvars, cgw_fit, to_draws_rvars)
#' @rawNamespace S3method(posterior::as_draws_rvars, cgw_search, to_draws_rvars)
to_draws_rvars <- function(x, what = "covariance", ...) {
  check_dots(...)
  check_memory(3 * length(x$graph$vertices)^2 * draw_count(check_format(x)),
               "Whole matrices for all draws", "Use {.fn as_draws_array}.")
  whole <- as.array(cgw_draws(x, what = what))
  rank <- length(dim(whole))
  whole <- posterior::rvar(aperm(whole, c(rank, seq_len(rank - 1L))), nchains = x$chains)
  do.call(posterior::draws_rvars, stats::setNames(list(whole), quantity_symbols[[what]]))
}
