# What a result says of the edges and vertices of a graph.

# The posterior mean of a correlation at some pairs. Format 1 has only the mean covariance.
mean_correlations <- function(object, pairs, what = "correlation") {
  if (is.null(object[["covariance"]])) by_pair(object, what, pairs, colMeans) else
    stats::cov2cor(object$covariance)[pairs]
}

# The mean `correlation` at some pairs, with `lower` and `upper` limits if there are draws.
pair_summary <- function(object, pairs, what, prob = 0.95) {
  if (is.null(object[["draws"]])) {
    correlation <- if (is_search(object)) mean_correlations(object, pairs) else
      edge_correlations(object)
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

end_modules <- function(module, ends) {
  columns <- if (!is.null(module)) list(from_module = module[ends[, 1L]],
                                        to_module = module[ends[, 2L]])
  structure(as.list(columns), class = "data.frame", row.names = seq_len(nrow(ends)),
            names = as.character(names(columns)))
}

# The correlations that the mean of the graph's matrix implies.
edge_correlations <- function(object) {
  edges <- object$graph$edges
  if (is_search(object)) {
    return(mean_correlations(object, edges, "residual_correlation"))
  }
  entries <- object[["entries"]] %||% entry_moments(object)$mean
  is_variance <- diff(t(entry_positions(object$graph))) == 0L
  sd <- sqrt(entries[is_variance])
  entries[!is_variance] / (sd[edges[, 1L]] * sd[edges[, 2L]])
}
