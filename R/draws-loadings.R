# Loadings as users see them. The chains' factors have no fixed order, sign or rotation, so each
# draw is rotated towards one reference.

# One draw's loadings on independent factors, with a row for each variable. The first columns stand
# for any stated factors.
raw_loadings <- function(object, draw) {
  cbind(t(matrix(draw_rows(object$loading_draws, draw), object$latent$factors)),
        if (has_sampled_modules(object)) sampled_module_loadings(object, draw))
}

learned_loadings <- function(object, draw) {
  loadings <- raw_loadings(object, draw)
  loadings[, seq_len(ncol(loadings)) > stated_count(object$latent), drop = FALSE]
}

# The principal axes of the mean of `A A'`, on the correlation scale. `loadings_of()` gives `A`.
mean_loadings_root <- function(object, count = 2L * object$latent$factors,
                               loadings_of = raw_loadings) {
  chosen <- spaced(draw_count(object), if (length(object$graph$vertices) > 500L) 8L else 48L)
  stacked <- do.call(cbind, lapply(chosen, loadings_of, object = object))
  stacked <- stacked[, colSums(stacked != 0) > 0L | seq_len(ncol(stacked)) == 1L, drop = FALSE]
  axes <- principal_components(t(stacked / sqrt(mean_variances(object) * length(chosen))), count)
  axes$vectors * rep(sqrt(axes$values), each = nrow(stacked))
}

# The standardised loadings of the factors that users see: the stated ones, and then the learned.
reference_loadings <- function(object) {
  stated <- if (stated_count(object$latent) > 0L) {
    means <- t(matrix(colMeans(object$pattern_draws, dims = 2L), stated_count(object$latent)))
    means / sqrt(mean_variances(object))
  }
  cbind(stated, if (learned_count(object$latent) > 0L) rotated_axes(object))
}

learned_reference <- function(object) {
  object$reference[, seq_len(object$factors) > stated_count(object$latent), drop = FALSE]
}

# What each draw's learned loadings are rotated towards. They are in the data's units, so this is
# in the inverse units, and the fit of the two is that of standardised loadings.
learned_target <- function(object) {
  learned_reference(object) / sqrt(mean_variances(object))
}

# The learned factors' axes under a varimax rotation. Under "auto", only those that stand out from
# the noise.
rotated_axes <- function(object) {
  axes <- mean_loadings_root(object, learned_count(object$latent), learned_loadings)
  kept <- !object$latent$is_auto | colSums(axes^2) > max(0.3, sqrt(nrow(axes) / object$data$df))
  axes <- rotate_varimax(axes[, kept, drop = FALSE])
  axes <- axes[, order(colSums(axes^2), decreasing = TRUE), drop = FALSE]
  unname(divided(axes, ifelse(colSums(axes^3) < 0, -1, 1)))
}

# The posterior means of the variables' variances.
mean_variances <- function(object) {
  if (object$latent$factors == 0L) {
    positions <- if (is_search(object)) cbind(1L, 1L) else entry_positions(object$graph)
    return(entry_moments(object)$mean[positions[, 1L] == positions[, 2L]])
  }
  most <- if (length(object$graph$vertices) > 500L) 16L else 100L
  colMeans(variance_draws(object, spaced(draw_count(object), most)))
}

variance_draws <- function(object, chosen) {
  vertices <- seq_along(object$graph$vertices)
  matrix_draws(object, "covariance", "pairs", cbind(vertices, vertices), chosen)
}

# A matrix with a row for each of the `chosen` draws: its learned loadings, factor by factor, after
# the orthogonal Procrustes rotation towards the reference.
aligned_loadings <- function(object, chosen = seq_len(draw_count(object))) {
  target <- learned_target(object)
  if (ncol(target) == 0L) {
    return(matrix(0, length(chosen), 0L))
  }
  check_memory(length(chosen) * length(target), "The draws of the loadings")
  t(vapply(chosen, function(draw) {
    loadings <- learned_loadings(object, draw)
    c(loadings %*% rotation_to(loadings, target))
  }, c(target)))
}

rotation_to <- function(loadings, target) {
  if (ncol(target) == 0L) {
    return(matrix(0, ncol(loadings), 0L))
  }
  parts <- svd(crossprod(loadings, target))
  tcrossprod(parts$u, parts$v)
}

factor_names <- function(object) {
  stated <- colnames(object$latent$pattern)
  make.unique(c(stated, sprintf("F%d", seq_len(object$factors - length(stated)))))
}

# Each factor's share of the total variance of the standardised variables.
factor_shares <- function(object) {
  stats::setNames(if (object$factors > 0L) colMeans(object$reference^2) else numeric(),
                  factor_names(object))
}
