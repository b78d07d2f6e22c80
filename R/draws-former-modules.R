# Results of formats 3 and 4 sampled their modules as factors, and pooled several starts in a chain.
# They keep those draws, and this reads them.

has_sampled_modules <- function(object) {
  !is.null(object[["module_draws"]])
}

start_count <- function(object) {
  object[["starts"]] %||% 1L
}

# One draw's loadings on its modules.
sampled_module_loadings <- function(object, draw) {
  modules <- c(draw_rows(object$module_draws, draw))
  outer(modules, seq_len(max(modules)), `==`) * c(draw_rows(object$module_loading_draws, draw))
}

# For each listed module, a column that picks its factor among the `loadings` of a draw, with its
# sign. The column is zero if the draw lacks the module.
sampled_module_weights <- function(object, draw, loadings) {
  module <- object$modules$module
  weights <- matrix(0, ncol(loadings), max(module, na.rm = TRUE))
  labels <- c(draw_rows(object$module_draws, draw))
  members <- which(matched_labels(labels, replace(module, is.na(module), 0L)) == module)
  factors <- cbind(object$latent$factors + labels[members], module[members])
  agreement <- loadings[cbind(members, factors[, 1L])] * object$modules$loading[members]
  weights[factors] <- sign(stats::ave(agreement, module[members]))
  weights
}

# A draw's module matches a listed one only if they share this much of their joint members.
least_overlap <- 0.2

# One draw's `labels` in the numbers of `module`, with zero for none. Each of the draw's modules
# takes the number of the one that it overlaps most, unless another of them overlaps that more.
matched_labels <- function(labels, module) {
  shared <- table(factor(labels, seq_len(max(labels))), factor(module, seq_len(max(module))))
  sizes <- outer(tabulate(labels, max(labels)), tabulate(module), `+`)
  overlap <- unclass(shared) / pmax(1, sizes - shared)
  best <- max.col(overlap, "first")
  size <- overlap[cbind(seq_along(best), best)]
  ranking <- order(-size)
  best[c(ranking[duplicated(best[ranking])], which(size < least_overlap))] <- 0L
  c(0L, best)[labels + 1L]
}

# Before format 3 each loading had a spike and slab, and before format 5 the chains sampled modules.
# Draws from two priors must not mix.
has_former_factors <- function(object) {
  has_factors(object) && is.null(object[["model"]]) || has_sampled_modules(object)
}
