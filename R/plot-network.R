# Drawing a graph, and the Hasse diagram of a homogeneous one.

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
    ggplot2::labs(subtitle = if (isTRUE(graph$residual)) "Residuals, after the factors") +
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
  # Where not all names fit, the best connected vertices keep theirs.
  nodes$is_labelled <- if (!is.na(look$are_shown)) look$are_shown else
    length(shown) <= 120L | rank(-degree[shown], ties.method = "first") <= 25L & degree[shown] > 0L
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
  is_boxed <- nodes$is_labelled & count <= 120L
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
      size = max(1.9, min(3.6, 14 / sqrt(count))), show.legend = FALSE,
      label.padding = ggplot2::unit(if (count <= 40L) 0.2 else 0.1, "lines")
    ),
    ggplot2::geom_text(ggplot2::aes(label = .data$label), named[order(named$priority), ],
                       colour = "black", size = 2.4, vjust = -0.6, check_overlap = TRUE),
    ggplot2::scale_fill_manual(
      name = NULL, values = fills,
      guide = if (has_groups) ggplot2::guide_legend(override.aes = list(size = 4)) else "none"
    )
  )
}

# The most lines of text in a Hasse diagram.
most_hasse_rows <- 36L

# The roots are on the left, so that names can lie one below another.
hasse_plot <- function(graph, look) {
  if (!graph$homogeneous) {
    abort_cgw("not_hasse", "Only a homogeneous graph has a Hasse diagram, and this one is not.")
  }
  tree <- hasse_tree(graph, look)
  parent <- tree$parent
  child <- which(!is.na(parent))
  # Each leaf gets one unit of height. Parents precede their children.
  height <- as.double(!seq_along(parent) %in% parent)
  for (node in rev(child)) {
    height[[parent[[node]]]] <- height[[parent[[node]]]] + height[[node]]
  }
  depth <- top <- free <- numeric(length(parent))
  roots <- which(is.na(parent))
  roots <- roots[order(height[roots], decreasing = TRUE)]
  top[roots] <- free[roots] <- cumsum(height[roots]) - height[roots]
  for (node in child) {
    above <- parent[[node]]
    depth[[node]] <- depth[[above]] + 1
    top[[node]] <- free[[node]] <- free[[above]]
    free[[above]] <- free[[above]] + height[[node]]
  }
  nodes <- data.frame(x = depth, y = -(top + pmin(top + height, most_hasse_rows)) / 2,
                      label = tree$label)
  is_shown <- top < most_hasse_rows
  child <- child[is_shown[child]]
  ggplot2::ggplot(nodes[is_shown, ], ggplot2::aes(.data$x, .data$y)) +
    edge_layers(segments_between(nodes, parent[child], child), 1L) +
    ggplot2::geom_label(ggplot2::aes(label = .data$label), fill = "white", colour = "grey10",
                        size = if (sum(height[roots]) <= 15L) 3.4 else 2.4,
                        label.padding = ggplot2::unit(0.15, "lines")) +
    ggplot2::scale_x_continuous(expand = ggplot2::expansion(add = c(0.3, 0.8))) +
    diagram_theme() +
    caption("Variables have edges within their node and to all nodes below it, on the right",
            if (!all(is_shown)) paste(counted(sum(tree$size[!is_shown]), "variable"), "left out"))
}

# The `parent`, `label` and `size` of each node. In a large diagram, leaves with one parent merge.
hasse_tree <- function(graph, look) {
  parent <- graph$hasse$parent
  members <- lapply(graph$hasse$nodes, function(names) look$labels[match(names, graph$vertices)])
  listed <- function(names) {
    more <- length(names) - 3L
    paste0(toString(utils::head(names, 3L)), if (more > 0L) paste(" +", more))
  }
  tree <- data.frame(parent = parent, label = vapply(members, listed, ""), size = lengths(members))
  leaves <- setdiff(seq_along(parent), parent)
  if (length(leaves) <= most_hasse_rows) {
    return(tree)
  }
  # Whole cliques are worth more room than single variables.
  families <- split(leaves, paste(parent[leaves], tree$size[leaves] > 1L & is.na(parent[leaves])))
  families <- families[lengths(families) > 1L & names(families) != "NA TRUE"]
  for (family in families) {
    tree$label[[family[[1L]]]] <- paste(length(family), "nodes:", listed(unlist(members[family])))
    tree$size[[family[[1L]]]] <- sum(tree$size[family])
  }
  kept <- setdiff(seq_along(parent), unlist(lapply(families, `[`, -1L)))
  tree <- tree[kept, ]
  tree$parent <- match(tree$parent, kept)
  tree
}
