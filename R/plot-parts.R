# What the plots share.

# Blue and red from ColorBrewer's RdBu, which colour-blind readers can tell apart.
plot_colours <- c(low = "#2166AC", high = "#B2182B", absent = "grey78")

# The most variables whose names stay legible.
most_labels <- 40L

draw_plot <- function(plot) {
  print(plot)
  invisible(plot)
}

plot_theme <- function() {
  ggplot2::theme_minimal() + ggplot2::theme(panel.grid.minor = ggplot2::element_blank())
}

diagram_theme <- function() {
  ggplot2::theme_void() + ggplot2::theme(
    plot.margin = ggplot2::margin(18, 18, 12, 24),
    legend.box.spacing = ggplot2::unit(24, "pt"),
    plot.caption = ggplot2::element_text(margin = ggplot2::margin(t = 12)),
    plot.background = ggplot2::element_rect(fill = "white", colour = NA)
  )
}

signed_scale <- function(aesthetic, title, limit, middle = "white") {
  ggplot2::scale_fill_gradient2(
    title, low = plot_colours[["low"]], mid = middle, high = plot_colours[["high"]],
    limits = c(-limit, limit) * (1 + 1e-9), na.value = plot_colours[["absent"]],
    aesthetics = aesthetic
  )
}

segments_between <- function(nodes, from, to) {
  data.frame(x = nodes$x[from], y = nodes$y[from], xend = nodes$x[to], yend = nodes$y[to])
}

edge_layer <- function(edges, mapping = ggplot2::aes(), ...) {
  ends <- ggplot2::aes(xend = .data$xend, yend = .data$yend)
  ends[names(mapping)] <- mapping
  ggplot2::geom_segment(ends, edges, ...)
}

node_layer <- function(nodes, is_labelled) {
  is_labelled <- rep_len(is_labelled, nrow(nodes))
  list(
    ggplot2::geom_point(data = nodes[!is_labelled, ], colour = "grey15",
                        size = min(1.5, 12 / sqrt(nrow(nodes)))),
    ggplot2::geom_label(ggplot2::aes(label = .data$label), nodes[is_labelled, ],
                        size = if (sum(is_labelled) <= 15L) 3.6 else 2.8, lineheight = 0.9)
  )
}

# A matrix on the graph's vertices, with crosses at the `marked` pairs. It needs a fill scale.
matrix_plot <- function(values, graph, marked = NULL) {
  p <- nrow(values)
  is_small <- p <= most_labels
  shown <- if (is_small) seq_len(p) else neighbourly_order(graph)
  place <- order(shown)
  cells <- data.frame(x = place[col(values)], y = place[row(values)], value = c(values))
  breaks <- if (is_small) seq_len(p)
  labels <- if (is_small) graph$vertices
  crosses <- data.frame(x = place[marked], y = place[marked[, 2:1]])
  fill <- ggplot2::aes(fill = .data$value)
  ggplot2::ggplot(cells, ggplot2::aes(.data$x, .data$y)) +
    (if (is_small) ggplot2::geom_tile(fill, colour = "grey92") else ggplot2::geom_raster(fill)) +
    ggplot2::geom_point(data = crosses, shape = 4L, size = min(3, 30 / p)) +
    ggplot2::scale_x_continuous(NULL, breaks, labels = labels, expand = c(0, 0)) +
    ggplot2::scale_y_reverse(NULL, breaks, labels = labels, expand = c(0, 0)) +
    ggplot2::coord_equal() +
    plot_theme() +
    ggplot2::theme(
      panel.grid = ggplot2::element_blank(),
      axis.text = ggplot2::element_text(size = if (p > 25L) 6 else 9),
      axis.text.x = ggplot2::element_text(angle = 90, hjust = 1, vjust = 0.5)
    )
}

# Vertices by component, the largest first, and within those by densely connected groups.
neighbourly_order <- function(graph) {
  component <- graph$index$component
  groups <- igraph::membership(with_own_seed(1L, igraph::cluster_louvain(graph_as_igraph(graph))))
  order(-tabulate(component)[component], component, as.integer(groups))
}

# Traces of an array of iterations by chains by parameters.
chains_plot <- function(draws, labels) {
  table <- expand.grid(
    draw = seq_len(nrow(draws)), chain = factor(seq_len(ncol(draws))), parameter = labels
  )
  table$value <- c(draws)
  ggplot2::ggplot(table, ggplot2::aes(.data$draw, .data$value, colour = .data$chain)) +
    ggplot2::geom_line(linewidth = 0.25, alpha = 0.8) +
    ggplot2::facet_wrap("parameter", scales = "free_y", ncol = min(2L, length(labels))) +
    ggplot2::scale_colour_viridis_d("Chain", end = 0.9) +
    ggplot2::labs(x = "Draw", y = NULL) +
    plot_theme()
}
