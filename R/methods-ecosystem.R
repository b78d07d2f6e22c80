# Methods for the generics of other packages, registered when those load.

# By generic, its method for a fit or a search. `former_class_methods()` registers them.
foreign_methods <- c(
  "rstantools::log_lik" = "log_lik.cgw_posterior",
  "coda::as.mcmc.list" = "to_mcmc_list",
  "coda::as.mcmc" = "to_mcmc",
  "posterior::as_draws" = "to_draws",
  "posterior::as_draws_array" = "to_draws",
  "posterior::as_draws_df" = "to_draws_df",
  "posterior::as_draws_matrix" = "to_draws_matrix",
  "posterior::as_draws_list" = "to_draws_list",
  "posterior::as_draws_rvars" = "to_draws_rvars",
  "igraph::as.igraph" = "result_as_igraph",
  "loo::loo" = "result_loo",
  "loo::waic" = "result_waic",
  "rstantools::posterior_predict" = "posterior_predict.cgw_posterior",
  "ggplot2::autoplot" = "result_plot",
  "bayesplot::pp_check" = "predictive_check"
)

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

to_mcmc <- function(x, ...) {
  if (x$chains > 1L) {
    abort_cgw("argument", "The fit has {x$chains} chains. Use {.fn coda::as.mcmc.list}.")
  }
  to_mcmc_list(x, ...)[[1L]]
}

to_draws <- function(x, ...) {
  posterior::as_draws_array(as.array(x, ...))
}

to_draws_df <- function(x, ...) {
  posterior::as_draws_df(to_draws(x, ...))
}

to_draws_matrix <- function(x, ...) {
  posterior::as_draws_matrix(to_draws(x, ...))
}

to_draws_list <- function(x, ...) {
  posterior::as_draws_list(to_draws(x, ...))
}

to_draws_rvars <- function(x, what = "covariance", ...) {
  check_dots(...)
  x <- check_format(x)
  check_memory(3 * length(x$graph$vertices)^2 * draw_count(x),
               "Whole matrices for all draws", "Use {.fn as_draws_array}.")
  whole <- as.array(drawn_values(x, check_what(what), seq_len(draw_count(x))))
  rank <- length(dim(whole))
  whole <- posterior::rvar(aperm(whole, c(rank, seq_len(rank - 1L))), nchains = x$chains)
  do.call(posterior::draws_rvars, stats::setNames(list(whole), quantity_symbols()[[what]]))
}

# Before format 3 results lacked the parent class, so its methods must answer to their own too.
#' @evalNamespace former_class_methods()
NULL

former_class_methods <- function() {
  own <- ls(environment(former_class_methods), pattern = "[.]cgw_posterior$")
  methods <- c(stats::setNames(own, sub("[.]cgw_posterior$", "", own)), foreign_methods)
  classes <- c(rep(list(posterior_classes), length(own)),
               rep(list(c(posterior_classes, "cgw_posterior")), length(foreign_methods)))
  unlist(Map(sprintf, "S3method(%s, %s, %s)", names(methods), classes, methods), use.names = FALSE)
}
