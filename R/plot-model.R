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

# Each variable's module as a factor, or NULL if there are none.
module_groups <- function(object) {
  module <- object[["modules"]]$module
  if (!all(is.na(module))) {
    factor(replace(module, is.na(module), 0L), c(seq_len(max(module, na.rm = TRUE)), 0L),
           c(paste0("M", seq_len(max(module, na.rm = TRUE))), "None"))
  }
}

path_plot <- function(object, edges, look, note) {
  loadings <- coef(object, "loadings", standardized = TRUE)
  is_stated <- has_only_stated(object$latent)
  main <- max.col(abs(loadings), "first")
  # The variables of a module stand together, beside their main factors.
  modules <- module_groups(object) %||% main
  look$group <- look$group %||% module_groups(object)
  height <- -order(order(stats::ave(main, modules), modules, main,
                         if (is_stated) 0 * main else -apply(abs(loadings), 1L, max)))
  centre <- -(seq_len(ncol(loadings)) - 0.5) * nrow(loadings) / ncol(loadings) - 0.5
  at <- which(if (is_stated) found_pattern(object) > 0 else abs(loadings) >= 0.3, arr.ind = TRUE)
  paths <- data.frame(x = 0 * at[, 1L], y = centre[at[, 2L]], xend = 0 * at[, 1L] + 1,
                      yend = height[at[, 1L]], correlation = loadings[at])
  links <- all_pairs(if (is_stated) ncol(loadings) else 1L)
  # Arcs start beyond the longest name, and dotted lines lead to them.
  margin <- 1.06 + 0.028 * max(nchar(look$labels, "width"))
  leads <- data.frame(x = 1, y = height)[unique(c(edges$from, edges$to)), ]
  arcs <- rbind(
    arcs_between(height[edges$from], height[edges$to], edges$correlation, edges$dashes, margin, 1),
    arcs_between(centre[links[, 1L]], centre[links[, 2L]],
                 if (is_stated) coef(object, "factor_correlation")[links], "solid", 0, -1)
  )
  nodes <- data.frame(x = rep(1:0, dim(loadings)), y = c(height, centre),
                      label = c(look$labels, colnames(loadings)))
  groups <- as.factor(look$group %||% rep("None", nrow(loadings)))
  nodes$group <- c(groups, factor(rep("Factor", ncol(loadings))))
  fills <- replace(group_colours(groups, 85), c("None", "Factor"), c("white", "grey85"))
  line <- ggplot2::aes(colour = .data$correlation, linewidth = abs(.data$correlation))
  ggplot2::ggplot(nodes, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_segment(utils::modifyList(line,
                                            ggplot2::aes(xend = .data$xend, yend = .data$yend)),
                          paths) +
    ggplot2::geom_path(utils::modifyList(line, ggplot2::aes(group = .data$arc,
                                                            linetype = .data$dashes)), arcs) +
    ggplot2::geom_segment(ggplot2::aes(xend = margin, yend = .data$y), leads, colour = "grey50",
                          linetype = "13") +
    ggplot2::geom_label(ggplot2::aes(label = .data$label, fill = .data$group), colour = "grey10",
                        hjust = (1 - nodes$x) / 2,
                        size = min(3.6, 75 / nrow(loadings)), show.legend = !is.null(look$group),
                        label.padding = ggplot2::unit(0.15, "lines")) +
    ggplot2::scale_fill_manual(name = NULL, values = fills,
                               breaks = setdiff(names(fills), "Factor")) +
    signed_scale("colour", "Standardised\nloading or\ncorrelation", max(1, abs(loadings)),
                 "grey80") +
    ggplot2::scale_linewidth(range = c(0.3, 1.6), limits = c(0, max(1, abs(loadings))),
                             guide = "none") +
    ggplot2::scale_linetype_identity() +
    ggplot2::expand_limits(x = c(-0.2, margin)) +
    caption(if (!is_stated) "Loadings below 0.3 in size are left out",
            if (nrow(edges) > 0L) "Arcs on the right: correlated residuals", note)
}

# Half ellipses from a vertical line at `x`, to its right (`side` 1) or its left.
arcs_between <- function(from, to, correlation, dashes, x, side) {
  arc <- rep(seq_along(from), each = 25L)
  angle <- rep(seq(0, pi, length.out = 25L), length(from))
  radius <- (from - to)[arc] / 2
  data.frame(arc = side * arc, x = x + side * sin(angle) * (0.15 + 0.04 * sqrt(abs(radius))),
             y = (from + to)[arc] / 2 + radius * cos(angle),
             correlation = as.double(correlation[arc]),
             dashes = rep_len(dashes, length(from))[arc])
}

# A disc for each module, with its hub in the middle. Without modules, each factor has one.
modules_plot <- function(object, edges, look, note) {
  sets <- module_groups(object)
  size <- abs(object[["modules"]]$loading %||% 0)
  if (is.null(sets)) {
    size <- apply(abs(object$reference), 1L, max)
    main <- replace(max.col(abs(object$reference), "first"), size < 0.3, 0L)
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
  fills <- group_colours(nodes$group, 60)
  ggplot2::ggplot(nodes, ggplot2::aes(.data$x, .data$y)) +
    edge_layers(edges, nrow(nodes), is_residual = TRUE) +
    ggplot2::geom_point(ggplot2::aes(fill = .data$group), shape = 21L, colour = "grey20",
                        stroke = 0.1, size = min(2.5, 28 / sqrt(nrow(nodes))),
                        show.legend = c(fill = !is.null(look$group))) +
    ggplot2::geom_text(ggplot2::aes(label = .data$label), titles, colour = "black", size = 2.5,
                       vjust = -0.35, lineheight = 0.9, check_overlap = TRUE) +
    ggplot2::scale_fill_manual(name = NULL,
                               values = replace(fills, names(fills) == "None", "grey85")) +
    ggplot2::coord_equal(clip = "off") +
    caption("Each disc has its size, and its strongest variable by name and in the middle",
            if (nrow(edges) > 0L) {
              paste0("Lines: ", if (nrow(edges) < nrow(object$graph$edges)) "the 60 strongest ",
                     "edges of the residuals")
            }, if (any(edges$dashes != "solid")) note)
}
