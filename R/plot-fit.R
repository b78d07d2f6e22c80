#' Plot a fit
#'
#' Each plot is a ggplot, to which more can be added. `plot()` draws it, and `ggplot2::autoplot()`
#' only returns it.
#'
#' | `type` | Shows |
#' |---|---|
#' | `"graph"` | The graph, with edges by posterior correlation, dashed if their interval holds 0 |
#' | `"heatmap"` | The posterior mean, with structural zeros in grey |
#' | `"intervals"` | Means and intervals: of all parameters, or the 40 largest |
#' | `"trace"` | The chains: of the six parameters with the largest R-hat |
#' | `"hasse"` | The Hasse diagram of a homogeneous graph |
#' | `"check"` | The sample correlations that the graph sets to zero. See [cgw_check()] |
#'
#' Names are left out where there are too many to read. Matrices of more than 40 variables are
#' reordered so that neighbours lie together.
#'
#' @param x A [cgw_fit()].
#' @param type A string from the table.
#' @param what A string or `NULL`: the quantity, as in [summary.cgw_fit()]. `NULL` means the
#'   correlation, or the covariance for traces and for a graph without edges.
#' @param parm A character or integer vector, or `NULL`: the parameters for intervals and traces.
#' @param prob A number: the probability of the intervals.
#' @param fdr A number: the false discovery rate of the check.
#' @param ... Nothing. The arguments after it must be named.
#' @returns The ggplot, invisibly.
#' @export
#' @examples
#' fit <- cgw_fit(S = yeast$S, n = yeast$n, graph = yeast$graph, seed = 1)
#' plot(fit)
#' plot(fit, type = "heatmap")
#' plot(fit, type = "intervals")
plot.cgw_fit <- function(x, type = c("graph", "heatmap", "intervals", "trace", "hasse", "check"),
                         ..., what = NULL, parm = NULL, prob = 0.95, fdr = 0.05) {
  draw_plot(fit_plot(x, type, ..., what = what, parm = parm, prob = prob, fdr = fdr))
}

#' @rawNamespace S3method(ggplot2::autoplot, cgw_fit, fit_plot)
fit_plot <- function(object, type = "graph", ..., what = NULL, parm = NULL, prob = 0.95,
                     fdr = 0.05) {
  check_dots(...)
  type <- check_option(type, c("graph", "heatmap", "intervals", "trace", "hasse", "check"))
  prob <- check_number(prob, 0, 1)
  has_edges <- nrow(check_format(object)$graph$edges) > 0L
  what <- check_what(what %||% if (type != "trace" && has_edges) "correlation" else "covariance")
  switch(
    type,
    graph = fitted_graph_plot(object, prob),
    heatmap = heatmap_plot(object, what),
    intervals = interval_plot(object, what, parm, prob),
    trace = trace_plot(object, what, parm),
    hasse = hasse_plot(object$graph),
    check = check_plot(object, check_number(fdr, 0, 1))
  )
}

# Without draws, the posterior mean is rescaled instead.
mean_correlation <- function(fit, sparse = FALSE) {
  if (!is.null(fit$draws)) {
    return(coef(fit, "correlation", sparse))
  }
  if (sparse) Matrix::cov2cor(coef(fit, sparse = TRUE)) else stats::cov2cor(coef(fit))
}

fitted_graph_plot <- function(fit, prob) {
  if (is.null(fit$draws)) {
    return(network_plot(fit$graph, mean_correlation(fit, sparse = TRUE)[fit$graph$edges]))
  }
  table <- summarise_fit(fit, "correlation", prob, diagnose = FALSE)$table
  unsure <- table$lower < 0 & table$upper > 0
  caption <- if (any(unsure)) paste0("Dashed: the ", 100 * prob, "% interval includes zero")
  network_plot(fit$graph, table$mean, unsure) + ggplot2::labs(caption = caption)
}

heatmap_plot <- function(fit, what) {
  graph <- fit$graph
  check_memory(40 * length(graph$vertices)^2, "The heat map", "Use {.code type = \"graph\"}.")
  values <- if (what == "correlation") mean_correlation(fit) else coef(fit, what)
  values[values == 0] <- NA
  limit <- if (what == "correlation") 1 else max(abs(values), na.rm = TRUE)
  matrix_plot(values, graph) +
    signed_scale("fill", quantity_title(what), limit) +
    ggplot2::labs(caption = if (anyNA(values)) "Grey: exactly zero under the graph")
}

quantity_title <- function(what) {
  paste0(toupper(substr(what, 1L, 1L)), substring(what, 2L))
}

check_has_parameters <- function(count) {
  if (count == 0L) {
    abort_cgw("argument", "A graph without edges has no correlations to plot.")
  }
}

interval_plot <- function(fit, what, parm, prob) {
  kept_draws(fit)
  found <- summarise_fit(fit, what, prob, diagnose = FALSE)
  table <- found$table
  check_has_parameters(nrow(table))
  chosen <- if (is.null(parm)) {
    utils::head(order(abs(table$mean), decreasing = TRUE), 40L)
  } else {
    unique(select_parameters(parm, found$labels))
  }
  is_cut <- is.null(parm) && nrow(table) > 40L
  caption <- paste0("Posterior mean and ", 100 * prob, "% interval",
                    if (is_cut) paste(": the 40 largest of", big(nrow(table))))
  table <- table[chosen[order(table$mean[chosen])], ]
  labels <- make.unique(ifelse(table$row == table$col, table$row, paste(table$row, "-", table$col)))
  table$label <- factor(labels, labels)
  ggplot2::ggplot(table, ggplot2::aes(.data$mean, .data$label)) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey60") +
    ggplot2::geom_pointrange(ggplot2::aes(xmin = .data$lower, xmax = .data$upper),
                             colour = plot_colours[["low"]], size = 0.25) +
    ggplot2::labs(x = quantity_title(what), y = NULL, caption = caption) +
    plot_theme()
}

trace_plot <- function(fit, what, parm) {
  quantity <- fit_draws(fit, what)
  labels <- draw_labels(quantity, fit$graph)
  check_has_parameters(length(labels))
  chosen <- if (is.null(parm)) {
    rhat <- draw_statistics(quantity$draws, 0.5, fit$chains)[5L, ]
    utils::head(order(rhat, decreasing = TRUE), 6L)
  } else {
    unique(select_parameters(parm, labels))
  }
  chains_plot(quantity$draws[, , chosen, drop = FALSE], labels[chosen])
}

check_plot <- function(fit, fdr) {
  p <- length(fit$graph$vertices)
  check_memory(40 * p^2, "The plot", "Use {.fn cgw_check}.")
  pairs <- missing_edge_tests(fit)
  flagged <- which(pairs$p_adjusted <= fdr)
  ends <- cbind(pairs$row, pairs$col)
  values <- matrix(NA_real_, p, p)
  # Marks would hide the cells of a large matrix, so there the other pairs are blanked instead.
  is_small <- p <= most_labels
  shown <- pairs$correlation * (is_small | seq_len(nrow(pairs)) %in% flagged)
  values[rbind(ends, ends[, 2:1, drop = FALSE])] <- shown
  marked <- if (is_small) ends[flagged, , drop = FALSE]
  matrix_plot(values, fit$graph, marked) +
    signed_scale("fill", "Sample\ncorrelation", 1) +
    ggplot2::labs(
      subtitle = paste("The data contradict", big(length(flagged)), "of",
                       counted(nrow(pairs), "missing edge")),
      caption = paste0(if (is_small) "Crosses" else "Coloured", ": contradicted at a false ",
                       "discovery rate of ", 100 * fdr, "%. Grey: edges")
    )
}
