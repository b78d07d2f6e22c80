#' Plot a graph or a search
#'
#' Each plot is a ggplot. `plot()` draws it, and `ggplot2::autoplot()` only returns it.
#'
#' @param x A [cgw_graph()] or a [cgw_search()].
#' @param type A string. For a graph, `"graph"` or its `"hasse"` diagram. For a search, the median
#'   `"graph"` with edges by model-averaged correlation, the matrix of `"inclusion"` probabilities,
#'   or the `"trace"` of the number of edges.
#' @param ... Nothing.
#' @returns The ggplot, invisibly.
#' @export
#' @examples
#' plot(yeast$graph)
#' plot(cgw_graph(data.frame(from = c("a", "a", "a", "b"), to = c("b", "c", "d", "c"))), "hasse")
#' plot(cgw_search(S = yeast$S, n = yeast$n, seed = 1), "inclusion")
plot.cgw_graph <- function(x, type = c("graph", "hasse"), ...) {
  draw_plot(graph_plot(x, type, ...))
}

#' @rawNamespace S3method(ggplot2::autoplot, cgw_graph, graph_plot)
graph_plot <- function(object, type = "graph", ...) {
  check_dots(...)
  check_format(object)
  type <- check_option(type, c("graph", "hasse"))
  if (type == "graph") network_plot(object) else hasse_plot(object)
}

#' @rdname plot.cgw_graph
#' @export
plot.cgw_search <- function(x, type = c("graph", "inclusion", "trace"), ...) {
  draw_plot(search_plot(x, type, ...))
}

#' @rawNamespace S3method(ggplot2::autoplot, cgw_search, search_plot)
search_plot <- function(object, type = "graph", ...) {
  check_dots(...)
  graph <- check_format(object)$graph
  switch(
    check_option(type, c("graph", "inclusion", "trace")),
    graph = {
      unsure <- object$inclusion[graph$edges] < 0.9
      network_plot(graph, coef(object, "correlation")[graph$edges], unsure) +
        ggplot2::labs(caption = if (any(unsure)) "Dashed: probability from 0.5 to 0.9")
    },
    inclusion = matrix_plot(`diag<-`(object$inclusion, NA), graph) +
      ggplot2::scale_fill_gradient("Edge\nprobability", low = "white", high = plot_colours[["low"]],
                                   limits = 0:1, na.value = plot_colours[["absent"]]),
    trace = chains_plot(array(object$sizes, c(dim(object$sizes), 1L)), "Number of edges")
  )
}

# Lays out each component alone and packs them in rows, the largest first.
graph_layout <- function(graph) {
  component <- graph$index$component
  network <- graph_as_igraph(graph)
  members <- split(seq_along(component), component)
  members <- members[order(lengths(members), decreasing = TRUE)]
  sides <- sqrt(lengths(members))
  # Unlabelled lone vertices need little room.
  sides[lengths(members) == 1L & length(component) > most_labels] <- 0.4
  width <- max(sides[[1L]], 1.15 * sqrt(sum(sides^2)))
  layout <- matrix(0, length(component), 2L)
  corner <- c(0, 0)
  height <- sides[[1L]]
  for (i in seq_along(members)) {
    if (corner[[1L]] + sides[[i]] > width) {
      corner <- c(0, corner[[2L]] + height)
      height <- sides[[i]]
    }
    own <- component_layout(network, members[[i]]) * (sides[[i]] - 0.7)
    layout[members[[i]], ] <- centred(own, -(corner + c(sides[[i]], height) / 2))
    corner[[1L]] <- corner[[1L]] + sides[[i]]
  }
  data.frame(x = layout[, 1L], y = -layout[, 2L], label = graph$vertices)
}

# Coordinates from -0.5 to 0.5. Edges of small dense graphs overlap least on a circle.
component_layout <- function(network, members) {
  size <- length(members)
  if (size <= 2L) {
    return(cbind(0, seq_len(size) - (size + 1) / 2))
  }
  part <- igraph::induced_subgraph(network, members)
  points <- if (size <= 12L && igraph::ecount(part) > 1.5 * size) {
    igraph::layout_in_circle(part)
  } else {
    layout <- if (size <= 1000L) igraph::layout_with_kk else igraph::layout_with_fr
    with_own_seed(1L, layout(part))
  }
  ranges <- apply(points, 2L, range)
  centred(points, colMeans(ranges)) / max(diff(ranges))
}

# `correlation` and `unsure` have a value for each edge.
network_plot <- function(graph, correlation = NULL, unsure = FALSE) {
  nodes <- graph_layout(graph)
  edges <- segments_between(nodes, graph$edges[, 1L], graph$edges[, 2L])
  is_small <- nrow(nodes) <= most_labels
  plot <- ggplot2::ggplot(edges, ggplot2::aes(.data$x, .data$y))
  if (length(correlation) == 0L) {
    plot <- plot + edge_layer(edges, colour = "grey45", linewidth = if (is_small) 0.6 else 0.25)
  } else {
    edges$correlation <- correlation
    edges$dashes <- ifelse(unsure, "22", "solid")
    plot <- plot +
      edge_layer(edges[order(abs(correlation)), ], ggplot2::aes(
        colour = .data$correlation, linewidth = abs(.data$correlation), linetype = .data$dashes
      )) +
      signed_scale("colour", "Correlation", 1, middle = "grey75") +
      ggplot2::scale_linetype_identity() +
      ggplot2::scale_linewidth(range = if (is_small) c(0.4, 2.2) else c(0.15, 0.8), limits = 0:1,
                               guide = "none")
  }
  plot + node_layer(nodes, is_small) + ggplot2::coord_equal(clip = "off") + diagram_theme()
}

hasse_plot <- function(graph) {
  if (!graph$homogeneous) {
    abort_cgw("not_hasse", "Only a homogeneous graph has a Hasse diagram, and this one is not.")
  }
  parent <- graph$hasse$parent
  child <- which(!is.na(parent))
  # Each leaf gets one unit of width. Parents precede their children.
  width <- as.double(!seq_along(parent) %in% parent)
  for (node in rev(child)) {
    width[[parent[[node]]]] <- width[[parent[[node]]]] + width[[node]]
  }
  depth <- left <- free <- numeric(length(parent))
  roots <- which(is.na(parent))
  left[roots] <- free[roots] <- cumsum(width[roots]) - width[roots]
  for (node in child) {
    above <- parent[[node]]
    depth[[node]] <- depth[[above]] + 1
    left[[node]] <- free[[node]] <- free[[above]]
    free[[above]] <- free[[above]] + width[[node]]
  }
  labels <- vapply(graph$hasse$nodes, function(members) {
    if (length(members) > 4L) members <- c(members[1:3], paste0("+", length(members) - 3L))
    paste(members, collapse = "\n")
  }, "")
  nodes <- data.frame(x = left + width / 2, y = -depth, label = labels)
  ggplot2::ggplot(nodes, ggplot2::aes(.data$x, .data$y)) +
    edge_layer(segments_between(nodes, parent[child], child), colour = "grey45", linewidth = 0.4) +
    node_layer(nodes, width >= sum(width[roots]) / 16) +
    ggplot2::coord_cartesian(clip = "off") +
    diagram_theme()
}
