# Heat maps. Cells without a value are white, and the caption says what that means.

# The variables by group, and then by average linkage on the absolute entries of `similarity`.
cluster_order <- function(similarity, look) {
  p <- nrow(similarity)
  shown <- seq_len(p)
  if (look$order == "cluster" && p > 2L) {
    similarity <- abs(replace(similarity, is.na(similarity), 0))
    distance <- max(similarity) - pmax(similarity, t(similarity))
    shown <- stats::hclust(stats::as.dist(distance), "average")$order
  }
  shown[order(look$group[shown] %||% numeric(p))]
}

# The breaks and labels of an axis of variables. Past 50, only some names fit.
variable_axis <- function(shown, look) {
  at <- if (isFALSE(look$are_shown)) integer() else
    spaced(length(shown), if (isTRUE(look$are_shown) || length(shown) <= 50L) Inf else 30L)
  size <- if (length(at) < length(shown)) 6 else max(3.5, min(9, 360 / length(at)))
  list(breaks = at, labels = look$labels[shown[at]], size = size)
}

# A matrix whose rows are variables, `shown` in that order. So are its columns, unless they are
# named in `columns`. Crosses go on the `marked` pairs. It needs a fill scale.
matrix_plot <- function(values, shown, look, columns = NULL, marked = matrix(0L, 0L, 2L)) {
  place <- order(shown)
  rows <- variable_axis(shown, look)
  across <- if (is.null(columns)) rows else
    list(breaks = seq_along(columns), labels = columns, size = if (length(columns) > 20L) 6 else 9)
  cells <- data.frame(x = if (is.null(columns)) place[col(values)] else c(col(values)),
                      y = place[row(values)], value = c(values))
  crosses <- data.frame(x = place[marked], y = place[marked[, 2:1]])
  fill <- ggplot2::aes(fill = .data$value)
  ggplot2::ggplot(cells, ggplot2::aes(.data$x, .data$y)) +
    (if (nrow(values) <= 40L) ggplot2::geom_tile(fill, colour = "white") else
      ggplot2::geom_raster(fill)) +
    ggplot2::geom_point(data = crosses, shape = 4L, size = min(3, 30 / nrow(values))) +
    group_strip(shown, look, max(cells$x)) +
    ggplot2::scale_x_continuous(name = NULL, breaks = across$breaks, labels = across$labels,
                                expand = c(0, 0)) +
    ggplot2::scale_y_reverse(name = NULL, breaks = rows$breaks, labels = rows$labels,
                             expand = c(0, 0)) +
    (if (is.null(columns)) ggplot2::coord_equal()) +
    plot_theme() +
    ggplot2::theme(
      panel.grid = ggplot2::element_blank(),
      panel.border = ggplot2::element_rect(colour = "grey70", fill = NA),
      axis.text.y = ggplot2::element_text(size = rows$size),
      axis.text.x = ggplot2::element_text(size = across$size, angle = 90, hjust = 1, vjust = 0.5)
    )
}

# A coloured bar beside the rows of each group.
group_strip <- function(shown, look, width) {
  if (is.null(look$group)) {
    return(NULL)
  }
  ends <- cumsum(tabulate(look$group))
  bars <- data.frame(x = 0.5 - width / 50, y = c(0, ends[-length(ends)]) + 0.5, yend = ends + 0.5,
                     group = factor(levels(look$group), levels(look$group)))
  list(
    ggplot2::geom_segment(ggplot2::aes(xend = .data$x, yend = .data$yend, colour = .data$group),
                          bars, linewidth = 4),
    ggplot2::scale_colour_manual(name = NULL, values = group_colours(look$group))
  )
}

check_plot_memory <- function(object, way_out = "Use {.code type = \"graph\"}.") {
  check_memory(40 * length(object$graph$vertices)^2, "The heat map", way_out)
}

heatmap_plot <- function(object, what, look) {
  if (!what %in% names(matrix_quantities) && !is_triangular(what)) {
    abort_cgw("argument", "{.val {what}} is no square matrix. Use {.code type = \"intervals\"}.")
  }
  check_plot_memory(object)
  # Without draws, the posterior mean is rescaled instead.
  is_rescaled <- what == "correlation" && is.null(object[["draws"]])
  values <- if (is_rescaled) stats::cov2cor(coef(object)) else coef(object, what)
  shown <- cluster_order(values / tcrossprod(sqrt(abs(diag(values)))), look)
  values[values == 0] <- NA
  matrix_plot(values, shown, look) +
    signed_scale("fill", quantity_title(what),
                 if (is_scaled(what)) 1 else max(abs(values), na.rm = TRUE)) +
    caption(if (anyNA(values)) "White: exactly zero")
}

inclusion_plot <- function(search, look) {
  check_plot_memory(search)
  values <- as.matrix(search$inclusion)
  matrix_plot(`diag<-`(values, NA), cluster_order(values, look), look) +
    ggplot2::scale_fill_gradient(name = "Edge\nprobability", low = "grey95", limits = 0:1,
                                 high = plot_colours[["low"]], na.value = "white") +
    ggplot2::labs(subtitle = if (search$factors > 0L) "Edges of the residuals, after the factors")
}

loadings_plot <- function(object, look) {
  if (!isTRUE(object$factors > 0L)) {
    abort_cgw("argument", "The model has no factors in use, so there are no loadings to plot.")
  }
  values <- coef(object, "loadings", standardized = TRUE)
  strongest <- max.col(abs(values), "first")
  shown <- if (look$order == "data") seq_along(strongest) else
    order(strongest, -abs(values[cbind(seq_along(strongest), strongest)]))
  columns <- sprintf("%s (%.0f%%)", colnames(values), 100 * factor_shares(object))
  matrix_plot(values, shown[order(look$group[shown] %||% (0 * shown))], look, columns) +
    signed_scale("fill", "Standardised\nloading", max(1, abs(values))) +
    caption("In brackets: the factor's share of the variance")
}

check_plot <- function(object, fdr, look) {
  check_plot_memory(object, "Use {.fn cgw_check}.")
  p <- length(object$graph$vertices)
  pairs <- missing_edge_tests(object)
  is_flagged <- pairs$p_adjusted <= fdr & !is.na(pairs$p_adjusted)
  ends <- cbind(pairs$row, pairs$col)
  values <- matrix(NA_real_, p, p)
  # Marks would hide the cells of a large matrix, so there the other pairs are greyed instead.
  is_small <- p <= 40L
  values[rbind(ends, ends[, 2:1, drop = FALSE])] <-
    ifelse(is_small | is_flagged, pairs$correlation, 0)
  title <- if (isTRUE(object$factors > 0L)) "Residual\ncorrelation" else "Sample\ncorrelation"
  matrix_plot(values, cluster_order(values, look), look,
              marked = ends[is_flagged & is_small, , drop = FALSE]) +
    signed_scale("fill", title, 1) +
    ggplot2::labs(subtitle = paste("The data contradict", big(sum(is_flagged)), "of",
                                   counted(nrow(pairs), "missing edge"))) +
    caption(if (any(is_flagged)) {
      paste0(if (is_small) "Crosses" else "Coloured",
             ": contradicted at a false discovery rate of ", 100 * fdr, "%")
    }, if (nrow(object$graph$edges) > 0L) "White: edges, which are not checked")
}
