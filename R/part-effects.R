# The clusters' effects, which are the rows of the level between clusters.

effects_part <- function() {
  list(
    is_in = function(object) isTRUE(object$data$of_clusters),

    read_data = function(reading) {
      reading$data$of_clusters <- reading$of_clusters
      reading$data$within_lacks_scale <- reading$within_lacks_scale
      reading
    },

    held_rows = function(object) object$data$n,
    changes_scale = function(object) object$data$within_lacks_scale,
    has_latent_rows = TRUE,
    settings = list(effects = list(is_latent = TRUE)),

    ask_rows = ask_effect_rows,
    most_row_draws = clusters_part()$most_row_draws,
    row_means = function(means, object) mean_effects(object$within),
    latent_rows = function(x, object, chain) last_effects(object$state[[chain]])
  )
}
