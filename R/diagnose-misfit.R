# The checks that follow every fit and search, and set the model against the data.

warn_if_misfit <- function(object) {
  if (object$data$df >= 5L) {
    is_bare_search <- is_search(object) && object$latent$factors == 0L
    if (is_bare_search) warn_if_contradicted(object) else warn_if_correlated(object)
    warn_if_wrong_tails(object)
  }
}

# A search without factors erases what many variables share. This sets its posterior mean against
# the sample's correlations, so it takes no random draw. Only understatement counts, since gaps,
# categories and clipped tails all weaken the sample's.
warn_if_contradicted <- function(search) {
  data <- search$data
  at <- spaced(length(data$variance), 400L)
  rows <- standardised_rows(data, is_robust = TRUE)[, at, drop = FALSE]
  ends <- matrix(match(search$tally$ends, at), ncol = 2L)
  is_inside <- !is.na(rowSums(ends))
  means <- mean_correlations(search, search$tally$ends[is_inside, , drop = FALSE])
  estimate <- entries_to_matrix(means, ends[is_inside, , drop = FALSE], at) + diag(length(at))
  sample <- stats::cov2cor(crossprod(rows))
  sample <- (0.999 * sample)[lower.tri(sample)]
  own <- sign(sample) * 0.999 * estimate[lower.tri(estimate)]
  gaps <- abs(sample) - own
  is_missed <- gaps > 0.1 & (atanh(abs(sample)) - atanh(own)) * sqrt(data$df - 2) > 1.96
  expected <- 0.05 * length(gaps)
  found <- if (sum(is_missed) > 1.5 * expected + 3 * sqrt(expected)) {
    paste(big(sum(is_missed)), "of", counted(length(gaps), "correlation"))
  } else if (length(at) > 1L && !needs_rows(data, search$latent)) {
    unexplained(t(backsolve(chol(estimate), t(rows), transpose = TRUE)), data)
  }
  if (!is.null(found)) {
    warn_cgw("misfit", c(
      "The estimate contradicts the data: it leaves {found} unexplained.",
      x = "Correlations are understated, by up to {round(max(gaps), 2L)}, and so are the intervals
           of sums such as a portfolio's risk.",
      i = "Use {.code cgw(x)}, which adds factors for what many variables share."
    ))
  }
}

# Whitened noise should be uncorrelated. A second draw must confirm what the first one shows.
confirmed_correlation <- function(object) {
  data <- object$data
  if (data$n > 10000L + 4L * length(data$variance) && !needs_rows(data, object$latent)) {
    # The check then needs only the scatter.
    object$data$S <- crossprod(deviations_of(data)) / data$df
  }
  for (index in noise_draws(object, 2L)) {
    found <- unexplained(noise_of(object, index, is_whitened = TRUE), object$data)
    if (is.null(found)) {
      break
    }
  }
  found
}

warn_if_correlated <- function(object) {
  found <- if (nrow(object$graph$edges) < choose(length(object$graph$vertices), 2L)) {
    confirmed_correlation(object)
  }
  if (is.null(found)) {
    return(invisible())
  }
  has_factors <- object$latent$factors > 0L
  warn_cgw("misfit", c(
    "The model does not fit the data: it leaves {found} unexplained.",
    x = "Correlations that the graph omits are understated, and so are the intervals of sums such as
         a portfolio's risk.",
    i = if (!has_factors) "Use {.code factors = \"auto\"}, or see which pairs are at fault with
                           {.fn cgw_check}.",
    i = if (has_factors) "See which pairs are at fault with {.fn cgw_check}.",
    i = if (has_factors && !object$latent$is_auto) "Add those edges, or more factors."
  ))
}

# What the correlations of whitened rows show beyond chance, in words, or NULL. Both tests also ask
# for a size that matters, since with enough rows every model is slightly wrong.
unexplained <- function(white, data) {
  n <- data$df
  if (min(dim(white)) > 400L) {
    white <- white[, spaced(ncol(white), 400L)]
  }
  p <- ncol(white)
  # Rows of one length, so that heavy tails do not pass for correlation.
  if (is.null(data[["S"]]) && p >= 5L) {
    white <- white / sqrt(pmax(rowSums(white^2), 1e-300))
  }
  white <- divided(white, sqrt(pmax(colSums(white^2), 1e-300)))
  gram <- if (nrow(white) < p) tcrossprod(white) else crossprod(white)
  # The largest eigenvalue has the law of Tracy and Widom, which passes 3.5 once in a thousand.
  edge <- (1 + sqrt(p / n))^2
  spread <- sqrt(edge / n) * (1 / sqrt(n) + 1 / sqrt(p))^(1 / 3)
  limit <- max(edge + 3.5 * spread, 1.1 * edge, edge + 0.25)
  # The sum of squared correlations (Schott 2005).
  excess <- (sum(gram^2) - p - p * (p - 1) / n) / p
  # The factor exists if no eigenvalue is above the limit, and costs far less than they do.
  if (is.null(tryCatch(chol(diag(limit, nrow(gram)) - gram), error = function(error) NULL))) {
    if (p > 4L) "a common factor or strong correlations" else "strong correlations"
  } else if (excess > max(0.08, 5 * 2 / n + 0.05 * p / n)) {
    "many correlations"
  }
}

warn_if_out_of_factors <- function(object) {
  carried <- learned_count(object$latent)
  if (isTRUE(object$latent$is_auto) && object$factors == object$latent$factors &&
        carried < most_factors(object$data)) {
    warn_cgw("factors", c(
      "All {carried} factors that {.code factors = \"auto\"} started with are in use.",
      i = "There may be more. Try {.code factors = {min(2L * carried, most_factors(object$data))}}."
    ))
  }
}
