# Tables of observations, from whatever R's readers made of a file to a matrix of doubles.

# A data frame or a plain matrix, with tidy names or none.
as_table <- function(x, arg = "x") {
  if (any(inherits(x, "Matrix"), inherits(x, c("ts", "zoo")), is.numeric(x) & is.null(dim(x)))) {
    x <- as.matrix(x)
  }
  if (is.data.frame(x)) {
    x <- as.data.frame(x)
    names(x) <- tidy_names(names(x)) %||% sprintf("V%d", seq_along(x))
  } else if (is.matrix(x)) {
    names <- tidy_names(colnames(x))
    if (is.object(x) || !identical(names, colnames(x))) {
      x <- matrix(unclass(x), nrow(x), ncol(x), dimnames = list(rownames(x), names))
    }
  } else {
    abort_cgw("data", c(
      "{.arg {arg}} must be a matrix, a data frame or a time series, not {.cls {class(x)[1L]}}.",
      i = if (is.character(x)) "Read a file first, for example with {.fn read.csv}."
    ))
  }
  if (any(dim(x) == 0L)) {
    abort_cgw("data", "{.arg {arg}} has no {if (nrow(x) == 0L) 'rows' else 'columns'}.")
  }
  x
}

is_blank <- function(column) {
  if (is.character(column) || is.factor(column)) {
    is.na(column) | grepl("^\\h*$", as_utf8(column), perl = TRUE)
  } else {
    is.na(column)
  }
}

empty_columns <- function(table) {
  if (is.data.frame(table)) {
    vapply(table, function(column) all(is_blank(column)), NA, USE.NAMES = FALSE)
  } else if (anyNA(table) || is.character(table)) {
    colSums(!matrix(is_blank(table), nrow(table))) == 0L
  } else {
    logical(ncol(table))
  }
}

# The chosen columns as doubles, under the given labels.
numeric_columns <- function(table, columns, labels, arg = "x") {
  if (!identical(columns, seq_len(ncol(table)))) {
    table <- table[, columns, drop = FALSE]
  }
  rows <- if (is.matrix(table) || .row_names_info(table) > 0L) rownames(table)
  if (!is.numeric(table)) {
    table <- as.data.frame(table, stringsAsFactors = FALSE)
    is_text <- vapply(table, is.character, NA)
    values <- unlist(Map(numeric_column, table, labels, arg), use.names = FALSE)
    if (any(is_text)) {
      inform_cgw("data", "Read the text in {some_of(labels[is_text])} as numbers.")
    }
    table <- matrix(values, nrow(table))
  }
  storage.mode(table) <- "double"
  attributes(table) <- list(dim = dim(table), dimnames = list(rows, labels))
  if (!is.finite(sum(table))) {
    check_finite(table, arg)
  }
  table
}

check_finite <- function(values, arg) {
  bad <- which(is.nan(values) | is.infinite(values), arr.ind = TRUE)
  if (nrow(bad) > 0L) {
    abort_cgw("data", c(
      "Column {.val {colnames(values)[bad[1L, 2L]]}} of {.arg {arg}} has
       {values[bad[1L, , drop = FALSE]]} in row {bad[1L, 1L]}.",
      i = "Values must be finite. Set those that are missing to {.code NA}."
    ))
  }
}

numeric_column <- function(column, name, arg) {
  if (is.character(column) && is.null(dim(column))) {
    return(parse_numbers(column, name, arg))
  }
  is_plain <- is.numeric(column) && NCOL(column) == 1L && !inherits(column, "integer64")
  if (!is_plain && !all(is.na(column))) {
    abort_cgw("data", c(
      "Column {.val {name}} of {.arg {arg}} is {.cls {class(column)[1L]}}, not numeric.",
      i = if (is.factor(column)) "If its levels are numbers, use
                                  {.code as.numeric(as.character())}.",
      i = "If it is an identifier, a date or a group, drop it. Otherwise convert it."
    ))
  }
  if (is_plain) as.double(unclass(column)) else rep(NA_real_, length(column))
}

# Only plain decimal numbers are converted: "1,234" could mean two things.
parse_numbers <- function(column, name, arg) {
  text <- trimws(as_utf8(column), whitespace = "[\\h\\v]")
  text[text %in% c("", "NA")] <- NA
  is_plain <- grepl("^[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?$", text)
  bad <- which(!is.na(text) & !is_plain)
  if (length(bad) == 0L) {
    return(as.numeric(text))
  }
  hint <- if (any(grepl("[;\t]", text[bad]))) {
    separator_hint
  } else if (any(grepl("^[-+]?[0-9.]*,[0-9.,]+$", text[bad]))) {
    "For decimal commas, read the file with {.fn read.csv2} or {.code dec = \",\"}. Remove commas
     that separate thousands."
  } else if (!any(is_plain)) {
    "If it is an identifier or a group, drop it."
  } else if (max(bad) < which(is_plain)[[1L]] && max(bad) <= 5L) {
    "If the file starts with title rows, read it with {.arg skip}. If this marks a missing value,
     list it in {.arg na.strings}."
  } else {
    "If this marks a missing value, list it in {.arg na.strings} when you read the file."
  }
  abort_cgw("data", c(
    "Column {.val {name}} of {.arg {arg}} is text, with {.val {text[bad[1L]]}} in row {bad[1L]}.",
    i = hint
  ))
}

# A likely reason why the table lacks the wanted names, or NULL.
layout_hint <- function(table, wanted) {
  head <- as.matrix(table[seq_len(min(nrow(table), 20L)), , drop = FALSE])
  cells <- c(as_utf8(c(head, rownames(head))), colnames(table))
  first_column <- as_utf8(c(rownames(table), as.character(table[, 1L])))
  if (mean(wanted %in% first_column) > 0.5 && length(wanted) > 1L) {
    "The variables are in the rows. Transpose the numbers with t()."
  } else if (any(grepl("[;\t]", cells))) {
    separator_hint
  } else if (any(wanted %in% setdiff(cells, colnames(table)))) {
    "The names are among the values. Read the file with `header = TRUE`, and `skip` any title rows."
  }
}

# Refuses a covariance or correlation matrix, which would pass for as many rows as columns.
check_not_covariance <- function(table) {
  is_square <- nrow(table) == ncol(table) || has_name_column(table)
  if (is_square && nrow(table) > 1L && looks_like_covariance(as_square_matrix(table))) {
    abort_cgw("data", c(
      "{.arg x} is square and symmetric, so it looks like a covariance matrix, not observations.",
      i = "Pass it as {.arg S}, with the number of observations as {.arg n}."
    ))
  }
}

looks_like_covariance <- function(square) {
  if (!is.numeric(square) || !isTRUE(all(diag(square) > 0))) {
    return(FALSE)
  }
  scaled <- square / tcrossprod(sqrt(diag(square)))
  gap <- abs(scaled - t(scaled))
  is_blank_half <- function(half) all(half[upper.tri(half)] %in% c(0, NA))
  is_one_triangle <- nrow(square) > 2L && (is_blank_half(square) || is_blank_half(t(square)))
  (is_one_triangle || isTRUE(all(gap < 0.011))) && all(abs(scaled) < 1.05, na.rm = TRUE)
}
