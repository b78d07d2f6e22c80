#' Plot the differences between two groups
#'
#' The plot is a ggplot. `plot()` draws it, and `ggplot2::autoplot()` only returns it.
#'
#' @param x A [cgw_contrast()], or some of its rows.
#' @param type A string: `"intervals"` of the 30 surest differences, or a `"heatmap"` of all.
#' @inheritParams plot.cgw_fit
#' @returns The ggplot, invisibly.
#' @export
#' @examples
#' plot(cgw_contrast(cgw(iris[1:100, ], group = "Species", seed = 1)))
plot.cgw_contrast <- function(x, type = c("intervals", "heatmap"), ..., group = NULL, labels = NULL,
                              order = "cluster", title = NULL) {
  check_dots(...)
  draw_plot(contrast_plot(x, type, group = group, labels = labels, order = order, title = title))
}

#' @rawNamespace S3method(ggplot2::autoplot, cgw_contrast, contrast_plot)
contrast_plot <- function(object, type = "intervals", ..., group = NULL, labels = NULL,
                          order = "cluster", title = NULL) {
  check_dots(...)
  if (nrow(object) == 0L) {
    abort_cgw("argument", "The contrast has no rows to plot.")
  }
  lacking <- setdiff(c("row", "col", "a", "b", "difference", "lower", "upper", "probability"),
                     names(object))
  if (length(lacking) > 0L) {
    abort_cgw("argument", "The plot needs the columns {some_of(lacking, Inf)} of the contrast.")
  }
  names <- attr(object, "variables") %||% unique(c(object$col, object$row))
  look <- read_look(list(vertices = names, named = TRUE), "auto", group, labels, order)
  what <- attr(object, "what") %||% "correlation"
  axis <- paste0("Difference in\n", tolower(quantity_title(what)))
  interval <- paste0(100 * (attr(object, "prob") %||% NA), "% interval")
  notes <- contrast_notes(object)
  groups <- paste(object[["group_a"]], "less", object[["group_b"]], recycle0 = TRUE)
  is_mixed <- length(unique(groups)) > 1L
  subtitle <- ggplot2::labs(subtitle = if (!is_mixed) notes[["Difference"]])
  if (check_option(type, c("intervals", "heatmap")) == "intervals") {
    table <- utils::head(cbind(as.data.frame(object), mean = object$difference), 30L)
    labels <- sprintf("%s%s (%.2f)", pair_labels(table, names, look),
                      if (is_mixed) paste(":", utils::head(groups, 30L)) else "", table$probability)
    plot <- ranges_plot(table, labels, axis) + subtitle + caption(paste0(
      "Posterior mean and ", interval,
      if (nrow(object) > 30L) paste(": the 30 surest of", big(nrow(object)))
    ), paste("In brackets: the probability", notes[["Probability"]]))
    return(with_title(plot, title))
  }
  if (is_mixed || !what %in% names(matrix_quantities)) {
    abort_cgw("argument", "A heat map is for pairs of variables in two groups. Choose such rows, or
                           use {.code type = \"intervals\"}.")
  }
  ends <- cbind(match(object$row, names), match(object$col, names))
  filled <- function(values) entries_to_matrix(values, ends, names)
  values <- filled(object$difference)
  is_marked <- (object$lower > 0 | object$upper < 0) & length(names) <= 100L
  plot <- matrix_plot(replace(values, values == 0, NA),
                      cluster_order(filled(abs(object$a) + abs(object$b)), look), look,
                      marked = ends[is_marked, , drop = FALSE]) +
    signed_scale("fill", axis, max(abs(values))) + subtitle +
    caption(if (any(is_marked)) paste("Crosses: the", interval, "excludes zero"))
  with_title(plot, title)
}
