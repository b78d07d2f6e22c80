# The quantities of factors, as `part_draws()` gives them.

factor_part <- function(object, what, chosen) {
  names <- factor_names(object)
  if (what %in% c("loadings", "standardized_loadings")) {
    return(loadings_part(object, chosen, what == "standardized_loadings"))
  }
  if (is.null(object$latent$pattern)) {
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
  if (what == "reliability") {
    return(list(draws = omega_draws(object, chosen), dimnames = list(names, NULL)))
  }
  list(draws = draw_rows(object$factor_correlation_draws, chosen), dimnames = list(names, names),
       varies = lower.tri(diag(length(names))))
}

loadings_part <- function(object, chosen, is_standardized) {
  pattern <- object$latent$pattern
  stated <- if (!is.null(pattern)) {
    draw_rows(object$pattern_draws, chosen)[, t(matrix(seq_along(pattern), ncol(pattern))),
                                            drop = FALSE]
  }
  draws <- cbind(stated, aligned_loadings(object, chosen))
  if (is_standardized) {
    draws <- draws / c(sqrt(variance_draws(object, chosen)))
  }
  list(draws = draws, dimnames = list(object$graph$vertices, factor_names(object)),
       varies = colSums(draws != 0) > 0L)
}

# McDonald's omega of each factor.
omega_draws <- function(object, chosen) {
  pattern <- object$latent$pattern
  loadings <- loadings_part(object, chosen, FALSE)$draws
  matrix(vapply(seq_len(ncol(pattern)), function(h) {
    items <- which(pattern[, h] > 0)
    own <- loadings[, (h - 1L) * nrow(pattern) + items, drop = FALSE]
    keys <- sign(colMeans(own))
    at <- which(lower.tri(diag(length(items)), diag = TRUE), arr.ind = TRUE)
    weights <- keys[at[, 1L]] * keys[at[, 2L]] * (2 - (at[, 1L] == at[, 2L]))
    covariances <- matrix_draws(object, "covariance", "pairs", matrix(items[at], ncol = 2L), chosen)
    c((own %*% keys)^2 / covariances %*% weights)
  }, numeric(length(chosen))), length(chosen))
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
