# Which of many gaps between two groups are real differences: a spike and slab on Fisher's scale.

# Fisher's transformation is infinite at a correlation of 1.
largest_correlation <- 0.9999

# The prior standard deviation of a difference that is not zero.
difference_spread <- 0.4

# Either no pair differs, or the share that do is Beta(1, `rarity`). That is integrated over a grid
# of so many `points` on the logit scale: from the share at which the `fewest` pairs are expected to
# differ, up to the `largest_logit`.
share_prior <- c(rarity = 9, points = 60, fewest = 0.1, largest_logit = 3)

# The `shares` of that grid for so many pairs, with their prior `weights`.
share_grid <- function(count) {
  shares <- stats::plogis(seq(stats::qlogis(share_prior[["fewest"]] / count),
                              share_prior[["largest_logit"]], length.out = share_prior[["points"]]))
  weights <- stats::dbeta(shares, 1, share_prior[["rarity"]]) * shares * (1 - shares)
  list(shares = shares, weights = weights / sum(weights))
}

# Even with a share above zero, all of a few pairs may be alike.
prior_of_any <- function(count, prior = 0.5) {
  grid <- share_grid(count)
  prior * sum(grid$weights * (1 - (1 - grid$shares)^count))
}

# Each `gap` is normal with a known `variance` about its difference. The share of differences is
# above zero with the probability `prior`. Returns the `probability` that each is not zero, that
# `any` is not, and the `log_bf` for that.
#
# The gaps are not independent. Their evidence for a large share is discounted by `dependence`.
differing <- function(gap, variance, dependence, prior = 0.5) {
  total <- variance + difference_spread^2
  log_bf <- (log(variance / total) + gap^2 * (1 / variance - 1 / total)) / 2
  grid <- share_grid(length(gap))
  log_odds <- function(share) stats::qlogis(share) + log_bf
  # By share: the log evidence, and the log probability that no pair differs all the same.
  logs <- vapply(grid$shares, function(share) {
    alike <- stats::plogis(-log_odds(share), log.p = TRUE)
    # `log(1 - share + share * BF)`, for each pair.
    each <- log1p(-share) - alike
    # What the strongest pair has beyond the best of so many by chance needs no discount.
    alone <- max(0, max(each) - log1p(share * length(gap)))
    c(evidence = alone + (sum(each) - alone) / dependence, none = sum(alike))
  }, c(evidence = 0, none = 0))
  log_weights <- log(prior * grid$weights) + logs["evidence", ]
  log_any <- log_sum(log_weights + log(-expm1(logs["none", ])))
  log_none <- log_sum(c(log(1 - prior), log_weights + logs["none", ]))
  weights <- exp(log_weights - log_sum(c(log_any, log_none)))
  probability <- 0
  for (i in seq_along(weights)) {
    probability <- probability + weights[[i]] * stats::plogis(log_odds(grid$shares[[i]]))
  }
  list(probability = pmin(1, probability), any = stats::plogis(log_any - log_none),
       log_bf = log_any - log_none - stats::qlogis(prior_of_any(length(gap), prior)))
}

# How much more each pair's correlation `r` varies between samples than normal rows would let it. By
# the delta method, with the moments `m` of the standardised `rows`, `n` times its variance is
# `m22 (1 + r^2 / 2) - r (m31 + m13) + r^2 (m40 + m04) / 4`. For normal rows that is `(1 - r^2)^2`.
variance_inflation <- function(object, rows, pairs) {
  # Student's t has weighted the rows, unless they are compared whole.
  if (object$latent$family == "student" && !compares_whole_rows(object)) {
    return(1)
  }
  x <- scale(rows, FALSE)
  moment <- function(a, b) crossprod(x^a, x^b) / object$data$n
  r <- moment(1, 1)[pairs]
  m31 <- moment(3, 1)
  m40 <- colMeans(x^4)
  variance <- moment(2, 2)[pairs] * (1 + r^2 / 2) - r * (m31 + t(m31))[pairs] +
    r^2 * (m40[pairs[, 1L]] + m40[pairs[, 2L]]) / 4
  inflation <- pmax(1, variance / pmax(1 - r^2, 1 - largest_correlation)^2)
  # Latent values are normal.
  replace(inflation, rowSums(matrix(pairs %in% latent_columns(object$data), ncol = 2L)) > 0L, 1)
}

# How many gaps move as one: the square of a variable's sum of squared correlations, less what
# chance gives.
gap_dependence <- function(object, rows) {
  gram <- if (nrow(rows) < ncol(rows)) tcrossprod(rows) else crossprod(rows)
  max(1, sum(gram^2) / ncol(rows) - (ncol(rows) - 1) / object$data$df)^2
}
