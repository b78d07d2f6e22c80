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
    "Added edges" = if (NROW(x$added) > 0L) some_of(paste(x$added$from, "-", x$added$to)),
    Estimates = if (NROW(x$estimates) > 0L) "as.data.frame() lists the edges with their intervals"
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
  ends <- list(from = x$vertices[x$edges[, 1L]], to = x$vertices[x$edges[, 2L]])
  data.frame(c(ends, x[["estimates"]], end_modules(x[["module"]], x$edges)))
}

#' @rawNamespace S3method(igraph::as.igraph, cgw_graph, graph_as_igraph)
graph_as_igraph <- function(x, ...) {
  graph <- igraph::make_empty_graph(length(x$vertices), directed = FALSE)
  graph <- igraph::add_edges(graph, c(t(x$edges)))
  for (name in names(x[["estimates"]])) {
    graph <- igraph::set_edge_attr(graph, name, value = x$estimates[[name]])
  }
  if (!is.null(x[["module"]])) {
    graph <- igraph::set_vertex_attr(graph, "module", value = x$module)
  }
  if (x$named) igraph::set_vertex_attr(graph, "name", value = x$vertices) else graph
}

# With each edge's `correlation`, which with factors is that of the residuals, and in a search its
# `probability`. Neither is called `weight`, since igraph's layouts need those to be positive.
#' @rawNamespace S3method(igraph::as.igraph, cgw_mle, result_as_igraph)
result_as_igraph <- function(x, ...) {
  x <- check_format(x)
  graph_as_igraph(with_estimates(x$graph, x, x[["inclusion"]][x$graph$edges]))
}
