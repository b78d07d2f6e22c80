# The rows of the data in the forms that starts, priors and checks need.

has_missing <- function(data) {
  anyNA(data[["x"]])
}

# The rows less their least-squares mean, or from `S` fewer rows with the same cross product.
residuals_of <- function(data) {
  if (!is.null(data[["S"]])) {
    return(sqrt(data$df) * matrix_root(data$S, colnames(data$S), "S"))
  }
  data$x - fitted_offset(data)
}

# The same, less anything else that rows share.
deviations_of <- function(data) {
  through_parts(residuals_of(data), list(data = data), "deviations")
}

# What priors take their units from.
prior_variances <- function(data) {
  replace(data$robust_variance %||% data$variance, latent_columns(data), 1)
}

# Rows whose cross product is about the correlation matrix. If `is_robust`, no row can decide it.
standardised_rows <- function(data, is_robust = FALSE) {
  rows <- divided(residuals_of(data), sqrt(data$variance))
  rows <- through_parts(rows, list(data = data), "normal_rows")
  if (is_robust && is.null(data[["S"]])) {
    for (at in wild_columns(rows, variances = 1)) {
      rows[, at] <- scale(winsorised(rows[, at]))
    }
  }
  rows[is.na(rows)] <- 0
  unname(rows) / sqrt(data$df)
}

# The variances once values far beyond the rest are pulled in, so that one row cannot set a scale.
robust_variances <- function(data) {
  rows <- deviations_of(data)
  variances <- data$variance
  for (at in wild_columns(rows, variances)) {
    variances[[at]] <- stats::var(winsorised(rows[, at]), na.rm = TRUE)
  }
  variances
}

# A value is wild if it is so many standard `deviations` out. A short column cannot have that, so
# there it is enough that the value makes this `share` of the sum of squares.
wild_value <- c(deviations = 5, share = 0.6)

wild_columns <- function(rows, variances) {
  limit <- min(wild_value[["deviations"]]^2, wild_value[["share"]] * nrow(rows))
  which(colSums(divided(rows^2, variances) > limit, na.rm = TRUE) > 0L)
}

# Values are pulled in to a `multiple` of this `quantile` of their distances from the median. For
# normal values that is 6.6 standard deviations, so none of them moves.
winsorising <- c(quantile = 0.9, multiple = 4)

winsorised <- function(values) {
  values <- values - stats::median(values, na.rm = TRUE)
  limit <- winsorising[["multiple"]] *
    stats::quantile(abs(values), winsorising[["quantile"]], na.rm = TRUE, names = FALSE)
  if (limit > 0) pmax(-limit, pmin(limit, values)) else values
}

excess_kurtosis <- function(rows) {
  squares <- centred(rows, colMeans(rows, na.rm = TRUE))^2
  colMeans(divided(squares, colMeans(squares, na.rm = TRUE))^2, na.rm = TRUE) - 3
}

# The Cholesky factor of the scatter, or NULL if that is singular.
scatter_factor <- function(root, data) {
  if (min(data$df, nrow(root)) < ncol(root)) {
    return(NULL)
  }
  factor <- tryCatch(chol(crossprod(root)), error = function(error) NULL)
  if (!is.null(factor) && all(diag(factor)^2 > 1e-13 * data$df * data$variance)) factor
}
