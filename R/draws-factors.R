# The quantities of factors, in the form of `array_draws()`.

# Refuses a quantity that only stated factors have, and only without learned ones.
check_only_stated <- function(object, what) {
  if (stated_count(object$latent) == 0L) {
    abort_cgw("argument", c(
      "{.code what = \"{what}\"} needs a stated measurement model. See {.code ?cgw_measurement}.",
      i = if (what == "factor_correlation") "For learned factors, use
                                  {.code coef(object, \"loadings\", rotation = \"oblimin\")}."
    ))
  }
  if (learned_count(object$latent) > 0L) {
    abort_cgw("argument", c(
      "{.code what = \"{what}\"} needs stated factors without learned ones.",
      i = "Here the learned factors carry what the stated ones share. Use
           {.code update(result, factors = 0)}."
    ))
  }
}

factor_correlation_array <- function(object, chosen) {
  check_only_stated(object, "factor_correlation")
  names <- colnames(object$latent$pattern)
  sets <- object$latent$sets
  list(draws = draw_rows(object$factor_correlation_draws, chosen), dimnames = list(names, names),
       varies = lower.tri(diag(length(names))) & outer(sets, sets, `==`))
}

# A row for each draw, factor by factor. The core stores them variable by variable.
stated_loadings <- function(object, chosen) {
  pattern <- object$latent$pattern
  by_factor <- t(matrix(seq_along(pattern), ncol(pattern)))
  draw_rows(object$pattern_draws, chosen)[, by_factor, drop = FALSE]
}

loadings_array <- function(object, chosen) {
  stated <- if (stated_count(object$latent) > 0L) stated_loadings(object, chosen)
  draws <- cbind(stated, aligned_loadings(object, chosen))
  list(draws = draws, dimnames = list(object$graph$vertices, factor_names(object)),
       varies = colSums(draws != 0) > 0L)
}

standardised_loadings_array <- function(object, chosen) {
  loadings <- loadings_array(object, chosen)
  loadings$draws <- loadings$draws / c(sqrt(variance_draws(object, chosen)))
  loadings
}

# McDonald's omega of each factor `h`: its squared correlation with the sum `k'x` of its items,
# which is `(k' L C e_h)^2 / k' Sigma k`. In a bifactor model that is hierarchical omega.
reliability_array <- function(object, chosen) {
  check_only_stated(object, "reliability")
  omega_array(object, chosen, function(on_factors, covariances, h) covariances[, h]^2)
}

# The share of that sum's variance which all factors explain: `k' L C L' k / k' Sigma k`.
total_reliability_array <- function(object, chosen) {
  check_only_stated(object, "total_reliability")
  omega_array(object, chosen, function(on_factors, covariances, h) {
    rowSums(on_factors * covariances)
  })
}

# `explained()` gives a variance from the sum's loadings `L'k` and its covariances `C L'k`.
omega_array <- function(object, chosen, explained) {
  pattern <- object$latent$pattern
  count <- ncol(pattern)
  # A row for each draw of each factor, and a column for each variable.
  loadings <- matrix(draw_rows(object$pattern_draws, chosen), ncol = nrow(pattern))
  correlations <- array(draw_rows(object$factor_correlation_draws, chosen),
                        c(length(chosen), count, count))
  omegas <- vapply(seq_len(count), function(h) {
    items <- which(pattern[, h] > 0)
    keys <- item_keys(object, items)
    on_factors <- matrix(loadings[, items] %*% keys, ncol = count)
    covariances <- rowSums(correlations * c(on_factors[, rep(seq_len(count), each = count)]),
                           dims = 2L)
    at <- which(lower.tri(diag(length(items)), diag = TRUE), arr.ind = TRUE)
    # An entry below the diagonal stands for two.
    weights <- keys[at[, 1L]] * keys[at[, 2L]] * ifelse(at[, 1L] == at[, 2L], 1, 2)
    entries <- matrix_draws(object, "covariance", "pairs", matrix(items[at], ncol = 2L), chosen)
    explained(on_factors, covariances, h) / c(entries %*% weights)
  }, numeric(length(chosen)))
  list(draws = matrix(omegas, length(chosen)), dimnames = list(colnames(pattern), NULL))
}

# The keys `k` reverse the items that run against the first principal axis of their `L C L'`.
item_keys <- function(object, items) {
  count <- stated_count(object$latent)
  loadings <- stated_reference(object, prior_variances(object$data))[items, , drop = FALSE]
  correlations <- matrix(colMeans(object$factor_correlation_draws, dims = 2L), count)
  ifelse(c(principal_components(tcrossprod(chol(correlations), loadings), 1L)$vectors) < 0, -1, 1)
}

# Learned loadings under the oblimin rotation, with their `factor_correlation`.
oblique_loadings <- function(loadings, object) {
  if (!is.null(object$latent$pattern)) {
    abort_cgw("argument", "Stated factors are not rotated.")
  }
  correlation <- diag(ncol(loadings))
  if (ncol(loadings) > 1L) {
    rlang::check_installed("GPArotation", "for an oblique rotation.")
    rotation <- GPArotation::oblimin(object$reference, maxit = 10000L)$Th
    loadings[] <- loadings %*% t(solve(rotation))
    correlation <- crossprod(rotation)
  }
  structure(loadings, share = NULL,
            factor_correlation = `dimnames<-`(correlation, rep(list(colnames(loadings)), 2L)))
}
