# How the means and correlations of groups differ.

# The means of one group, at the other covariates of all rows.
group_means <- function(object, level) {
  frame <- object$data$covariates$frame
  frame[[object$group]][] <- level
  draws <- mapped_draws(object, seq_len(draw_count(object)),
                        t(colMeans(design_of(object$data, frame))))
  list(draws = draws, positions = cbind(seq_len(ncol(draws)), 1L), what = "mean",
       dimnames = list(object$graph$vertices, NULL), is_paired = TRUE)
}

# What all pairs of groups share: the `inflation` of each gap's variance, and their `dependence`.
gap_noise <- function(object) {
  pairs <- all_pairs(length(object$graph$vertices))
  if (nrow(pairs) == 0L) {
    abort_cgw("argument", "One variable has no correlations. Use {.code what = \"mean\"}.")
  }
  rows <- standardised_rows(object$data)
  list(inflation = variance_inflation(object, rows, pairs),
       dependence = gap_dependence(object, rows))
}

correlation_contrast <- function(object, two, noise, prob) {
  pairs <- all_pairs(length(object$graph$vertices))
  gap <- two[[1L]]$mean - two[[2L]]$mean
  variance <- two[[1L]]$variance + two[[2L]]$variance
  # The two sides move from their common value in proportion to their variances.
  share <- two[[1L]]$variance / variance
  variance <- variance * noise$inflation
  found <- differing(gap, variance, noise$dependence)
  # A difference that is not zero has the mean `kept * gap` and the variance `kept * variance`.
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
