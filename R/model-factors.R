# How many factors the chains carry, and where they start.

check_factors <- function(factors, data) {
  if (identical(factors, "auto")) {
    return(factors)
  }
  most <- max(0L, min(length(data$variance), data$df) - 1L)
  if (!is_number(factors) || !factors %in% 0:most) {
    abort_cgw("argument", c(
      "{.arg factors} must be {.val auto}, a whole number from 0 to {most}, or a model such as
       {.val f =~ a + b + c}.",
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

# The number of dense `factors` that the chains have room for, whether the number in use `is_auto`,
# and loadings to `start` from.
read_factors <- function(factors, data) {
  is_auto <- identical(check_factors(factors, data), "auto")
  count <- if (is_auto) most_factors(data) else as.integer(factors)
  if (count == 0L) {
    return(list(factors = 0L))
  }
  rows <- standardised_rows(data, is_robust = TRUE)
  components <- principal_components(rows, count)
  p <- ncol(rows)
  noise <- (sum(rows^2) - c(0, cumsum(components$values))) / (p - 0:count)
  if (is_auto) {
    # Components above the Marchenko-Pastur edge of what is left, and some to spare.
    edge <- pmax(1, noise[-1L] * (1 + sqrt(p / data$df))^2)
    count <- min(count, getOption("kk", ceiling(1.25 * sum(cumprod(components$values > edge))) + 3L))
  }
  kept <- seq_len(count)
  sizes <- sqrt(pmax(components$values[kept] - noise[[count + 1L]], 0.01))
  loadings <- rotate_varimax(components$vectors[, kept, drop = FALSE] * rep(sizes, each = p))
  list(factors = as.integer(count), is_auto = is_auto, start = t(loadings))
}

factor_settings <- function(latent, data) {
  if (latent$factors == 0L) {
    return(NULL)
  }
  is_stated <- !is.null(latent$pattern)
  list(dense_start = if (!is_stated) latent$start, is_learned = latent$is_auto,
       stated_start = if (is_stated) latent$start, pattern = if (is_stated) t(latent$pattern),
       has_cross_loadings = latent$has_cross_loadings,
       is_collapsed = getOption("cgw.internal.collapsed", data$df > length(data$variance)))
}
