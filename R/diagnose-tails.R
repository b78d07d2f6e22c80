# Heavy tails that a normal model misses, and data that Student's t distorts.

tail_limits <- list(
  # These bound the time.
  most_rows = 10000L, most_columns = 400L,
  # Fewer rows do not show their tails.
  least_rows = 40L,
  # Geary's ratio of root mean square to mean deviation is 1.253 for the normal, and 1.57 for t with
  # 3 degrees of freedom. The median column must be above the `least_ratio`, and above the normal's
  # by a `margin / sqrt(n)`. That falls slowly with the columns, up to so many, as they are related.
  least_ratio = 1.32, normal_ratio = 1.253, margin = 1.2, telling_columns = 40L,
  # A column is far heavier than normal above this excess kurtosis, which is that of t with 5
  # degrees of freedom. It needs so many distinct values, and so large a share of the columns.
  far_heavier = 6, least_values = 6L, share_of_columns = 0.1,
  # The excess kurtosis below which a column is light, and above which it is heavy.
  light = 1, heavy = 3,
  # A variance is inflated if its log is above the sample's by this much, and `chance / sqrt(n)`.
  inflation = 0.1, chance = 3,
  # Near 2, the factor `nu / (nu - 2)` of the covariance has no bound.
  least_nu = 2.5
)

# Some continuous columns, less their least-squares mean and then their median. NULL if there are
# none to judge.
tail_rows <- function(data) {
  columns <- setdiff(seq_along(data$variance), latent_columns(data))
  if (!is.null(data[["S"]]) || length(columns) == 0L || data$df < least_df_for_checks) {
    return(NULL)
  }
  columns <- columns[spaced(length(columns), tail_limits$most_columns)]
  rows <- data$x[, columns, drop = FALSE] -
    design_of(data) %*% offset_coefficients(data)[, columns, drop = FALSE]
  rows <- through_parts(rows, list(data = data), "deviations")
  rows <- rows[spaced(data$n, tail_limits$most_rows), , drop = FALSE]
  centred(rows, apply(rows, 2L, stats::median, na.rm = TRUE))
}

# By Geary's ratio. Both sides of the median must show it, so skewness does not count.
are_all_heavy <- function(rows) {
  ratio <- function(side) {
    side[is.na(side)] <- 0
    sqrt(colSums(side^2) * colSums(side > 0)) / colSums(side)
  }
  lighter <- pmin(ratio(pmax(rows, 0)), ratio(pmax(-rows, 0)))
  margin <- tail_limits$margin / sqrt(nrow(rows)) /
    min(tail_limits$telling_columns, ncol(rows))^0.25
  limit <- max(tail_limits$least_ratio, tail_limits$normal_ratio + margin)
  isTRUE(stats::median(replace(lighter, is.na(lighter), 1)) > limit)
}

warn_if_heavy_tailed <- function(object) {
  rows <- if (object$data$n >= tail_limits$least_rows) tail_rows(object$data)
  if (is.null(rows)) {
    return(invisible())
  }
  has_range <- apply(rows, 2L, function(column) length(unique(column)) >= tail_limits$least_values)
  heavy <- colnames(rows)[which(excess_kurtosis(rows) > tail_limits$far_heavier & has_range)]
  harm <- "A few extreme rows can then create edges, and intervals are too narrow."
  if (are_all_heavy(rows)) {
    warn_cgw("tails", c("The data have clearly heavier tails than the normal.", x = harm,
                        i = "Use {.code family = \"student\"}."))
  } else if (length(heavy) > tail_limits$share_of_columns * ncol(rows)) {
    warn_cgw("tails", c(
      "Some columns have far heavier tails than the normal: {some_of(heavy)}.", x = harm,
      i = "Transform them, for example with {.fn log} if they are positive. Student's t suits only
           tails that all columns share."
    ))
  }
}

# One `nu` serves all columns, and the covariance is `nu / (nu - 2)` times what the rows fix.
warn_if_tails_distort <- function(object) {
  rows <- tail_rows(object$data)
  if (is.null(rows)) {
    return(invisible())
  }
  nu <- stats::median(object[["nu_draws"]] %||% vapply(object$state, `[[`, 0, "nu"))
  kurtosis <- excess_kurtosis(rows)
  heaviest <- colnames(rows)[order(-kurtosis)]
  at <- match(colnames(rows), colnames(object$data$x))
  ratio <- mean_variances(object)[at] / object$data$variance[at]
  inflated <- which(kurtosis < tail_limits$light &
                      log(ratio) > tail_limits$inflation + tail_limits$chance / sqrt(nrow(rows)))
  if (nu < tail_limits$least_nu) {
    warn_cgw("tails", c(
      "The tails are too heavy for a finite covariance: the degrees of freedom are about
       {round(nu, 1L)}, at their lower limit of 2.",
      x = "The size of the variances and covariances is arbitrary. Correlations are still usable.",
      i = "Look for rows that repeat, and transform {some_of(heaviest, 3L)}."
    ))
  } else if (length(inflated) > 0L) {
    warn_cgw("tails", c(
      "Only some columns have heavy tails, and Student's t gives them to all.",
      x = "That inflates the variance of {some_of(colnames(rows)[inflated])}, by up to
           {round(100 * max(ratio[inflated]) - 100)}%.",
      i = "Transform {some_of(heavy)}, for example with {.fn log}, and use the normal family."
    ), heavy = utils::head(heaviest, max(1L, sum(kurtosis > tail_limits$heavy))))
  }
}
