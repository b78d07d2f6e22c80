# Drawing the factors together with the graph.

model_plot <- function(object, look) {
  if (!isTRUE(object$factors > 0L)) {
    abort_cgw("argument", "The model has no factors in use. Use {.code type = \"graph\"}.")
  }
  edges <- data.frame(from = object$graph$edges[, 1L], to = object$graph$edges[, 2L],
                      correlation = edge_correlations(object))
  is_unsure <- are_unsure(object)
  edges$dashes <- rep_len(ifelse(is_unsure, "22", "solid"), nrow(edges))
  draw <- if (length(look$labels) <= 30L) path_plot else modules_plot
  draw(object, edges, look, if (any(is_unsure)) unsure_note) +
    diagram_theme()
}

# A disc for each module, with its hub in the middle. Without modules, each factor has one.
modules_plot <- function(object, edges, look, note) {
  sets <- module_groups(object)
  size <- abs(object[["modules"]]$loading %||% 0)
  if (is.null(sets)) {
    size <- apply(abs(object$reference), 1L, max)
    main <- replace(max.col(abs(object$reference), "first"), size < least_main_loading, 0L)
    sets <- factor(main, c(seq_len(object$factors), 0L), c(factor_names(object), "None"))
  }
  size[is.na(size) | sets == "None"] <- 0
  members <- Filter(length, split(order(-size), sets[order(-size)]))
  points <- pack_components(members, function(own) {
    turn <- seq_along(own) - 1
    sqrt(turn / length(own)) / 2 * cbind(sin(2.4 * turn), cos(2.4 * turn))
  }, least = max(lengths(members)) / 6)
  nodes <- data.frame(x = points[, 1L], y = points[, 2L], group = look$group %||% sets)
  hubs <- vapply(members, `[[`, 1L, 1L)
  titles <- data.frame(
    x = nodes$x[hubs], y = vapply(members, function(own) max(nodes$y[own]), 0),
    label = paste0(names(members), " (", lengths(members), ")",
                   ifelse(names(members) == "None" | isFALSE(look$are_shown), "",
                          paste0("\n", look$labels[hubs])))
  )
  # Edges between discs would hide them.
  edges <- utils::head(edges[order(-abs(edges$correlation)), ], 60L)
  edges <- cbind(edges, segments_between(nodes, edges$from, edges$to),
                 strength = abs(edges$correlation))
  ggplot2::ggplot(nodes, ggplot2::aes(.data$x, .data$y)) +
    edge_layers(edges, nrow(nodes), is_residual = TRUE) +
    ggplot2::geom_point(ggplot2::aes(fill = .data$group), shape = 21L, colour = "grey20",
                        stroke = 0.1, size = min(2.5, 28 / sqrt(nrow(nodes))),
                        show.legend = c(fill = !is.null(look$group))) +
    ggplot2::geom_text(ggplot2::aes(label = .data$label), titles, colour = "black", size = 2.5,
                       vjust = -0.35, lineheight = 0.9, check_overlap = TRUE) +
    ggplot2::scale_fill_manual(name = NULL, values = group_colours(nodes$group, 60)) +
    ggplot2::coord_equal(clip = "off") +
    caption("Each disc has its size, and its strongest variable by name and in the middle",
            if (nrow(edges) > 0L) {
              paste0("Lines: ", if (nrow(edges) < nrow(object$graph$edges)) "the 60 strongest ",
                     "edges of the residuals")
            }, if (any(edges$dashes != "solid")) note)
}
