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
  names <- factor_names(object)
  list(draws = draw_rows(object$factor_correlation_draws, chosen), dimnames = list(names, names),
       varies = lower.tri(diag(length(names))))
}

loadings_array <- function(object, chosen) {
  pattern <- object$latent$pattern
  # The core stores them variable by variable.
  stated <- if (!is.null(pattern)) {
    by_factor <- t(matrix(seq_along(pattern), ncol(pattern)))
    draw_rows(object$pattern_draws, chosen)[, by_factor, drop = FALSE]
  }
  draws <- cbind(stated, aligned_loadings(object, chosen))
  list(draws = draws, dimnames = list(object$graph$vertices, factor_names(object)),
       varies = colSums(draws != 0) > 0L)
}

standardised_loadings_array <- function(object, chosen) {
  loadings <- loadings_array(object, chosen)
  loadings$draws <- loadings$draws / c(sqrt(variance_draws(object, chosen)))
  loadings
}

# McDonald's omega of each factor: `(k'l)^2 / k'Sigma k`, where `l` has the loadings of its items
# and the keys `k` reverse those that load negatively.
reliability_array <- function(object, chosen) {
  check_only_stated(object, "reliability")
  pattern <- object$latent$pattern
  loadings <- loadings_array(object, chosen)$draws
  omegas <- vapply(seq_len(ncol(pattern)), function(h) {
    items <- which(pattern[, h] > 0)
    own <- loadings[, (h - 1L) * nrow(pattern) + items, drop = FALSE]
    keys <- sign(colMeans(own))
    at <- which(lower.tri(diag(length(items)), diag = TRUE), arr.ind = TRUE)
    # An entry below the diagonal stands for two.
    weights <- keys[at[, 1L]] * keys[at[, 2L]] * ifelse(at[, 1L] == at[, 2L], 1, 2)
    covariances <- matrix_draws(object, "covariance", "pairs", matrix(items[at], ncol = 2L), chosen)
    c((own %*% keys)^2 / covariances %*% weights)
  }, numeric(length(chosen)))
  list(draws = matrix(omegas, length(chosen)), dimnames = list(factor_names(object), NULL))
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
