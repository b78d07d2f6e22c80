# Contrasts between the groups of one result.

group_contrast <- function(object, what, prob) {
  if (is.null(object[["group"]])) {
    abort_cgw("argument", "Give two results, or one from {.code cgw(x, group = )}.")
  }
  levels <- levels(group_of(object))
  if (what == "loadings" && !has_only_stated(object$latent)) {
    abort_cgw("argument", c("Learned factors are shared by all groups.",
                            i = "State a measurement model alone, to give each its own loadings."))
  }
  p <- length(object$graph$vertices)
  if (what == "correlation") {
    check_memory(15 * p^2 * length(levels)^2 / 4, "Contrasting all pairs", "Use fewer variables.")
  }
  each <- lapply(levels, switch(
    what,
    correlation = function(level) group_evidence(object, level, all_pairs(p)),
    mean = function(level) group_means(object, level),
    loadings = function(level) {
      model <- factor_arguments(object, is_found = TRUE)$model
      quantity_of(group_fit(object, level, graph = object$graph, factors = model),
                  "standardized_loadings")
    }
  ))
  tables <- lapply(asplit(all_pairs(length(levels)), 1L), function(two) {
    table <- if (what == "correlation") correlation_contrast(object, each[two], prob) else
      quantity_contrast(each[[two[[1L]]]], each[[two[[2L]]]], prob)
    table[c("group_a", "group_b")] <- lapply(levels[two], rep, nrow(table))
    table
  })
  any_difference <- unlist(lapply(tables, attr, "any_difference"))
  structure(do.call(rbind, tables), any_difference = if (what == "correlation") max(any_difference))
}

# The means of one group, at the other covariates of all rows.
group_means <- function(object, level) {
  frame <- object$data$covariates$frame
  frame[[object$group]][] <- level
  draws <- mapped_draws(object, seq_len(draw_count(object)),
                        t(colMeans(design_of(object$data, frame))))
  list(draws = draws, positions = cbind(seq_len(ncol(draws)), 1L), what = "mean",
       dimnames = list(object$graph$vertices, NULL), is_paired = TRUE)
}

correlation_contrast <- function(object, two, prob) {
  pairs <- all_pairs(length(object$graph$vertices))
  if (nrow(pairs) == 0L) {
    abort_cgw("argument", "One variable has no correlations. Use {.code what = \"mean\"}.")
  }
  gap <- two[[1L]]$mean - two[[2L]]$mean
  variance <- two[[1L]]$variance + two[[2L]]$variance
  # The two sides move from their common value in proportion to their variances.
  share <- two[[1L]]$variance / variance
  variance <- variance * variance_inflation(object, pairs)
  found <- differing(gap, variance, gap_dependence(object))
  kept <- difference_spread^2 / (difference_spread^2 + variance)
  side <- function(difference, weight) tanh(two[[1L]]$mean - share * gap + weight * difference)
  change <- function(difference) side(difference, share) - side(difference, share - 1)
  limit <- function(level) {
    change(spike_quantile(level, found$probability, kept * gap, sqrt(kept * variance)))
  }
  mean_of <- function(weight) {
    found$probability * side(kept * gap, weight) + (1 - found$probability) * side(0, weight)
  }
  names <- object$graph$vertices
  structure(data.frame(
    row = names[pairs[, 2L]], col = names[pairs[, 1L]], a = mean_of(share), b = mean_of(share - 1),
    difference = mean_of(share) - mean_of(share - 1), lower = limit((1 - prob) / 2),
    upper = limit((1 + prob) / 2), probability = found$probability
  ), any_difference = found$any)
}

# A quantile of what is normal with this `probability`, and otherwise zero.
spike_quantile <- function(level, probability, mean, sd) {
  of <- function(level) stats::qnorm(pmin(1, pmax(0, level / probability)), mean, sd)
  pmin(of(level), pmax(0, of(level - 1 + probability)))
}
