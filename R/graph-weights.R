# Weights on edges, of which a graph keeps only whether they are zero.

# The names that spreadsheets, igraph and reshaped matrices give to a column of weights.
is_weight_name <- function(names) {
  tolower(names) %in% c("weight", "weights", "value", "freq", "v3", "x3")
}

# Which edges stay: as in an adjacency matrix, a weight of zero is no edge. There are `size`
# vertices.
is_weighty <- function(weights, count, size, arg) {
  if (is.character(weights) || is.factor(weights)) {
    weights <- parse_numbers(as.character(weights), "weight", arg)
  }
  if (!is.numeric(weights) && !is.logical(weights)) {
    return(rep(TRUE, count))
  }
  if (anyNA(weights)) {
    abort_cgw("graph", "{.arg {arg}} has missing weights. Give a weight or drop those edges.")
  }
  inform_cgw("graph", c(
    "The weights in {.arg {arg}} are not used: a graph says only which covariances are zero.",
    i = if (any(weights == 0)) "Left out {sum(weights == 0)} edge{?s} of weight 0."
  ))
  warn_if_unthresholded(weights[weights != 0], size, arg)
  weights != 0
}

# Weights were probably not cut if they join this `share_of_pairs`, or if this `share_of_small` are
# `small` enough to be noise in a correlation.
uncut_weights <- c(share_of_pairs = 0.75, small = 0.05, share_of_small = 0.2)

# Correlations or probabilities are seldom exactly zero, so they give far more edges than is meant.
warn_if_unthresholded <- function(weights, size, arg) {
  distinct <- length(unique(weights))
  is_dense <- length(weights) >= max(3, uncut_weights[["share_of_pairs"]] * choose(size, 2L)) &&
    distinct > 1L
  has_many_small <- distinct > 2L && max(abs(weights)) <= 1 &&
    mean(abs(weights) < uncut_weights[["small"]]) > uncut_weights[["share_of_small"]]
  if (is_dense || has_many_small) {
    warn_cgw("weights", c(
      "Every weight in {.arg {arg}} that is not exactly 0 is an edge, however small.",
      x = if (is_dense) "That joins almost every pair, as in the complete graph.",
      i = "If the weights are correlations or probabilities, cut them first, as in
           {.code abs(weights) > 0.5}. If all are edges, pass {.code weights != 0}."
    ))
  }
}
