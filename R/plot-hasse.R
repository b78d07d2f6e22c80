# Drawing the Hasse diagram of a homogeneous graph.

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
