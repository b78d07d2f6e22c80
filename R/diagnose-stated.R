# The precision of stated factors, and whether they are distinct.

stated_kinds <- c("loading", "factor_correlation", "reliability")

# The errors of `precision_table()`: of the standardised loadings that any draw has, and without
# learned factors also of the factors' correlations and reliabilities.
stated_errors <- function(object) {
  pattern <- object$latent$pattern
  if (is.null(pattern)) {
    return(NULL)
  }
  chosen <- watched_numbers(object, most_watched[["stated_draws"]])
  errors_of <- function(draws, places, names = colnames(pattern)) {
    c(draw_errors(draws, object, places), list(names = names))
  }
  loadings <- stated_loadings(object, chosen) / c(sqrt(variance_draws(object, chosen)))
  at <- which(colSums(loadings != 0) > 0L)
  errors <- list(loading = errors_of(loadings[, at, drop = FALSE], matrix(row(pattern)[at]),
                                     rownames(pattern)))
  if (!has_only_stated(object$latent)) {
    return(errors)
  }
  correlations <- factor_correlation_array(object, chosen)
  c(errors, list(
    factor_correlation = errors_of(correlations$draws[, which(correlations$varies), drop = FALSE],
                                   which(correlations$varies, arr.ind = TRUE)),
    reliability = errors_of(reliability_array(object, chosen)$draws, matrix(seq_len(ncol(pattern))))
  ))
}

# Two factors are hardly distinct if their correlation is more likely than not above this in size
# (Ronkko and Cho 2022).
distinct_correlation <- 0.9

warn_if_factors_alike <- function(object) {
  if (!has_only_stated(object$latent)) {
    return(invisible())
  }
  found <- factor_correlation_array(object, seq_len(draw_count(object)))
  sizes <- found$varies * apply(found$draws, 2L, function(draws) abs(stats::median(draws)))
  if (max(sizes) > distinct_correlation) {
    warn_cgw("distinct", c(
      "The factors {.val {names}} are hardly distinct: their correlation is
       {round(stats::median(found$draws[, which.max(sizes)]), 2L)}.",
      x = if (object$latent$has_cross_loadings) "An item's loading can then be split between them in
                                                 any way.",
      i = "State them as one factor, and compare the fit.",
      i = if (object$latent$has_cross_loadings) "To keep both, use {.code cross_loadings = FALSE}."
    ), names = colnames(object$latent$pattern)[sort(arrayInd(which.max(sizes), dim(sizes)))])
  }
}
