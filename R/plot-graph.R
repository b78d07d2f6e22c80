#' Plot a graph
#'
#' The plot is a ggplot. `plot()` draws it, and `ggplot2::autoplot()` only returns it.
#'
#' @param x A [cgw_graph()].
#' @param type A string: the `"graph"`, or the `"hasse"` diagram of a homogeneous one.
#' @inheritParams plot.cgw_fit
#' @returns The ggplot, invisibly.
#' @export
#' @examples
#' plot(yeast$graph, layout = "force")
#' plot(cgw_graph("a ~~ b + c + d; b ~~ c"), "hasse")
plot.cgw_graph <- function(x, type = c("graph", "hasse"), ..., layout = "auto", group = NULL,
                           labels = NULL, title = NULL) {
  check_dots(...)
  draw_plot(graph_plot(x, type, layout = layout, group = group, labels = labels, title = title))
}

#' @rawNamespace S3method(ggplot2::autoplot, cgw_graph, graph_plot)
graph_plot <- function(object, type = "graph", ..., layout = "auto", group = NULL, labels = NULL,
                       title = NULL) {
  check_dots(...)
  look <- read_look(check_format(object), layout, group, labels)
  draw <- if (check_option(type, c("graph", "hasse")) == "graph") network_plot else hasse_plot
  with_title(draw(object, look), title)
}
