# What a result says of the edges and vertices of a graph.

# The posterior mean of a correlation at some pairs. Format 1 has only the mean covariance.
mean_correlations <- function(object, pairs, what = "correlation") {
  if (is.null(object[["covariance"]])) by_pair(object, what, pairs, colMeans) else
    stats::cov2cor(object$covariance)[pairs]
}

# The mean `correlation` at some pairs, with `lower` and `upper` limits if there are draws.
pair_summary <- function(object, pairs, what, prob = 0.95) {
  if (is.null(object[["draws"]])) {
    correlation <- if (is_on_graph(object)) edge_correlations(object) else
      mean_correlations(object, pairs)
    return(data.frame(correlation, lower = NA * correlation, upper = NA * correlation))
  }
  limits <- function(draws) draw_statistics(draws, prob)[c("mean", "lower", "upper"), ]
  stats::setNames(as.data.frame(t(matrix(by_pair(object, what, pairs, limits), 3L))),
                  c("correlation", "lower", "upper"))
}

# The graph with `estimates` for its edges, and the `module` of each vertex.
with_estimates <- function(graph, object, probability = NULL, is_residual = TRUE) {
  graph$estimates <- pair_summary(object, graph$edges,
                                  if (is_residual) "residual_correlation" else "correlation")
  graph$estimates$probability <- probability
  graph$module <- object[["modules"]]$module
  graph
}

# The modules of some edges' `ends`, as a data frame that has no columns if there are no modules.
end_modules <- function(module, ends) {
  columns <- list(from_module = module[ends[, 1L]], to_module = module[ends[, 2L]])
  frame_of(Filter(Negate(is.null), columns), nrow(ends))
}

# The correlations that the mean of the graph's matrix implies.
edge_correlations <- function(object) {
  edges <- object$graph$edges
  if (!has_fixed_zeros(object, "residual")) {
    return(mean_correlations(object, edges, "residual_correlation"))
  }
  entries <- object[["entries"]] %||% entry_moments(object)$mean
  is_variance <- diff(t(entry_positions(object$graph))) == 0L
  sd <- sqrt(entries[is_variance])
  entries[!is_variance] / (sd[edges[, 1L]] * sd[edges[, 2L]])
}

selected_graph <- function(search, edges, is_residual = TRUE) {
  names <- search$graph$vertices
  graph <- new_graph(raw_graph(length(names), edges$ends, if (search$named) names))
  graph$residual <- if (search$factors > 0L && is_residual) TRUE
  graph$covariates <- names(search$data$covariates$frame)
  at <- match(pair_keys(graph$edges), pair_keys(edges$ends))
  with_estimates(graph, search, edges$probability[at], is_residual)
}

# The factors' part of a correlation may fall short of it by this much.
correlation_margin <- 0.05

# The pairs whose correlation may well be above `size`: all of few variables, and of many the edges
# and those that the factors bring near it. No matrix of all pairs is formed.
correlated_pairs <- function(search, size) {
  p <- length(search$graph$vertices)
  if (p <= most_for_all_pairs) {
    return(all_pairs(p))
  }
  loadings <- mean_loadings_root(search)
  found <- lapply(batches(p, p), function(batch) {
    common <- tcrossprod(loadings, loadings[batch, , drop = FALSE])
    at <- which(abs(common) > size - correlation_margin, arr.ind = TRUE)
    cbind(at[, 1L], batch[at[, 2L]])[at[, 1L] < batch[at[, 2L]], , drop = FALSE]
  })
  distinct_pairs(do.call(rbind, c(found, list(search$tally$ends %||% search$graph$edges))))
}
