#' Plot a fit, a search or an estimate
#'
#' Each plot is a ggplot, to which more can be added. `plot()` draws it, and `ggplot2::autoplot()`
#' only returns it.
#'
#' | `type` | Shows |
#' |---|---|
#' | `"model"` | Factors and edges: a path diagram, or above 30 variables the modules |
#' | `"graph"` | The graph, with edges by correlation. Doubtful ones are dashed |
#' | `"heatmap"` | The posterior mean of a matrix, with exact zeros in white |
#' | `"loadings"` | The standardised loadings of the factors |
#' | `"inclusion"` | The edge probabilities of a search |
#' | `"intervals"` | Means and intervals: of all parameters, or the 40 largest |
#' | `"trace"` | The chains: of the six parameters with the largest R-hat, or a search's size |
#' | `"hasse"` | The Hasse diagram of a homogeneous graph |
#' | `"check"` | The sample correlations that the graph sets to zero. See [cgw_check()] |
#' | `"predictive"` | The sample correlations against those of simulated data |
#'
#' The path diagram has ovals for factors, boxes for variables, arrows with the standardised
#' loadings, and arcs with the correlations of factors and of residuals. It suits a page about 6.5
#' inches wide. A general factor stands to the right of its variables.
#'
#' A large graph is drawn without its lone vertices and with only its strongest edges, three for
#' each variable. Where not all names fit, some are left out. Captions say what is not shown.
#'
#' @param x A [cgw_fit()], [cgw_search()] or [cgw_mle()].
#' @param type A string from the table. `NULL` means the model if it has factors, or else the graph.
#' @param what A string or `NULL`: the quantity, as in [summary.cgw_fit()]. `NULL` means the
#'   correlation, or the covariance for traces and for a graph without edges. With factors, the
#'   graph is of the residuals unless `what` is `"correlation"`.
#' @param parm A character or integer vector, or `NULL`: the parameters for intervals and traces.
#' @param prob A number: the probability of the intervals.
#' @param fdr A number: the false discovery rate of the check.
#' @param min_correlation A number from 0 to 1, or `NULL`: the weakest edge to draw.
#' @param layout A string or a matrix of two coordinates for each variable. `"auto"` and `"force"`
#'   put related variables together, and the first keeps small dense graphs on a circle. `"circle"`
#'   has one circle, and `"groups"` one for each group.
#' @param group A vector with each variable's group, a named list of sets of variables, or `NULL`.
#'   Groups get colours, and lie together in a heat map.
#' @param labels A character vector to show in place of the names, a flag to show all names or none,
#'   or `NULL`. A named vector may replace only some.
#' @param order A string: order a heat map by `"cluster"`, or as the `"data"` are.
#' @param title A string or `NULL`.
#' @param ... Nothing. The arguments after it must be named.
#' @returns The ggplot, invisibly.
#' @name plot.cgw_fit
#' @export
#' @examples
#' fit <- cgw_fit(S = yeast$S, n = yeast$n, graph = yeast$graph, seed = 1)
#' plot(fit, group = list(regulators = c("GAL11", "GAL4", "GAL80", "GAL3")), title = "Yeast")
#' plot(fit, type = "heatmap")
#' plot(fit, type = "intervals")
plot.cgw_posterior <- function(x, type = NULL, ..., what = NULL, parm = NULL, prob = 0.95,
                               fdr = 0.05, min_correlation = NULL, layout = "auto", group = NULL,
                               labels = NULL, order = "cluster", title = NULL) {
  check_dots(...)
  draw_plot(result_plot(x, type, what = what, parm = parm, prob = prob, fdr = fdr,
                        min_correlation = min_correlation, layout = layout, group = group,
                        labels = labels, order = order, title = title))
}

#' @export
plot.cgw_mle <- plot.cgw_posterior

