# Covariates: a linear model for each variable's mean. `data-design.R` has the design.

covariates_part <- function() {
  list(
    is_in = function(object) !is.null(object$data$covariates),
    read_arguments = with_split_covariates,
    choose_rows = without_missing_covariates,
    read_data = with_adjusted_data,
    describe = describe_covariates,
    arguments = covariate_arguments,
    signature = function(object) list(covariates = c(object$data$covariates$matrix))
  )
}

with_split_covariates <- function(source) {
  if (!is.null(source$covariates)) {
    source[c("table", "covariates")] <-
      split_covariates(source$table, source$covariates, source$annotations)
  }
  source
}

without_missing_covariates <- function(reading) {
  if (length(reading$covariates$frame) > 0L) {
    is_empty <- rowSums(!is.na(reading$values)) == 0L
    reading$kept <- reading$kept & complete_covariates(reading$covariates, is_empty, reading$na)
  }
  reading
}

with_adjusted_data <- function(reading) {
  if (!is.null(reading$covariates)) {
    reading$data <- adjust_for_covariates(reading$data, reading$covariates, reading$kept)
  }
  reading
}

describe_covariates <- function(object) {
  terms <- attr(object$data$covariates$terms, "term.labels")
  c(Covariates = if (length(terms) > 0L) shortened(toString(terms)))
}

# The covariates' columns travel with `x`, where a formula, old or new, can find them.
covariate_arguments <- function(arguments, object, changed) {
  covariates <- object$data$covariates
  # New groups replace the old, in every term.
  arguments$covariates <- if (has_groups(object) && "group" %in% changed) {
    other_covariates(object)
  } else {
    stats::update(stats::formula(covariates$terms), ~ . + 1)
  }
  if (!is.null(arguments[["x"]])) {
    arguments$x <- structure(arguments$x, cgw_annotations = covariates$frame)
  }
  arguments
}
