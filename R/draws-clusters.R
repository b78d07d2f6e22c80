# What the draws say of clusters: the density of their rows, and their effects.

# A density is of a whole cluster, as if it were new. Anything else is of a row, given its cluster's
# effect.
ask_clustered_rows <- function(object, draws, output, rows, estimate, seed, job) {
  clusters <- unique(rows$cluster)
  if (output == "density") {
    return(ask_clusters(object, draws$chosen, "cluster_density", rows, clusters, "draw", seed, job))
  }
  # A category is no linear function of the effect, so its mean needs draws of that.
  is_linear <- output == "scores" || length(latent_columns(object$data)) == 0L
  draws$parameters$effects <- ask_clusters(object, draws$chosen, "effects", rows[["context"]],
                                           clusters, if (is_linear) estimate else "draw", seed, job)
  rows$cluster <- match(rows$cluster, clusters)
  ask_independent_rows(object, draws, output, rows, estimate, seed, job)
}

# The rows of the level between clusters are their effects, so its "gaps" are those.
ask_effect_rows <- function(between, draws, output, rows, estimate, seed, job) {
  effects <- ask_clusters(between$within, draws$chosen, "effects", rows[["context"]], rows$cluster,
                          estimate, seed, job)
  if (output == "gaps") {
    return(effects[, t(matrix(seq_len(ncol(effects)), ncol(rows$values))), drop = FALSE])
  }
  # A row of zeros whose mean is minus the effect has the effect as its deviation.
  draws$parameters$effects <- -effects
  rows$values[] <- 0
  rows$cluster <- seq_along(rows$cluster)
  ask_independent_rows(between, draws, output, rows, estimate, seed, job)
}

# The "cluster_density" or the "effects" of some `clusters` at the `chosen` draws, given their rows
# among the `context`. Effects lie cluster by cluster.
ask_clusters <- function(object, chosen, output, context, clusters, estimate, seed, job) {
  chosen <- chosen %||% seq_len(draw_count(object))
  p <- length(object$graph$vertices)
  check_memory(2 * length(chosen) * p * (p + length(clusters)), "The clusters' effects",
               "Pass fewer clusters at a time as {.arg newdata}.")
  draws <- native_draws(object, chosen)
  between <- matrix_draws(object$between, "covariance", "whole", chosen = chosen)
  draws$parameters$between <- t(matrix(between, p^2))
  # Each cluster also gets an empty row, so that one without any keeps its place.
  own <- which(context$cluster %in% clusters)
  rows <- list(
    values = rbind(context$values[own, , drop = FALSE], matrix(NA_real_, length(clusters), p)),
    design = rbind(context$design[own, , drop = FALSE],
                   matrix(0, length(clusters), design_size(object$data))),
    cluster = c(match(context$cluster[own], clusters), seq_along(clusters)), data = object$data
  )
  ask_independent_rows(object, draws, output, rows, estimate, seed + seed_offsets[["effects"]], job)
}

# So many draws give the mean of an effect to a small share of its standard deviation.
mean_effect_draws <- 200L

# The posterior mean of each fitted cluster's effect, as a matrix of clusters by variables.
mean_effects <- function(object) {
  rows <- read_newdata(object, NULL, NULL)
  effects <- ask_clusters(object, spaced(draw_count(object), mean_effect_draws), "effects",
                          rows$context, seq_along(rows$labels), "mean", object$seed[[1L]],
                          new_job(progress = FALSE))
  t(matrix(colMeans(effects), ncol(rows$values)))
}

# The same matrix in the last draw of the chain with this `state`.
last_effects <- function(state) {
  divided(matrix(state$effects, ncol = length(state$effect_units)), 1 / state$effect_units)
}
