# Checks of the chains that are cheap enough to follow every run.

# The largest of many R-hats exceeds any fixed limit by chance. This one is passed in one fit of a
# thousand whose draws are each worth a quarter of an independent one.
rhat_limit <- function(count, parameters) {
  df <- length(count) - 1L
  ratio <- stats::qf(0.001 / parameters, df, sum(count - 1L), lower.tail = FALSE)
  max(1.1, sqrt(1 + 4 * ratio / mean(count)))
}

# The `moments` that convergence is judged on, and their `positions`. Factors and edges can stand in
# for each other, so with either latent it is the covariance of the variables, at up to 1,000 pairs.
watched_entries <- function(object) {
  if (is_on_graph(object)) {
    positions <- entry_positions(object$graph)
    sampled <- which(object$algorithm[positions[, 1L]] != "exact")
    moments <- object$moments
    moments[c("mean", "squares")] <- lapply(moments[c("mean", "squares")], `[`, , sampled,
                                            drop = FALSE)
    return(list(moments = moments, positions = positions[sampled, , drop = FALSE]))
  }
  vertices <- seq_along(object$graph$vertices)
  positions <- unique(rbind(cbind(vertices, vertices), object$graph$edges,
                            cbind(vertices[-1L] - 1L, vertices[-1L])))
  positions <- positions[spaced(nrow(positions), 1000L), , drop = FALSE]
  list(moments = moments_of(pair_draws(object, "covariance", positions)), positions = positions)
}

# At most `most` of the numbers up to `count`, evenly spread and ending with the last.
spaced <- function(count, most) {
  rev(round(seq(count, 1L, length.out = min(count, most))))
}

warn_if_unconverged <- function(object) {
  if (min(object$moments$count) < 2L) {
    return(invisible())
  }
  watched <- watched_entries(object)
  rhat <- moment_rhat(watched$moments)
  high <- which(rhat > rhat_limit(watched$moments$count, max(1L, length(rhat))))
  # A search's doubtful edges jump between two values. A few such entries are no failure.
  if (length(high) > if (is_search(object)) 0.02 * length(rhat) else 0L) {
    warn_cgw("convergence", c(
      "The chains disagree on {big(length(high))} of the {big(length(rhat))} entries of the
       covariance matrix that were checked.",
      x = "The largest R-hat is {round(max(rhat[high]), 2L)}, at {some_of(worst)}.",
      i = convergence_advice(object)
    ), worst = object$graph$vertices[watched$positions[which.max(rhat), ]])
  }
}

convergence_advice <- function(object) {
  if (object$iter < 500L || object$warmup < 200L) {
    "The run is short. Raise {.arg warmup} and {.arg iter}."
  } else if (object$latent$factors == 0L) {
    "Chains split between modes when the zeros fight strong correlations, and longer runs seldom
     help. Try {.code factors = \"auto\"}, or in a given graph join the variables that are near
     copies of each other."
  } else {
    "A group of variables may be a factor in some chains and a clique in others. Use more
     {.arg chains}, over which the estimates are averaged, and a longer {.arg warmup}."
  }
}

is_disputed <- function(search) {
  search$disputed > max(0.02 * nrow(search$graph$edges),
                        (search$latent$factors > 0L) * ceiling(nrow(search$inclusion) / 25))
}

warn_of_disputes <- function(search) {
  warn_cgw("convergence", c(
    "The chains disagree on {search$disputed} edge{?s}, by more than 0.5 in probability. The column
     {.field spread} of {.fn summary} shows which.",
    i = convergence_advice(search)
  ))
}
