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
    paste("Covariance graph:", describe_graph(x)),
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

#' @rawNamespace S3method(igraph::as.igraph, cgw_graph, graph_as_igraph)
graph_as_igraph <- function(x, ...) {
  graph <- igraph::make_empty_graph(length(x$vertices), directed = FALSE)
  graph <- igraph::add_edges(graph, c(t(x$edges)))
  if (x$named) igraph::set_vertex_attr(graph, "name", value = x$vertices) else graph
}
