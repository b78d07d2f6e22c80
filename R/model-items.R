# Ordered categories, as the core samples them.

# Two thresholds stay fixed. Those nearest to these quantiles set location and scale most firmly.
anchor_shares <- c(low = 0.2, high = 0.8)

# The prior of an item's coefficients has this many residual standard deviations.
coefficient_spread <- 10

# Where the `thresholds` start, and which are `free` to move.
threshold_settings <- function(data) {
  codes <- as_categories(data$x, data)
  thresholds <- free <- matrix(0, max(category_counts(data)) - 1L, ncol(codes))
  for (at in item_columns(data)) {
    cuts <- utils::head(category_cuts(codes[, at]), -1L)
    thresholds[seq_along(cuts), at] <- cuts
    free[setdiff(seq_along(cuts), anchors(stats::pnorm(cuts))), at] <- 1
  }
  list(thresholds = thresholds, free = free)
}

# A category that a covariate predicts perfectly would leave its coefficient unbounded. One further
# row for each coefficient gives it a normal prior.
with_item_rows <- function(model, data) {
  codes <- as_categories(data$x, data)
  size <- ncol(model$design)
  padding <- matrix(0, size, ncol(codes))
  model$rows <- rbind(with_normal_scores(model$rows, data, codes), padding)
  codes[, setdiff(seq_len(ncol(codes)), item_columns(data))] <- 0
  model$items$categories <- rbind(replace(codes, is.na(codes), 0), padding)
  model$design <- rbind(model$design, diag(1 / coefficient_spread, size))
  model$df <- model$df + size
  model
}

anchors <- function(shares) {
  low <- which.min(abs(shares - anchor_shares[["low"]]))
  c(low, which.min(replace(abs(shares - anchor_shares[["high"]]), low, Inf)))
}
