# Aligning the draws of stated factors.
#
# The posterior is the same if a factor changes its sign, and nearly so if two close factors trade
# places by way of cross-loadings. Means of such draws would cancel, so each draw is relabelled.

# The result with aligned `pattern_draws` and `factor_correlation_draws`. The covariance of each
# draw stays as it was.
with_aligned_factors <- function(object) {
  count <- stated_count(object$latent)
  if (count == 0L) {
    return(object)
  }
  draws <- list(
    loadings = array(object$pattern_draws, c(draw_count(object), rev(dim(object$latent$pattern)))),
    correlations = array(object$factor_correlation_draws, c(draw_count(object), count, count))
  )
  sd <- sqrt(prior_variances(object$data))
  if (object$latent$has_cross_loadings) {
    draws <- matched_to_pattern(draws, object$latent, sd)
  }
  for (h in seq_len(count)) {
    own <- indicator_positions(object$latent$pattern, h)
    signs <- factor_signs(divided(matrix(draws$loadings[, h, own], ncol = length(own)), sd[own]))
    draws$loadings[, h, ] <- signs * draws$loadings[, h, ]
    turned <- signs * draws$correlations[, h, -h]
    draws$correlations[, h, -h] <- draws$correlations[, -h, h] <- turned
  }
  object$pattern_draws[] <- draws$loadings
  object$factor_correlation_draws[] <- draws$correlations
  object
}

# In the order in which they were stated.
indicator_positions <- function(pattern, factor) {
  own <- which(pattern[, factor] > 0)
  own[order(pattern[own, factor])]
}

# Two correlated factors trade places in the draws in which that puts more of their squared
# standardised loadings on the stated pattern. Each trade raises that sum, so the loop ends.
matched_to_pattern <- function(draws, latent, sd) {
  weights <- (latent$pattern > 0) / sd^2
  is_settled <- FALSE
  while (!is_settled) {
    is_settled <- TRUE
    for (two in asplit(correlated_factors(latent$sets), 1L)) {
      gaps <- draws$loadings[, two[[2L]], ]^2 - draws$loadings[, two[[1L]], ]^2
      at <- which(gaps %*% (weights[, two[[1L]]] - weights[, two[[2L]]]) > 0)
      draws$loadings[at, two, ] <- draws$loadings[at, rev(two), ]
      draws$correlations[at, two, ] <- draws$correlations[at, rev(two), ]
      draws$correlations[at, , two] <- draws$correlations[at, , rev(two)]
      is_settled <- is_settled && length(at) == 0L
    }
  }
  draws
}

# An indicator sets its factor's sign only if so large a share of the draws agree on its own.
sure_sign <- 0.99

# By draw, the sign that turns a factor's standardised `loadings` towards their first principal
# axis, which no change of sign affects. The axis points the way of the first sure indicator, or
# else of the largest.
factor_signs <- function(loadings) {
  axis <- principal_components(loadings, 1L)$vectors
  signs <- ifelse(c(loadings %*% axis) < 0, -1, 1)
  agreement <- colMeans(divided(signs * loadings, ifelse(c(axis) < 0, -1, 1)) > 0)
  marker <- c(which(agreement >= sure_sign), which.max(abs(axis)))[[1L]]
  if (axis[[marker]] < 0) -signs else signs
}
