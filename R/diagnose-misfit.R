# The checks that follow every fit and search, and set the model against the data.

# With fewer degrees of freedom, no misfit can be told from chance.
least_df_for_checks <- 5L

# So many variables, evenly spread, stand for all. That bounds the time.
most_in_misfit_check <- 400L

# A correlation is understated if the estimate is nearer to zero than the sample's by this `gap`,
# and by a test at this `level`. The model is contradicted if those are a `multiple` of the number
# that chance would give, and so many standard `errors` beyond.
understatement <- c(gap = 0.1, level = 0.05, multiple = 1.5, errors = 3)

# Correlations are multiplied by this, which keeps Fisher's transformation finite.
finite_shrinkage <- 0.999

# A search without factors erases what many variables share. This sets its posterior mean against
# the sample's correlations, so it takes no random draw.
warn_if_contradicted <- function(search) {
  data <- search$data
  if (data$df < least_df_for_checks) {
    return(invisible())
  }
  at <- spaced(length(data$variance), most_in_misfit_check)
  rows <- standardised_rows(data, is_robust = TRUE)[, at, drop = FALSE]
  estimate <- mean_correlation_matrix(search, at)
  understated <- understated_correlations(estimate, rows, data$df)
  found <- understated$words
  if (is.null(found) && length(at) > 1L && !needs_rows(search)) {
    found <- unexplained(t(backsolve(chol(estimate), t(rows), transpose = TRUE)), data)
  }
  if (!is.null(found)) {
    warn_cgw("misfit", c(
      "The estimate contradicts the data: it leaves {found} unexplained.",
      x = "Correlations are understated, by up to {round(understated$largest, 2L)}, and so are the
           intervals of sums such as a portfolio's risk.",
      i = "Use {.code cgw(x)}, which adds factors for what many variables share."
    ))
  }
}

# Of a search without factors, among the variables `at`.
mean_correlation_matrix <- function(search, at) {
  ends <- matrix(match(search$tally$ends, at), ncol = 2L)
  is_inside <- !is.na(rowSums(ends))
  means <- mean_correlations(search, search$tally$ends[is_inside, , drop = FALSE])
  entries_to_matrix(means, ends[is_inside, , drop = FALSE], at) + diag(length(at))
}

# The `largest` understatement, and in `words` how many there are, unless they are few. The opposite
# error does not count, since gaps, categories and clipped tails all weaken the sample's
# correlations.
understated_correlations <- function(estimate, rows, df) {
  below <- lower.tri(estimate)
  sample <- finite_shrinkage * stats::cov2cor(crossprod(rows))[below]
  own <- sign(sample) * finite_shrinkage * estimate[below]
  gaps <- abs(sample) - own
  z <- (atanh(abs(sample)) - atanh(own)) * sqrt(df - 2)
  count <- sum(gaps > understatement[["gap"]] & z > stats::qnorm(1 - understatement[["level"]] / 2))
  expected <- understatement[["level"]] * length(gaps)
  is_many <- count > understatement[["multiple"]] * expected +
    understatement[["errors"]] * sqrt(expected)
  list(largest = max(gaps, 0),
       words = if (is_many) paste(big(count), "of", counted(length(gaps), "correlation")))
}

# With these `rows`, and so many more `per_variable`, the check is faster on their scatter.
rows_for_scatter <- c(rows = 10000L, per_variable = 4L)

# Whitened noise should be uncorrelated. A second draw must confirm what the first one shows.
confirmed_correlation <- function(object) {
  data <- object$data
  many <- rows_for_scatter[["rows"]] + rows_for_scatter[["per_variable"]] * length(data$variance)
  if (data$n > many && !needs_rows(object)) {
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
  has_zeros <- nrow(object$graph$edges) < choose(length(object$graph$vertices), 2L)
  if (!has_zeros || object$data$df < least_df_for_checks) {
    return(invisible())
  }
  found <- confirmed_correlation(object)
  rmsea <- if (is.null(found)) poor_rmsea(object)
  if (!is.null(c(found, rmsea))) {
    warn_cgw("misfit", c(
      if (is.null(rmsea)) "The model does not fit the data: it leaves {found} unexplained." else
        "The model does not fit the data: its RMSEA is {round(rmsea, 3L)}.",
      x = "Correlations that the graph omits are understated, and so are the intervals of sums such
           as a portfolio's risk.",
      misfit_advice(object),
      i = if (!is.null(rmsea) && object$prior$kind == "conjugate") {
        "Among nearly collinear variables the prior can be the cause. Try
         {.code prior = \"learned\"}."
      }
    ))
  }
}

misfit_advice <- function(object) {
  if (!has_factors(object)) {
    return(c(i = "Use {.code factors = \"auto\"}, or see which pairs are at fault with
                  {.fn cgw_check}."))
  }
  c(i = "See which pairs are at fault with {.fn cgw_check}.",
    i = if (has_only_stated(object$latent) && !is_search(object)) {
      "To find the edges and cross-loadings that it lacks, use {.code cgw(x, model)}."
    } else if (!object$latent$is_auto) {
      "Add those edges, or more factors."
    })
}

# Both tests of whitened rows also ask for a size that matters, since with enough rows every model
# is slightly wrong.
whiteness_limits <- list(
  # The largest eigenvalue has the law of Tracy and Widom, which passes this once in a thousand. It
  # must also be beyond the edge of the noise by this ratio and this gap.
  tracy_widom = 3.5, edge_ratio = 1.1, edge_gap = 0.25,
  # A variable's sum of squared correlations must exceed what chance gives by so many standard
  # errors and this share of it, and by the least that matters.
  errors = 5, share = 0.05, least_excess = 0.08,
  # Among fewer variables, rows cannot be scaled to one length, nor a factor told from edges.
  least_variables = 5L
)

# What the correlations of whitened rows show beyond chance, in words, or NULL.
unexplained <- function(white, data) {
  limits <- whiteness_limits
  if (min(dim(white)) > most_in_misfit_check) {
    white <- white[, spaced(ncol(white), most_in_misfit_check)]
  }
  n <- noise_df(data)
  p <- ncol(white)
  length_of <- function(squares) sqrt(pmax(squares, .Machine$double.xmin))
  # Rows of one length, so that heavy tails do not pass for correlation.
  if (is.null(data[["S"]]) && p >= limits$least_variables) {
    white <- white / length_of(rowSums(white^2))
  }
  white <- divided(white, length_of(colSums(white^2)))
  # This has the eigenvalues of the correlation matrix.
  gram <- if (nrow(white) < p) tcrossprod(white) else crossprod(white)

  # The centre and the scale of the largest eigenvalue (Johnstone 2001).
  edge <- (1 + sqrt(p / n))^2
  scale <- sqrt(edge / n) * (1 / sqrt(n) + 1 / sqrt(p))^(1 / 3)
  limit <- max(edge + limits$tracy_widom * scale, limits$edge_ratio * edge, edge + limits$edge_gap)
  if (has_eigenvalue_above(gram, limit)) {
    return(paste0(if (p >= limits$least_variables) "a common factor or ", "strong correlations"))
  }
  # Chance gives each squared correlation `1 / n`, and this the standard error `2 / n` (Schott
  # 2005).
  excess <- (sum(gram^2) - p - p * (p - 1) / n) / p
  if (excess > max(limits$least_excess, limits$errors * 2 / n + limits$share * p / n)) {
    "many correlations"
  }
}

# The Cholesky factor of `limit I - square` then fails, and costs far less than the eigenvalues.
has_eigenvalue_above <- function(square, limit) {
  is.null(tryCatch(chol(diag(limit, nrow(square)) - square), error = function(error) NULL))
}
