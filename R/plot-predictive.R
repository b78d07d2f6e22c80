#' Posterior predictive checks
#'
#' `bayesplot::pp_check()` sets the data against data sets that the model simulates. By default it
#' is `plot(object, "predictive")`: each pair's sample correlation against its range in the
#' simulated sets. A model that fits has its intervals across the diagonal. Any other `type` names a
#' `ppc_*()` function of bayesplot, which is applied to one variable.
#'
#' @param object A [cgw_fit()], [cgw_search()] or [cgw_mle()].
#' @param type A string: `"correlation"`, or one such as `"dens_overlay"`, `"bars"` or `"stat"`.
#' @param ... Further arguments to bayesplot's function.
#' @param variable A string or a whole number: the variable that bayesplot's function is to show.
#' @param ndraws A whole number of simulated data sets, or `NULL` for 50.
#' @inheritParams cgw_fit
#' @returns A ggplot.
#' @name cgw_pp_check
#' @usage NULL
#' @examplesIf requireNamespace("bayesplot", quietly = TRUE)
#' fit <- cgw_fit(trees, "complete", seed = 1)
#' bayesplot::pp_check(fit)
#' bayesplot::pp_check(fit, "dens_overlay", variable = "Volume")
#' @rawNamespace S3method(bayesplot::pp_check, cgw_mle, predictive_check)
predictive_check <- function(object, type = "correlation", ..., variable = 1L, ndraws = NULL,
                             seed = NULL) {
  object <- check_format(object)
  ndraws <- length(choose_draws(object, ndraws, 50L))
  seed <- seed %||% object[["seed"]][1L] %||% 1
  types <- sub("^ppc_", "", as.character(bayesplot::available_ppc()))
  if (check_option(type, c("correlation", types)) == "correlation") {
    check_dots(...)
    return(predictive_plot(object, 0.9, ndraws, seed))
  }
  names <- object$graph$vertices
  at <- if (is.numeric(variable)) check_count(variable, max = length(names)) else
    match(check_option(variable, names), names)
  y <- fitted_rows(object)[, at]
  replicates <- matrix(posterior_predict(object, ndraws = ndraws, seed = seed)[, , at], ndraws)
  draw <- getExportedValue("bayesplot", paste0("ppc_", type))
  draw(unname(y[!is.na(y)]), replicates[, !is.na(y), drop = FALSE], ...) +
    ggplot2::labs(subtitle = names[[at]])
}

predictive_plot <- function(object, prob, ndraws = 50L, seed = object[["seed"]][1L] %||% 1) {
  data <- object$data
  p <- length(data$variance)
  check_has_parameters(p - 1L)
  at <- spaced(p, 60L)
  correlations <- function(x) {
    x <- matrix(x, ncol = p)[, at, drop = FALSE]
    if (!is.null(data[["x"]])) x[is.na(data$x[, at])] <- NA
    # A rare category can be absent from a simulated set, which leaves it no correlation.
    suppressWarnings(stats::cor(x, use = "pairwise.complete.obs"))[lower.tri(diag(length(at)))]
  }
  observed <- if (is.null(data[["S"]])) correlations(fitted_rows(object)) else
    stats::cov2cor(data$S[at, at])[lower.tri(diag(length(at)))]
  sets <- simulate(object, ndraws, seed, mean = if (is.null(data[["mean"]])) 0)
  replicates <- matrix(vapply(sets, function(set) correlations(data.matrix(set)), observed),
                       length(observed))
  ranges <- apply(replicates, 1L, stats::quantile, (1 + c(-prob, 0, prob)) / 2, na.rm = TRUE)
  table <- stats::na.omit(data.frame(observed, lower = ranges[1L, ], middle = ranges[2L, ],
                                     upper = ranges[3L, ]))
  table$is_inside <- table$lower <= table$observed & table$observed <= table$upper
  ggplot2::ggplot(table, ggplot2::aes(.data$observed, .data$middle, colour = .data$is_inside)) +
    ggplot2::geom_linerange(ggplot2::aes(ymin = .data$lower, ymax = .data$upper),
                            alpha = min(0.6, 5 / sqrt(nrow(table)))) +
    ggplot2::geom_point(size = if (nrow(table) > 100L) 0.5 else 1.5) +
    ggplot2::geom_abline(colour = "grey20") +
    ggplot2::scale_colour_manual(
      values = c("TRUE" = plot_colours[["low"]], "FALSE" = plot_colours[["high"]]), guide = "none"
    ) +
    ggplot2::labs(
      x = "Correlation in the data", y = "Correlation in simulated data",
      subtitle = sprintf("%.0f%% of %s lie in their %s%% predictive intervals",
                         100 * mean(table$is_inside), counted(nrow(table), "pair"), 100 * prob)
    ) +
    caption(if (length(at) < p) paste("Among", length(at), "of the", big(p), "variables")) +
    plot_theme()
}
