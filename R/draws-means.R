# The posterior of the mean and of the covariates' coefficients.
#
# Chains store its draws, about the least-squares value and in the core's basis, only where rows are
# incomplete, weighted or latent. Otherwise it is normal given the covariance, and drawn on demand.

check_has_means <- function(data) {
  if (is.null(data[["mean"]])) {
    abort_cgw("argument", "This needs the variables' means, which a result from {.arg S} lacks.")
  }
}

# The coefficients in the core's basis, variable by variable, with a row for each of the `chosen`
# draws. Without `chosen`, one row with their posterior mean.
basis_draws <- function(object, chosen = NULL) {
  data <- object$data
  check_has_means(data)
  offset <- chain_offset(data)
  if (nrow(offset) == 0L) {
    return(matrix(0, max(1L, length(chosen)), 0L))
  }
  deviations <- if (!is.null(object[["mean_draws"]])) {
    if (is.null(chosen)) t(colMeans(object$mean_draws, dims = 2L)) else
      draw_rows(object$mean_draws, chosen)
  } else if (is.null(chosen) || inherits(object, "cgw_mle")) {
    if (has_missing(data)) kept_draws(object)
    matrix(0, max(1L, length(chosen)), length(offset))
  } else {
    check_memory(2 * length(chosen) * length(offset), "The draws of the coefficients")
    row_draws(native_draws(object, chosen), "gaps", offset * NA,
              seed = object$seed[[1L]] + seed_offsets[["means"]]) / sqrt(data$n)
  }
  centred(deviations, -offset)
}

coefficient_names <- function(data) {
  data$covariates$columns %||% "(Intercept)"[data$center]
}

# As `basis_draws()`, after `map` has turned each variable's coefficients into something else.
mapped_draws <- function(object, chosen, map) {
  draws <- basis_draws(object, chosen)
  data <- object$data
  p <- length(data$variance)
  # A latent variable's thresholds take the place of its mean.
  draws[, (latent_columns(data) - 1L) * ncol(map) + 1L] <- 0
  t(matrix(map %*% matrix(t(draws), ncol(map), p * nrow(draws)), ncol = nrow(draws)))
}

coefficient_draws <- function(object, chosen = NULL) {
  mapped_draws(object, chosen, object$data$covariates$basis %||% diag(design_size(object$data)))
}

# The mean at the average of the covariates.
mean_draws <- function(object, chosen = NULL) {
  mapped_draws(object, chosen, t(colMeans(design_of(object$data))))
}
