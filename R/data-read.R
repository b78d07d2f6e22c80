# Reading the data that a result stores.

# The table of observations or the covariance matrix, before any columns are chosen. The parts of
# the model have read their own arguments, and columns that are `covariates` have left the table.
read_source <- function(x, S, n, covariates = NULL, ordinal = NULL, family = "normal",
                        cluster = NULL, group = NULL) {
  family <- check_option(family, c("normal", "student"))
  if (is.null(x) == is.null(S)) {
    abort_cgw("argument", "Give either the observations {.arg x}, or {.arg S} and {.arg n}.")
  }
  if (is.null(S) != is.null(n)) {
    abort_cgw("argument", "{.arg S} and {.arg n}, the number of observations, go together.")
  }
  if (!is.null(S)) {
    check_has_rows(covariates = covariates, ordinal = ordinal, family = setdiff(family, "normal"),
                   cluster = cluster, group = group)
    table <- as_square(S, "S")
    return(list(table = table, names = colnames(table), arg = "S", n = check_count(n),
                family = family))
  }
  table <- as_table(x)
  check_memory(reading_copies * prod(dim(table)), "Reading the data", "Use fewer rows or columns.")
  check_not_covariance(table)
  source <- list(table = table, arg = "x", annotations = sample_annotations(x),
                 grouping = grouping_columns(x), covariates = covariates, ordinal = ordinal,
                 family = family, cluster = cluster, group = group)
  source <- step_through_parts(source, "read_arguments", is_known = FALSE)
  c(source, list(names = colnames(source$table)))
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

# Returns the `data`: the chosen columns as a result stores them. That is `x` or `S`, with `n`,
# `df`, `center`, `mean` and `variance`, and what the model's parts add. It also returns the
# `reading`, which is the source with all that was learned on the way, for `report_on_data()`.
# `na_options` are the calling function's choices for `na`.
read_data <- function(source, columns, labels, center, na, na_options = c("fail", "omit")) {
  center <- check_flag(center)
  if (identical(na, "impute") && !"impute" %in% na_options) {
    abort_cgw("missing", "Only {.fn cgw_fit} and {.fn cgw_search} can impute. Use
                          {.code na = \"omit\"} here.")
  }
  reading <- c(source, list(columns = columns, center = center, na = check_option(na, na_options),
                            labels = check_unique(labels, paste0("`", source$arg, "`"))))
  reading <- if (source$arg == "S") read_covariance(reading) else
    withCallingHandlers(read_rows(reading), cgw_error = function(error) report_on_source(source))
  data <- reading$data
  data$df <- data[["df"]] %||% (data$n - design_size(data))
  if (data$df < 1L) {
    abort_cgw("data", "There must be at least two observations, since the mean is estimated.")
  }
  check_variances(data$variance, labels, source$arg)
  list(data = data, reading = reading)
}

read_covariance <- function(reading) {
  labels <- reading$labels
  S <- symmetrise(reading$table[reading$columns, reading$columns, drop = FALSE], labels, "S")
  dimnames(S) <- list(labels, labels)
  reading$data <- list(S = S, n = reading$n, mean = if (!reading$center) numeric(ncol(S)),
                       variance = unname(diag(S)), center = reading$center)
  reading
}

# Adds all rows as numbers (`values`), which of them are `kept`, and the `data` of those.
read_rows <- function(reading) {
  reading <- step_through_parts(reading, "read_table", is_known = FALSE)
  x <- numeric_columns(reading$table, reading$columns, reading$labels)
  reading[c("values", "kept")] <- list(x, rep(TRUE, nrow(x)))
  reading <- step_through_parts(reading, "choose_rows", is_known = FALSE)
  reading$data <- observed_data(kept_rows(x, reading$kept), reading$center)
  if (reading$data$n <= reading$center) {
    return(reading)
  }
  check_variances(reading$data$variance, reading$labels, "x")
  step_through_parts(reading, "read_data", is_known = FALSE)
}

# Rows without names get their numbers if any are left out, so that results can be matched to them.
kept_rows <- function(x, kept) {
  if (all(kept)) {
    return(x)
  }
  rownames(x) <- rownames(x) %||% seq_len(nrow(x))
  x[kept, , drop = FALSE]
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
  list(x = x, n = nrow(x), mean = mean, variance = variance, center = center)
}

# Beyond these, the product of two variances is out of the range of a double.
variance_range <- c(least = 1e-140, most = 1e140)

check_variances <- function(variance, labels, arg) {
  if (any(variance == 0)) {
    abort_cgw("data", c(
      "{.arg {arg}} is constant in {some_of(labels[variance == 0])}.",
      i = "A variable that does not vary has no covariances. Drop it from the data and the graph."
    ))
  }
  extreme <- variance < variance_range[["least"]] | variance > variance_range[["most"]]
  if (any(extreme)) {
    abort_cgw("data", "The values of {some_of(labels[extreme])} are too large or too small to
                       compute with. Rescale them.")
  }
}
