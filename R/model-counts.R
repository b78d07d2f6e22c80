# The kinds of factor that a model has.

stated_count <- function(latent) {
  ncol(latent$pattern) %||% 0L
}

# The learned factors that the chains have room for.
learned_count <- function(latent) {
  latent$factors - stated_count(latent)
}

has_only_stated <- function(latent) {
  stated_count(latent) > 0L && learned_count(latent) == 0L
}

has_factors <- function(object) {
  isTRUE(object$latent$factors > 0L)
}

# The pairs of stated factors that are in the same one of their `sets`.
correlated_factors <- function(sets) {
  pairs <- all_pairs(length(sets))
  pairs[sets[pairs[, 1L]] == sets[pairs[, 2L]], , drop = FALSE]
}
