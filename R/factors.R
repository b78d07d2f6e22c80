# How many factors the chains carry, and where they start.

check_factors <- function(factors, data) {
  if (identical(factors, "auto")) {
    return(factors)
  }
  most <- max(0L, min(length(data$variance), data$df) - 1L)
  if (!is_number(factors) || !factors %in% 0:most) {
    abort_cgw("argument", c(
      "{.arg factors} must be {.val auto} or a whole number from 0 to {most}.",
      i = if (is_number(factors) && factors > most) "There must be fewer factors than variables,
                                                     and than degrees of freedom."
    ))
  }
  as.integer(factors)
}

# With more than half as many factors as variables, they could stand in for any graph.
most_factors <- function(data) {
  min(length(data$variance) %/% 2L, data$df %/% 2L, 60L)
}

start_factors <- function(data, factors, family, is_search) {
  is_auto <- identical(factors, "auto")
  count <- if (is_auto) most_factors(data) else factors
  if (count == 0L) {
    return(list(factors = 0L))
  }
  rows <- standardised_rows(data, is_clipped = family == "student")
  components <- principal_components(rows, count)
  p <- ncol(rows)
  noise <- (sum(rows^2) - c(0, cumsum(components$values))) / (p - 0:count)
  if (is_auto) {
    # Components above the Marchenko-Pastur edge of what is left, and some to spare.
    edge <- pmax(1, noise[-1L] * (1 + sqrt(p / data$df))^2)
    clear <- sum(cumprod(components$values > edge))
    count <- min(count, ceiling(1.25 * clear) + 3L)
  }
  kept <- seq_len(count)
  sizes <- sqrt(pmax(components$values[kept] - noise[[count + 1L]], 0.01))
  loadings <- rotate_varimax(components$vectors[, kept, drop = FALSE] * rep(sizes, each = p))
  list(factors = as.integer(count), is_auto = is_auto, start = t(loadings),
       least_support = if (is_search && is_auto && p > 10L) 2.5 else 0)
}

# Rows whose cross product is about the correlation matrix.
standardised_rows <- function(data, is_clipped = FALSE) {
  rows <- divided(deviations_of(data), sqrt(data$variance))
  if (!is.null(data$items)) {
    scores <- ordinal_start(rows, data)$rows
    rows <- without_design(replace(scores, is.na(scores), 0), design_of(data))
  }
  rows[is.na(rows)] <- 0
  if (is_clipped) {
    rows[] <- pmax(-2.5, pmin(2.5, rows))
  }
  unname(rows) / sqrt(data$df)
}

# The first eigenvalues and eigenvectors of `crossprod(rows)`. Large problems take a few steps of
# subspace iteration, which is as accurate as a start or a check needs.
principal_components <- function(rows, count) {
  if (min(dim(rows)) > 20L * count + 200L) {
    basis <- with_own_seed(1L, matrix(stats::rnorm(nrow(rows) * (count + 10L)), nrow(rows)))
    for (step in 1:4) {
      basis <- qr.Q(qr(rows %*% crossprod(rows, basis)))
    }
    rows <- crossprod(basis, rows)
  }
  is_wide <- nrow(rows) < ncol(rows)
  found <- eigen(if (is_wide) tcrossprod(rows) else crossprod(rows), symmetric = TRUE)
  kept <- pmin(seq_len(count), length(found$values))
  values <- pmax(found$values[kept], 0) * !duplicated(kept)
  vectors <- found$vectors[, kept, drop = FALSE]
  if (is_wide) {
    vectors <- divided(crossprod(rows, vectors), ifelse(values > 1e-10, sqrt(values), Inf))
  }
  list(values = values, vectors = vectors)
}

rotate_varimax <- function(loadings) {
  if (ncol(loadings) < 2L) loadings else
    unclass(stats::varimax(loadings, normalize = FALSE, eps = 1e-4)$loadings)
}

# The 2 is `a` in the Beta(a, 1) prior of the share of variables that a factor covers. A larger one
# blurs small blocks, and a smaller one lets factors take pairs from the graph.
factor_parts <- function(latent) {
  if (latent$factors > 0L) list(loadings = latent$start, factors = c(2, latent$least_support))
}
