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

# Summaries of the loadings read so many draws: for their axes, and for the variances. Among `many`
# variables each draw costs much, and says much.
summary_draws <- list(many = 500L, axes = c(few = 48L, many = 8L),
                      variances = c(few = 100L, many = 16L))

draws_for_summary <- function(object, of) {
  size <- if (length(object$graph$vertices) > summary_draws$many) "many" else "few"
  spaced(draw_count(object), summary_draws[[of]][[size]])
}

# The first principal axes of the mean of `A A'`, on the correlation scale. `loadings_of()` gives a
# draw's `A`. The draws' factors differ, so that mean can need more axes than each of them has.
mean_loadings_root <- function(object, count = 2L * object$latent$factors,
                               loadings_of = raw_loadings, variances = mean_variances(object)) {
  chosen <- draws_for_summary(object, "axes")
  stacked <- do.call(cbind, lapply(chosen, loadings_of, object = object))
  # Factors that are not in use are left out, but one column must remain.
  stacked <- stacked[, colSums(stacked != 0) > 0L | seq_len(ncol(stacked)) == 1L, drop = FALSE]
  axes <- principal_components(t(stacked / sqrt(variances * length(chosen))), count)
  axes$vectors * rep(sqrt(axes$values), each = nrow(stacked))
}

# The standardised loadings of the factors that users see: the stated ones, and then the learned.
reference_loadings <- function(object) {
  variances <- mean_variances(object)
  cbind(if (stated_count(object$latent) > 0L) stated_reference(object, variances),
        if (learned_count(object$latent) > 0L) rotated_axes(object, variances))
}

stated_reference <- function(object, variances) {
  means <- colMeans(object$pattern_draws, dims = 2L)
  t(matrix(means, stated_count(object$latent))) / sqrt(variances)
}

learned_reference <- function(object) {
  object$reference[, seq_len(object$factors) > stated_count(object$latent), drop = FALSE]
}

# What each draw's learned loadings are rotated towards. They are in the data's units, so this is
# in the inverse units, and the fit of the two is that of standardised loadings.
learned_target <- function(object) {
  learned_reference(object) / sqrt(mean_variances(object))
}

# Under "auto", a factor is shown if its squared loadings add up to this, and to `sqrt(p / df)`.
# Below that, a principal component cannot be told from noise (Baik, Ben Arous and Peche 2005).
least_factor_size <- 0.3

# The learned factors' axes under a varimax rotation, the largest first. Each is turned so that its
# large loadings are positive.
rotated_axes <- function(object, variances) {
  axes <- mean_loadings_root(object, learned_count(object$latent), learned_loadings, variances)
  least <- max(least_factor_size, sqrt(nrow(axes) / object$data$df))
  axes <- rotate_varimax(axes[, !object$latent$is_auto | colSums(axes^2) > least, drop = FALSE])
  axes <- axes[, order(colSums(axes^2), decreasing = TRUE), drop = FALSE]
  unname(divided(axes, ifelse(colSums(axes^3) < 0, -1, 1)))
}

# The posterior means of the variables' variances.
mean_variances <- function(object) {
  if (has_factors(object)) {
    return(colMeans(variance_draws(object, draws_for_summary(object, "variances"))))
  }
  positions <- entry_positions(stored_graph(object))
  entry_moments(object)$mean[positions[, 1L] == positions[, 2L]]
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

# By convention, a smaller standardised loading is not interpreted.
least_main_loading <- 0.3
