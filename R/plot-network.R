# Drawing a graph.

diagram_theme <- function() {
  ggplot2::theme_void() + ggplot2::theme(
    plot.margin = ggplot2::margin(14, 18, 12, 24),
    legend.box.spacing = ggplot2::unit(24, "pt"), legend.key.size = ggplot2::unit(11, "pt"),
    plot.title = ggplot2::element_text(margin = ggplot2::margin(b = 8)),
    plot.subtitle = ggplot2::element_text(margin = ggplot2::margin(b = 8)),
    plot.caption = ggplot2::element_text(margin = ggplot2::margin(t = 12)),
    plot.caption.position = "plot", plot.title.position = "plot",
    plot.background = ggplot2::element_rect(fill = "white", colour = NA)
  )
}

# `correlation` and `unsure` have a value for each edge, and `note` explains the second.
network_plot <- function(graph, look, correlation = NULL, unsure = FALSE, note = NULL,
                         min_correlation = NULL) {
  p <- length(graph$vertices)
  edges <- data.frame(from = graph$edges[, 1L], to = graph$edges[, 2L])
  edges$correlation <- correlation
  edges$dashes <- rep_len(ifelse(unsure, "22", "solid"), nrow(edges))
  edges$strength <- abs(correlation %||% rep(0.5, nrow(edges)))
  # Past a few edges at each vertex, a drawing shows nothing.
  cut <- min_correlation %||%
    if (p > 12L && nrow(edges) > 3L * p) sort(edges$strength, decreasing = TRUE)[[3L * p]] else 0
  edges <- edges[edges$strength >= cut | is.null(correlation), ]
  edges <- edges[order(edges$strength), ]
  degree <- tabulate(c(edges$from, edges$to), p)
  shown <- which(degree > 0L | p <= 40L | nrow(edges) == 0L | !identical(look$layout, "auto"))
  nodes <- network_nodes(shown, edges, degree, look)
  edges <- cbind(edges, segments_between(nodes, match(edges$from, shown), match(edges$to, shown)))
  ggplot2::ggplot(nodes, ggplot2::aes(.data$x, .data$y)) +
    edge_layers(edges, nrow(nodes), isTRUE(graph$residual)) +
    node_layers(nodes) +
    ggplot2::coord_equal(clip = "off") +
    diagram_theme() +
    ggplot2::labs(subtitle = if (nrow(graph$edges) == 0L) {
      paste0("No edges", if (isTRUE(graph$residual)) " remain after the factors")
    } else if (isTRUE(graph$residual)) {
      "Residuals, after the factors"
    }) +
    caption(
      if (any(edges$dashes != "solid")) note,
      if (nrow(edges) < nrow(graph$edges)) {
        sprintf("Showing the %s of %s that are at least %.2f in size", big(nrow(edges)),
                counted(nrow(graph$edges), "edge"), cut)
      },
      if (length(shown) < p) paste(counted(p - length(shown), "variable"), "without edges left out")
    )
}

network_nodes <- function(shown, edges, degree, look) {
  look$group <- look$group[shown]
  if (is.matrix(look$layout)) {
    look$layout <- look$layout[shown, , drop = FALSE]
  }
  ends <- cbind(match(edges$from, shown), match(edges$to, shown))
  points <- graph_layout(length(shown), ends, edges$strength, look)
  nodes <- data.frame(x = points[, 1L], y = points[, 2L], label = look$labels[shown])
  nodes$group <- look$group
  # Where not all names fit, the best connected vertices keep theirs, unless edges would hide them.
  nodes$is_labelled <- if (!is.na(look$are_shown)) look$are_shown else
    length(shown) <= 40L |
      rank(-degree[shown], ties.method = "first") <= 25L & degree[shown] %in% 1:4
  nodes[order(degree[shown], decreasing = TRUE), "priority"] <- seq_along(shown)
  nodes
}

segments_between <- function(nodes, from, to) {
  data.frame(x = nodes$x[from], y = nodes$y[from], xend = nodes$x[to], yend = nodes$y[to])
}

edge_layers <- function(edges, size, is_residual = FALSE) {
  thickness <- min(1, max(0.35, 4 / sqrt(size)))
  what <- if (is_residual) "residual_correlation" else "correlation"
  if (length(edges$correlation) == 0L) {
    return(ggplot2::geom_segment(ggplot2::aes(xend = .data$xend, yend = .data$yend), edges,
                                 colour = "grey55", linewidth = 0.5 * thickness))
  }
  list(
    ggplot2::geom_segment(ggplot2::aes(
      xend = .data$xend, yend = .data$yend, colour = .data$correlation,
      linewidth = .data$strength, linetype = .data$dashes
    ), edges),
    signed_scale("colour", quantity_title(what), 1, "grey80"),
    ggplot2::scale_linetype_identity(),
    ggplot2::scale_linewidth(range = c(0.4, 2.2) * thickness, limits = c(0, 1 + 1e-9),
                             guide = "none")
  )
}

# Fills and colours are spelt out, since ggplot2 4 takes its defaults from the theme.
node_layers <- function(nodes) {
  count <- nrow(nodes)
  is_boxed <- nodes$is_labelled & count <= 40L
  has_groups <- !is.null(nodes$group)
  nodes$group <- nodes$group %||% factor("")
  named <- nodes[nodes$is_labelled & !is_boxed, ]
  fills <- if (has_groups) group_colours(nodes$group, if (any(is_boxed)) 85 else 60) else
    if (any(is_boxed)) "white" else "grey20"
  list(
    ggplot2::geom_point(ggplot2::aes(fill = .data$group), nodes, shape = 21L, colour = "grey20",
                        stroke = 0.2, size = min(2.5, 30 / sqrt(count))),
    ggplot2::geom_label(
      ggplot2::aes(label = .data$label, fill = .data$group), nodes[is_boxed, ], colour = "grey10",
      size = max(2.4, min(3.6, 14 / sqrt(count))), show.legend = FALSE,
      label.padding = ggplot2::unit(0.2, "lines")
    ),
    ggplot2::geom_text(ggplot2::aes(label = .data$label), named[order(named$priority), ],
                       colour = "black", size = 2.4, vjust = -0.6, check_overlap = TRUE),
    ggplot2::scale_fill_manual(
      name = NULL, values = fills,
      guide = if (has_groups) ggplot2::guide_legend(override.aes = list(size = 4)) else "none"
    )
  )
}
