#' Add edges until a graph is decomposable
#'
#' A decomposable graph allows a shape for each vertex, and is sampled fastest. The price is
#' that the added edges' covariances are no longer fixed at zero.
#'
#' Vertices are eliminated by least fill, and edges that turn out to be needless are taken out
#' again. No added edge can be left out, though another choice might need fewer.
#'
#' @inheritParams cgw_graph
#' @returns A [cgw_graph()] with one more element, `added`: a data frame of the new edges, with
#'   columns `from` and `to`.
#' @export
#' @examples
#' square <- data.frame(from = c("a", "b", "c", "d"), to = c("b", "c", "d", "a"))
#' cgw_triangulate(square)$added
cgw_triangulate <- function(graph) {
  graph <- cgw_graph(graph)
  added <- graph$edges[0L, , drop = FALSE]
  if (!graph$decomposable) {
    added <- native("triangulate", native_graph(graph), job = new_job(1L, FALSE))
    raw <- read_graph(graph)
    raw$edges <- rbind(raw$edges, added)
    graph <- with_origin(new_graph(raw), graph)
  }
  graph$added <- data.frame(from = graph$vertices[added[, 1L]], to = graph$vertices[added[, 2L]])
  graph
}