#' @rawNamespace S3method(ggplot2::autoplot, cgw_mle, result_plot)
result_plot <- function(object, type = NULL, ..., what = NULL, parm = NULL, prob = 0.95,
                        fdr = 0.05, min_correlation = NULL, layout = "auto", group = NULL,
                        labels = NULL, order = "cluster", title = NULL) {
  check_dots(...)
  object <- check_format(object)
  is_total <- identical(what, "correlation") && has_factors(object)
  type <- check_option(type %||% default_plot(object, c(what, min_correlation), layout), c(
    "graph", "heatmap", if (is_search(object)) "inclusion", "intervals", "hasse", "check",
    "predictive", if (!inherits(object, "cgw_mle")) c("trace", "loadings", "model")
  ), "type")
  prob <- check_number(prob, 0, 1)
  min_correlation <- if (!is.null(min_correlation)) check_share(min_correlation)
  look <- read_look(object$graph, layout, group, labels, order)
  has_pairs <- nrow(object$graph$edges) > 0L || !is_on_graph(object)
  is_size <- is_search(object) && is.null(what) && is.null(parm)
  what <- check_what(what %||% if (type != "trace" && has_pairs) "correlation" else "covariance")
  with_title(switch(
    type,
    graph = if (is_total) correlation_plot(object, look, min_correlation) else
      fitted_graph_plot(object, prob, look, min_correlation),
    model = model_plot(object, look),
    heatmap = heatmap_plot(object, what, look),
    loadings = loadings_plot(object, look),
    inclusion = inclusion_plot(object, look),
    intervals = interval_plot(object, what, parm, prob, look),
    trace = if (is_size) size_plot(object) else trace_plot(object, what, parm),
    hasse = hasse_plot(object$graph, look),
    check = check_plot(object, check_number(fdr, 0, 1), look),
    predictive = predictive_plot(object, prob)
  ), title)
}

# The whole model, unless an argument says that the graph is meant.
default_plot <- function(object, of_graph, layout) {
  if (isTRUE(object$factors > 0L) && is.null(of_graph) && identical(layout, "auto")) "model" else
    "graph"
}

# The strongest correlations of the variables, whether edges or factors make them.
correlation_plot <- function(object, look, min_correlation) {
  p <- length(object$graph$vertices)
  size <- min_correlation %||% if (p > most_for_all_pairs) 0.6 else 0.3
  pairs <- correlated_pairs(object, size)
  means <- colMeans(matrix_draws(object, "correlation", "pairs", pairs,
                                 spaced(draw_count(object), 100L)))
  graph <- new_graph(raw_graph(p, pairs[abs(means) >= size, ], object$graph$vertices))
  look$group <- look$group %||% module_groups(object)
  network_plot(graph, look, means[abs(means) >= size], min_correlation = min_correlation) +
    ggplot2::labs(subtitle = sprintf("Correlations of at least %.2f in size", size))
}

fitted_graph_plot <- function(object, prob, look, min_correlation) {
  graph <- object$graph
  if (is_search(object)) {
    return(network_plot(graph, look, edge_correlations(object), are_unsure(object), unsure_note,
                        min_correlation))
  }
  if (is.null(object[["draws"]])) {
    return(network_plot(graph, look, edge_correlations(object), min_correlation = min_correlation))
  }
  table <- pair_summary(object, graph$edges, "residual_correlation", prob)
  network_plot(graph, look, table$correlation, table$lower < 0 & table$upper > 0,
               paste0("Dashed: the ", 100 * prob, "% interval includes zero"), min_correlation)
}

interval_plot <- function(object, what, parm, prob, look) {
  kept_draws(object)
  is_estimate <- inherits(object, "cgw_mle")
  found <- if (is_estimate) {
    found <- wald_summary(object, what, prob)
    found$table$mean <- found$table$estimate
    found
  } else {
    summarise_posterior(object, what, prob, diagnose = FALSE)
  }
  table <- found$table
  check_has_parameters(nrow(table))
  chosen <- if (is.null(parm)) {
    utils::head(order(abs(table$mean), decreasing = TRUE), 40L)
  } else {
    unique(select_parameters(parm, found$labels))
  }
  ranges_plot(table[chosen, ], pair_labels(table[chosen, ], object$graph$vertices, look),
              quantity_title(what)) +
    caption(paste0(
      if (is_estimate) "Estimate and " else "Posterior mean and ", 100 * prob, "% interval",
      if (is.null(parm) && nrow(table) > 40L) paste(": the 40 largest of", big(nrow(table)))
    ))
}

size_plot <- function(search) {
  chains_plot(array(search$sizes, c(dim(search$sizes), 1L)), "Number of edges")
}

trace_plot <- function(object, what, parm) {
  quantity <- quantity_of(object, what)
  labels <- draw_labels(quantity)
  check_has_parameters(length(labels))
  chosen <- if (is.null(parm)) {
    utils::head(order(moment_rhat(moments_of(quantity$draws)), decreasing = TRUE), 6L)
  } else {
    unique(select_parameters(parm, labels))
  }
  chains_plot(quantity$draws[, , chosen, drop = FALSE], labels[chosen])
}
