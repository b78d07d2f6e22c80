# Showing a graph, and handing it to other packages.

describe_graph <- function(graph) {
  kind <- if (!graph$decomposable) {
    "not decomposable"
  } else if (!graph$homogeneous) {
    "decomposable"
  } else if (all(graph$index$kind == "hasse")) {
    "homogeneous, in a Hasse order"
  } else {
    "homogeneous, not in a Hasse order"
  }
  parts <- max(graph$index$component)
  toString(c(
    counted(length(graph$vertices), "vertex", "vertices"),
    counted(nrow(graph$edges), "edge"),
    if (parts > 1L) counted(parts, "component"),
    kind
  ))
}

#' @export
print.cgw_graph <- function(x, ...) {
  check_format(x)
  print_fields(
    paste0("Covariance graph", if (isTRUE(x$residual)) " of residuals", ": ", describe_graph(x)),
    Order = if (x$decomposable) some_of(x$order, 10L),
    Cliques = if (x$decomposable) {
      paste0(big(length(x$cliques)), ", the largest of size ", max(lengths(x$cliques)))
    },
    "Chordless cycle" = if (!x$decomposable) some_of(x$cycle, 10L),
    "Added edges" = if (NROW(x$added) > 0L) some_of(paste(x$added$from, "-", x$added$to))
  )
  invisible(x)
}

#' @export
as.matrix.cgw_graph <- function(x, ..., sparse = FALSE) {
  check_dots(...)
  entries_to_matrix(rep(1, nrow(x$edges)), x$edges, x$vertices, check_flag(sparse))
}

#' @export
as.data.frame.cgw_graph <- function(x, ...) {
  data.frame(from = x$vertices[x$edges[, 1L]], to = x$vertices[x$edges[, 2L]])
}

#' @rawNamespace S3method(igraph::as.igraph, cgw_graph, graph_as_igraph)
graph_as_igraph <- function(x, ...) {
  graph <- igraph::make_empty_graph(length(x$vertices), directed = FALSE)
  graph <- igraph::add_edges(graph, c(t(x$edges)))
  if (x$named) igraph::set_vertex_attr(graph, "name", value = x$vertices) else graph
}

# With each edge's `correlation`, which with factors is that of the residuals, and in a search its
# `probability`. Neither is called `weight`, since igraph's layouts need those to be positive.
#' @rawNamespace S3method(igraph::as.igraph, cgw_mle, result_as_igraph)
result_as_igraph <- function(x, ...) {
  x <- check_format(x)
  graph <- igraph::set_edge_attr(graph_as_igraph(x$graph), "correlation",
                                 value = edge_correlations(x))
  if (is_search(x)) igraph::set_edge_attr(graph, "probability", value = x$inclusion[x$graph$edges])
  else graph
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
