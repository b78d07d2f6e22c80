# A check of the chains that needs only their running moments, and so costs next to nothing.

# Split R-hat for each parameter.
moment_rhat <- function(moments) {
  count <- moments$count
  within <- colSums(moments$squares) / sum(count - 1L)
  between <- colSums(centred(moments$mean, colMeans(moments$mean))^2) / (length(count) - 1L)
  sqrt(1 - 1 / mean(count) + between / within)
}

# The largest of many R-hats exceeds any fixed limit by chance. This one is passed in one fit of a
# thousand whose draws are each worth a quarter of an independent one.
rhat_limit <- function(count, parameters) {
  df <- length(count) - 1L
  ratio <- stats::qf(0.001 / parameters, df, sum(count - 1L), lower.tail = FALSE)
  max(1.1, sqrt(1 + 4 * ratio * mean(1 / count)))
}

warn_if_unconverged <- function(run, graph) {
  positions <- entry_positions(graph)
  sampled <- which(run$algorithm[positions[, 1L]] != "exact")
  if (length(sampled) == 0L || min(run$moments$count) < 2L) {
    return(invisible())
  }
  rhat <- moment_rhat(run$moments)[sampled]
  high <- which(rhat > rhat_limit(run$moments$count, length(sampled)))
  if (length(high) > 0L) {
    warn_cgw("convergence", c(
      "The chains disagree on {big(length(high))} of {big(nrow(positions))} entries of the
       covariance matrix.",
      x = "The largest R-hat is {round(max(rhat[high]), 2L)}, at {some_of(worst)}.",
      i = "Run longer. If that does not help, the posterior has several modes, often because the
           graph omits strong correlations. See {.code ?cgw_fit}."
    ), worst = graph$vertices[positions[sampled[which.max(rhat)], ]])
  }
}
