#' Data that cgw accepts
#'
#' All functions read data in the same way. What they change is reported in a message of class
#' `cgw_message`. What looks wrong draws a warning, and what cannot be read is an error that names
#' the fix.
#'
#' @section Observations:
#' `x` is a matrix, data frame, tibble, data table or time series, with a column for each variable.
#' Of an `ExpressionSet` or a `SummarizedExperiment`, the genes are the variables, and a formula in
#' `covariates` can name the samples' annotations.
#'
#' * Columns that the graph lacks are left out. A search has no graph, so drop identifiers and dates
#'   before one.
#' * Wholly empty rows are left out. So are wholly empty columns, unless the graph names them.
#' * Text is converted if every value is a plain number or blank. Decimal commas and marks such as
#'   `"n/a"` are errors, as are `NaN`, `Inf` and constant columns.
#' * Ordered factors, factors with two levels and logical columns are ordered categories: see
#'   [cgw_model]. Other factors are errors. A blank or `NA` level is missing. Levels that are
#'   numbers are put in their order, and in `newdata` a number means such a level.
#' * The user-missing values and ranges of haven's labelled columns are missing.
#'
#' @section Covariates:
#' They are read and checked as variables are. Text is groups, unless it is numbers with decimals or
#' more than 12 values. A labelled column is groups if every value has a label. A formula works as
#' in [lm()], but without `offset()`, `0 +` and random effects.
#'
#' A table of covariates is matched to the data's row names, by its own or by a column that holds
#' them. Case, punctuation and leading zeros may differ, and it may have more rows. A partial match
#' is an error. Without names, rows are paired by position.
#'
#' @section Warnings:
#' Each has a class of its own, such as `cgw_warning_outlier`, by which it can be silenced.
#'
#' | Class | Seen in the data |
#' |---|---|
#' | `code` | A value such as 999 or -9999 apart from the rest, or labelled as a refusal |
#' | `outlier` | Values further from the rest than three times the rest's range |
#' | `totals` | A row that is the sum of the others, or a last row that is their mean |
#' | `levels` | Categories out of order, by their words or by the other variables; two spellings |
#' | `separation` | A covariate that decides an ordered column's first or last category |
#' | `repeated` | Identical rows under Student's t. Rows of zeros are left out |
#' | `serial` | Columns that wander from row to row, as prices do |
#' | `groups` | A grouped tibble, whose groups are pooled |
#' | `collinear` | Columns that others determine |
#' | `identifier` | A column of row numbers |
#' | `unobserved` | A pair of variables that no row has together |
#' | `covariance` | Rows named like the columns, as in a correlation matrix |
#'
#' @section A covariance matrix:
#' `S = cov(x), n = nrow(x)` gives the same result as `x`. With `center = FALSE`, `S` is
#' `crossprod(x) / n`. One triangle is enough, the first column may hold the names, and triangles
#' that differ by up to 0.01 on the correlation scale are averaged. `S` may be singular. Pairwise or
#' polychoric correlations can be indefinite, which is an error: pass the rows themselves, or the
#' nearest valid matrix from [Matrix::nearPD()].
#'
#' @section Names:
#' Data, graph, `U`, `alpha` and `newdata` are matched by name. Names that differ only by
#' [make.names()], case, spaces, encoding or a byte-order mark are matched if that can be done in
#' one way only. Where either side has no names, positions count, in the data's column order.
#' Results come in that order and with the data's names.
#'
#' @section Missing values:
#' [cgw_fit()] and [cgw_search()] impute `NA`s inside their samplers, which is valid if they are
#' missing at random. Other functions need complete rows, and offer `na = "omit"`.
#'
#' @name cgw_data
#' @examples
#' cars <- data.frame(model = rownames(mtcars), mtcars)
#' cgw_mle(cars, data.frame(from = c("MPG", "wt"), to = c("wt", "hp")))
NULL

# The table of observations or the covariance matrix, before any columns are chosen. Columns that
# are `covariates` have left the table.
read_source <- function(x, S, n, covariates = NULL, ordinal = NULL, family = "normal") {
  family <- check_option(family, c("normal", "student"))
  if (is.null(x) == is.null(S)) {
    abort_cgw("argument", "Give either the observations {.arg x}, or {.arg S} and {.arg n}.")
  }
  if (is.null(S) != is.null(n)) {
    abort_cgw("argument", "{.arg S} and {.arg n}, the number of observations, go together.")
  }
  if (!is.null(S)) {
    check_has_rows(covariates = covariates, ordinal = ordinal, family = setdiff(family, "normal"))
    table <- as_square(S, "S")
    return(list(table = table, names = colnames(table), arg = "S", n = check_count(n),
                family = family))
  }
  table <- as_table(x)
  check_memory(reading_copies * prod(dim(table)), "Reading the data", "Use fewer rows or columns.")
  check_not_covariance(table)
  source <- split_covariates(table, covariates, sample_annotations(x))
  warn_if_grouped(x, names(source$covariates$frame))
  ordinal <- ordinal_columns(source$table, ordinal)
  c(source, list(names = colnames(source$table), arg = "x", ordinal = ordinal, family = family))
}

