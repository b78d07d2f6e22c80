# Means, intervals and diagnostics of a quantity's draws.

# The summary `table`, with the draws' `labels`.
summarise_posterior <- function(object, what, prob, diagnose = TRUE) {
  if (is.null(object[["draws"]]) && is_on_graph(object) && check_what(what) == "covariance") {
    quantity <- entry_quantity(object$graph)
    moments <- entry_moments(object)
    rhat <- moment_rhat(object$moments)[seq_along(moments$mean)]
    statistics <- rbind(moments$mean, moments$sd, NA, NA, rhat, NA, NA, deparse.level = 0L)
  } else {
    quantity <- quantity_of(object, what)
    # Each start of a chain is a Markov chain of its own.
    chains <- object$chains * start_count(object)
    dim(quantity$draws) <- c(draw_count(object) / chains, chains, dim(quantity$draws)[[3L]])
    statistics <- draw_statistics(quantity$draws, prob, if (diagnose) chains)
  }
  table <- data.frame(parameter_names(quantity), statistics_table(statistics))
  if (isTRUE(object$latent$has_cross_loadings) && endsWith(what, "loadings")) {
    # A learned factor loads on every variable.
    learned <- matrix(1, length(object$graph$vertices), ncol(learned_reference(object)))
    table$probability <- cbind(loading_probabilities(object), learned)[quantity$positions]
  }
  list(table = table, labels = draw_labels(quantity))
}

statistic_names <- c("mean", "sd", "lower", "upper", "rhat", "ess_bulk", "ess_tail")

statistics_table <- function(statistics) {
  rownames(statistics) <- statistic_names
  t(replace(statistics, is.nan(statistics), NA))
}

# A column of statistics for each parameter. R-hat and the sample sizes need the number of `chains`.
draw_statistics <- function(draws, prob, chains = NULL) {
  ranked <- if (is.null(chains)) 0 else 2 * (nrow(draws) %/% 2L) * chains
  ranks <- if (ranked > 0) seq(1, ranked, by = 0.5)
  request <- list(
    draws = draws, chains = chains %||% 1L, probabilities = (1 + c(-prob, prob)) / 2,
    # Blom's normal scores, of each rank that ties can give.
    scores = stats::qnorm((ranks - 3 / 8) / (ranked + 1 / 4))
  )
  statistics <- native("summarise_draws", request, job = new_job(label = "Summarising"))
  `rownames<-`(statistics, statistic_names)
}

posterior_mean <- function(object, what, sparse = FALSE) {
  if (what %in% names(array_quantities())) {
    return(array_mean(object, what))
  }
  if (!is_triangular(what) && !has_fixed_zeros(object, what)) {
    return(mean_matrix(object, what, sparse))
  }
  names <- object$graph$vertices
  if (what %in% c("covariance", "residual")) {
    entries <- object[["entries"]] %||% entry_moments(object)$mean
    return(entries_to_matrix(entries, entry_positions(object$graph), names, sparse))
  }
  quantity <- quantity_of(object, what)
  ones <- if (is_scaled(what)) seq_along(names) else integer()
  entries_to_matrix(
    c(colMeans(quantity$draws, dims = 2L), rep(1, length(ones))),
    rbind(quantity$positions, cbind(ones, ones)), names, sparse, !is_triangular(what)
  )
}
