# The path diagram: ovals for factors, boxes for variables, and arrows with their estimates.
#
# Heights are in rows, one for each variable. Widths are in characters, and the text shrinks until
# all of them fit a page.

path_plot <- function(object, edges, look, note) {
  loadings <- coef(object, "loadings", standardized = TRUE)
  is_drawn <- abs(loadings) >= least_main_loading
  stated <- seq_len(stated_count(object$latent))
  is_drawn[, stated] <- if (length(stated) > 0L) found_pattern(object) > 0 else logical()
  is_faint <- faint_loadings(object, loadings, is_drawn)
  look$group <- look$group %||% module_groups(object)
  boxes <- variable_boxes(object, loadings, look)
  residuals <- curved_arrows(edges, boxes, side = 1)
  ovals <- factor_ovals(object, is_drawn & !is_faint, boxes, max(boxes$right, residuals$tags$x))
  links <- curved_arrows(factor_links(object), ovals, side = -1)
  paths <- straight_arrows(loadings, is_drawn, is_faint, ovals, boxes)
  tags <- rbind(paths$tags, residuals$tags, links$tags)
  width <- diff(range(ovals$left, ovals$right, boxes$right, tags$x))
  size <- path_sizes[["largest_text"]] *
    min(1, path_sizes[["page"]] / width, path_sizes[["rows"]] / nrow(boxes))
  ggplot2::ggplot(rbind(boxes, ovals), ggplot2::aes(.data$x, .data$y)) +
    arrow_layer(paths$points, "last", size) +
    arrow_layer(rbind(residuals$points, links$points), "both", size) +
    shape_layers(boxes, ovals, look$group, size) +
    tag_layers(tags, size, nrow(boxes)) +
    ggplot2::scale_linetype_identity() +
    ggplot2::scale_colour_identity() +
    ggplot2::scale_linewidth_identity() +
    ggplot2::coord_cartesian(clip = "off") +
    caption(
      paste0("Arrows: standardised loadings", if (length(stated) < ncol(loadings)) {
        paste(if (length(stated) > 0L) ", and of learned factors those", "of at least",
              least_main_loading)
      }),
      if (any(is_faint)) "Faint arrows: smaller cross-loadings, in blue if negative",
      arcs_note(factor_links(object), "the factors"), arcs_note(edges, "the residuals"), note
    )
}

# The estimates of more cross-loadings than these would hide each other.
most_tagged_cross_loadings <- 4L

# If there are many, the loadings that are neither stated nor their variable's largest.
faint_loadings <- function(object, loadings, is_drawn) {
  is_cross <- is_drawn & col(loadings) != max.col(abs(loadings), "first")
  is_cross[which(object$latent$pattern > 0)] <- FALSE
  is_cross & sum(is_cross) > most_tagged_cross_loadings
}

arcs_note <- function(pairs, of) {
  if (nrow(pairs) > 0L) {
    paste0("Arcs: correlations of ", of, if (nrow(pairs) > most_arcs) {
      paste0(", the ", most_arcs, " strongest of ", nrow(pairs))
    })
  }
}

# By factor, whether it is drawn to the right of the variables, as a general one is.
are_opposite <- function(object) {
  is_general <- if (has_only_stated(object$latent)) general_factors(object$latent$pattern)
  # Arcs cannot join the two sides.
  sets <- object$latent$sets
  is_general <- is_general & !sets %in% sets[duplicated(sets)]
  seq_len(object$factors) %in% which(is_general)
}

# A shape has its centre at `x` and `y`, its `left` and `right` ends, and half of its `height`.
new_shapes <- function(labels, x, y, width, height) {
  data.frame(label = labels, x, y, left = x - width / 2, right = x + width / 2, height)
}

# Stated indicators stand in their order. Other variables stand beside their main factors.
variable_boxes <- function(object, loadings, look) {
  sizes <- abs(loadings)
  ranks <- if (has_only_stated(object$latent)) {
    pattern <- object$latent$pattern
    # Of the factors that state it, a variable goes to the one on the left that it loads on most.
    main <- max.col((pattern > 0) * centred(sizes, -2 * !are_opposite(object)), "first")
    order(rowSums(pattern) == 0, main, pattern[cbind(seq_along(main), main)])
  } else {
    main <- max.col(sizes, "first")
    order(main, module_groups(object) %||% main, -apply(sizes, 1L, max))
  }
  width <- max(nchar(look$labels, "width")) + 3
  new_shapes(look$labels, width / 2, -order(ranks), width, path_sizes[["half_box"]])
}

# Each factor is level with the variables that it `reaches`, unless ovals would then touch. General
# factors are to the right of the `margin`.
factor_ovals <- function(object, reaches, boxes, margin) {
  is_opposite <- are_opposite(object)
  weights <- reaches + 1e-9
  y <- colSums(weights * boxes$y) / colSums(weights)
  rows <- nrow(boxes)
  height <- min(rows / 14 + 0.1, 0.4 * rows / sum(!is_opposite))
  for (side in split(seq_along(y), is_opposite)) {
    is_crowded <- any(diff(sort(y[side])) < 2.3 * height)
    if (is_crowded) {
      y[side] <- -(rank(-y[side], ties.method = "first") - 0.5) * rows / length(side) - 0.5
    }
  }
  width <- 1.15 * max(nchar(colnames(reaches), "width")) + 6
  x <- ifelse(is_opposite, margin + path_sizes[["path"]] + width / 2,
              -path_sizes[["path"]] - width / 2)
  new_shapes(colnames(reaches), x, unname(y), width, height)
}

factor_links <- function(object) {
  sets <- if (has_only_stated(object$latent)) object$latent$sets else 1L
  pairs <- correlated_factors(sets)
  values <- if (nrow(pairs) > 0L) coef(object, "factor_correlation")[pairs] else numeric()
  data.frame(from = pairs[, 1L], to = pairs[, 2L], correlation = values,
             dashes = rep("solid", nrow(pairs)))
}

shape_layers <- function(boxes, ovals, group, size) {
  boxes$group <- group %||% factor("")
  angle <- seq(0, 2 * pi, length.out = 2L * arc_points)
  at <- rep(seq_len(nrow(ovals)), each = length(angle))
  outlines <- data.frame(oval = at, x = ovals$x[at] + (ovals$right - ovals$x)[at] * cos(angle),
                         y = ovals$y[at] + ovals$height[at] * sin(angle))
  list(
    ggplot2::geom_rect(ggplot2::aes(xmin = .data$left, xmax = .data$right,
                                    ymin = .data$y - .data$height, ymax = .data$y + .data$height,
                                    fill = .data$group), boxes, colour = "grey15", linewidth = 0.35,
                       inherit.aes = FALSE),
    ggplot2::geom_polygon(ggplot2::aes(group = .data$oval), outlines, fill = "white",
                          colour = "grey15", linewidth = 0.45),
    ggplot2::geom_text(ggplot2::aes(label = .data$label), colour = "grey10", size = size),
    ggplot2::scale_fill_manual(name = NULL, guide = if (is.null(group)) "none" else "legend",
                               values = if (is.null(group)) "white" else group_colours(group, 85))
  )
}