# Refuses the first of the arguments that is given, since `S` has no rows for it to act on.
check_has_rows <- function(...) {
  given <- names(Filter(length, list(...)))
  if (length(given) > 0L) {
    abort_cgw("argument", c("{.arg {given[1L]}} needs the rows of the data, which {.arg S} lacks.",
                            i = "Pass them as {.arg x}."))
  }
}

# The columns that count when the graph cannot pick them by name: all but the empty ones.
usable_columns <- function(source) {
  empty <- if (source$arg == "x") empty_columns(source$table) else logical(ncol(source$table))
  if (all(empty)) {
    abort_cgw("data", "{.arg x} has no values.")
  }
  if (any(empty)) {
    inform_cgw("data", "Left out empty columns: {some_of(labels)}.",
               labels = (source$names %||% seq_along(empty))[empty])
  }
  which(!empty)
}

# The chosen columns as plain data, which a result stores: `x` or `S`, with `n`, `df`, `center`,
# `mean` and `variance`, and where there are any, `covariates` and the `items` that are ordered.
# `na_options` are the calling function's choices for `na`.
read_data <- function(source, columns, labels, center, na, na_options = c("fail", "omit")) {
  center <- check_flag(center)
  if (identical(na, "impute") && !"impute" %in% na_options) {
    abort_cgw("missing", "Only {.fn cgw_fit} and {.fn cgw_search} can impute. Use
                          {.code na = \"omit\"} here.")
  }
  na <- check_option(na, na_options)
  check_unique(labels, paste0("`", source$arg, "`"))
  data <- if (source$arg == "S") {
    S <- symmetrise(source$table[columns, columns, drop = FALSE], labels, "S")
    dimnames(S) <- list(labels, labels)
    list(S = S, n = source$n, mean = if (!center) numeric(ncol(S)), variance = unname(diag(S)))
  } else {
    read_rows(source, columns, labels, center, na)
  }
  data$center <- center
  data$df <- data$n - design_size(data)
  if (data$df < 1L) {
    abort_cgw("data", "There must be at least two observations, since the mean is estimated.")
  }
  check_variances(data$variance, labels, source$arg)
  data
}

read_rows <- function(source, columns, labels, center, na) {
  source$table <- with_read_levels(source$table, columns, source$ordinal)
  x <- numeric_columns(source$table, columns, labels)
  is_empty <- if (anyNA(x)) rowSums(!is.na(x)) == 0L else logical(nrow(x))
  kept <- usable_rows(x, complete_covariates(source$covariates, is_empty, na), na)
  is_student <- source$family == "student"
  if (is_student && !all(columns %in% source$ordinal)) {
    kept <- without_repeated_rows(x[, !columns %in% source$ordinal, drop = FALSE], kept)
  }
  data <- observed_data(if (all(kept)) x else x[kept, , drop = FALSE], center)
  if (data$n <= center) {
    return(data)
  }
  check_variances(data$variance, labels, "x")
  data$center <- center
  data$items <- read_items(data$x, source, columns, center)
  if (!is.null(source$covariates)) {
    data <- adjust_for_covariates(data, source$covariates, kept, center)
  }
  data$robust_variance <- if (is_student) robust_variances(data)
  warn_suspect_values(data, which(kept))
  if (!is.null(data$items)) {
    warn_suspect_items(c(data, list(df = data$n)))
  }
  data
}

observed_data <- function(x, center) {
  mean <- if (center) unname(colMeans(x, na.rm = TRUE)) else numeric(ncol(x))
  counts <- if (anyNA(x)) colSums(!is.na(x)) else nrow(x)
  deviations <- centred(x, mean)
  variance <- unname(colSums(deviations^2, na.rm = TRUE) / pmax(counts - center, 1L))
  # Rounding in the mean must not pass for variation, nor underflow for constancy.
  variance[sqrt(variance) <= 1e-15 * abs(mean)] <- 0
  for (column in which(variance == 0 & abs(mean) < 1e-100)) {
    variance[[column]] <- if (any(deviations[, column] != 0, na.rm = TRUE)) 1e-300 else 0
  }
  list(x = x, n = nrow(x), mean = mean, variance = variance)
}

check_variances <- function(variance, labels, arg) {
  if (any(variance == 0)) {
    abort_cgw("data", c(
      "{.arg {arg}} is constant in {some_of(labels[variance == 0])}.",
      i = "A variable that does not vary has no covariances. Drop it from the data and the graph."
    ))
  }
  extreme <- variance < 1e-140 | variance > 1e140
  if (any(extreme)) {
    abort_cgw("data", "The values of {some_of(labels[extreme])} are too large or too small to
                       compute with. Rescale them.")
  }
}

# What priors take their units from.
prior_variances <- function(data) {
  replace(data$robust_variance %||% data$variance, item_columns(data), 1)
}

# The rows less their least-squares mean, or from `S` fewer rows with the same cross product.
deviations_of <- function(data) {
  if (!is.null(data[["S"]])) {
    return(sqrt(data$df) * matrix_root(data$S, colnames(data$S), "S"))
  }
  data$x - fitted_offset(data)
}
