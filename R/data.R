#' Data that cgw accepts
#'
#' All functions read data in the same way. What they change is reported in a message of class
#' `cgw_message`, and what they cannot be sure of is an error that names the fix.
#'
#' @section Observations:
#' `x` is a matrix, data frame, tibble, data table or time series, with a column for each variable.
#'
#' * Columns that the graph lacks are left out, so identifiers and dates need not be dropped.
#' * Wholly empty rows are left out. So are wholly empty columns, unless the graph names them.
#' * Text is converted if every value is a plain number or blank. Decimal commas and marks such as
#'   `"n/a"` are errors, as are factors, `NaN`, `Inf` and constant columns.
#' * Collinear columns and a column of row numbers draw a warning.
#'
#' @section A covariance matrix:
#' `S = cov(x), n = nrow(x)` gives the same result as `x`. With `center = FALSE`, `S` is
#' `crossprod(x) / n`. One triangle is enough, the first column may hold the names, and triangles
#' that differ by up to 0.01 on the correlation scale are averaged. `S` may be singular.
#'
#' @section Names:
#' Data, graph, `U`, `alpha` and `newdata` are matched by name. Names that differ only by
#' [make.names()], case, spaces, encoding or a byte-order mark are matched if that can be done in
#' one way only. Where either side has no names, positions count, in the data's column order.
#' Results come in that order and with the data's names.
#'
#' @section Missing values:
#' [cgw_fit()] imputes `NA`s inside its samplers, which is valid if they are missing at random.
#' Other functions need complete rows, and offer `na = "omit"`.
#'
#' @name cgw_data
#' @examples
#' cars <- data.frame(model = rownames(mtcars), mtcars)
#' cgw_mle(cars, data.frame(from = c("MPG", "wt"), to = c("wt", "hp")))
NULL

# The table of observations or the covariance matrix, before any columns are chosen.
read_source <- function(x, S, n) {
  if (is.null(x) == is.null(S)) {
    abort_cgw("argument", "Give either the observations {.arg x}, or {.arg S} and {.arg n}.")
  }
  if (is.null(S) != is.null(n)) {
    abort_cgw("argument", "{.arg S} and {.arg n}, the number of observations, go together.")
  }
  if (is.null(S)) {
    table <- as_table(x)
    check_not_covariance(table)
    return(list(table = table, names = colnames(table), arg = "x"))
  }
  table <- as_square(S, "S")
  list(table = table, names = colnames(table), arg = "S", n = check_count(n))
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

# The chosen columns as plain data, which a fit stores: `x` or `S`, with `n`, `df`, `center`,
# `mean` and `variance`. `na_options` are the calling function's choices for `na`.
read_data <- function(source, columns, labels, center, na, na_options = c("fail", "omit")) {
  center <- check_flag(center)
  if (identical(na, "impute") && !"impute" %in% na_options) {
    abort_cgw("missing", "Only {.fn cgw_fit} can impute. Use {.code na = \"omit\"} here.")
  }
  na <- check_option(na, na_options)
  check_unique(labels, paste0("`", source$arg, "`"))
  data <- if (source$arg == "S") {
    S <- symmetrise(source$table[columns, columns, drop = FALSE], labels, "S")
    dimnames(S) <- list(labels, labels)
    list(S = S, n = source$n, mean = if (!center) numeric(ncol(S)), variance = unname(diag(S)))
  } else {
    observed_data(settle_missing(numeric_columns(source$table, columns, labels), na), center)
  }
  data$center <- center
  data$df <- data$n - center
  if (data$df < 1L) {
    abort_cgw("data", "There must be at least two observations, since the mean is estimated.")
  }
  check_variances(data$variance, labels, source$arg)
  data
}

settle_missing <- function(x, na) {
  if (!anyNA(x)) {
    return(x)
  }
  gaps <- rowSums(is.na(x))
  empty <- gaps == ncol(x)
  unseen <- colSums(!is.na(x)) == 0L
  if (any(unseen)) {
    abort_cgw("data", "{.arg x} has no values in {some_of(colnames(x)[unseen])}. Drop such
                       variables from the graph.")
  }
  if (any(empty)) {
    inform_cgw("data", "Left out {sum(empty)} empty row{?s}.")
  }
  partial <- gaps > 0L & !empty
  if (any(partial)) {
    report_missing(x[partial, , drop = FALSE], sum(gaps == 0L), na)
  }
  x[if (na == "omit") gaps == 0L else !empty, , drop = FALSE]
}

report_missing <- function(rows, complete, na) {
  if (na == "impute") {
    inform_cgw("missing", "Imputing {sum(is.na(rows))} missing value{?s} in {nrow(rows)} row{?s},
                           on the assumption that they are missing at random.")
  } else if (na == "omit" && complete > 0L) {
    inform_cgw("missing", "Left out {nrow(rows)} row{?s} with missing values; {complete} remain.")
  } else {
    abort_cgw("missing", c(
      "{.arg x} has missing values, in {some_of(colnames(rows)[colSums(is.na(rows)) > 0L])}.",
      i = if (complete > 0L) "Use {.code na = \"omit\"} to keep the {complete} complete row{?s}."
      else "No row is complete.",
      i = "Only {.fn cgw_fit} can impute them, with {.code na = \"impute\"}."
    ))
  }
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

centred <- function(x, mean) {
  x - rep(mean, each = nrow(x))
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

has_missing <- function(data) {
  anyNA(data[["x"]])
}

# The data's part of the model that the core reads.
data_model <- function(data) {
  if (!is.null(data[["S"]])) {
    return(list(data_root = sqrt(data$df) * matrix_root(data$S, colnames(data$S), "S"),
                df = data$df))
  }
  rows <- centred(data$x, data$mean)
  if (has_missing(data)) list(rows = rows, center = data$center) else
    list(data_root = rows, df = data$df)
}

# Warns of columns that the model can fit but that are seldom meant to be there.
warn_suspect_columns <- function(data, model, labels, is_regular = FALSE) {
  dependent <- if (!is_regular) dependent_columns(data, model)
  if (length(dependent) > 0L) {
    warn_cgw("collinear", c(
      "The data are collinear: other columns determine {some_of(labels[dependent])}.",
      i = "The sample covariance is singular, so the model cannot be right. Drop such columns."
    ))
  }
  x <- data[["x"]]
  if (NROW(x) >= 8L) {
    steady <- which(x[2L, ] - x[1L, ] == 1)
    steady <- steady[colSums(diff(x[, steady, drop = FALSE]) != 1) %in% 0L]
    if (length(steady) > 0L) {
      warn_cgw("identifier", "{some_of(labels[steady])} only counts the rows. If it is an
                              identifier, drop it.")
    }
  }
}

# With fewer rows than columns, or at great size, only copies of a column can be found.
dependent_columns <- function(data, model) {
  root <- model$data_root %||% stats::na.omit(model$rows)
  p <- ncol(root)
  if (!is.null(data[["S"]])) {
    return(if (nrow(root) < min(p, data$df)) attr(root, "dependent"))
  }
  if (nrow(root) > p + 1L && nrow(root) * p^2 < 5e8) {
    decomposition <- qr(root)
    return(decomposition$pivot[seq_len(p) > decomposition$rank])
  }
  if (nrow(root) > 4L) {
    signature <- abs(crossprod(root, sin(seq_len(nrow(root))^2))) / sqrt(data$variance)
    which(duplicated(signif(c(signature), 12L)))
  }
}
