# Tables of observations, from whatever R's readers made of a file to a matrix of doubles.

# A data frame or a plain matrix, with tidy names or none.
as_table <- function(x, arg = "x") {
  check_not_result(x, arg)
  x <- expression_matrix(x, arg) %||% x
  if (inherits(x, "integer64")) {
    x <- array(integer64_values(x), dim(x) %||% c(length(x), 1L), dimnames(x))
  }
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
  check_no_sep_line(x, arg)
  if (any(dim(x) == 0L)) {
    abort_cgw("data", "{.arg {arg}} has no {if (nrow(x) == 0L) 'rows' else 'columns'}.")
  }
  x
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

# Not the numbers that a data frame has in their place.
row_names <- function(table) {
  if (is.matrix(table) || .row_names_info(table) > 0L) rownames(table)
}

# The chosen columns as doubles, under the given labels.
numeric_columns <- function(table, columns, labels, arg = "x") {
  if (!identical(columns, seq_len(ncol(table)))) {
    table <- table[, columns, drop = FALSE]
  }
  rows <- row_names(table)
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

is_item <- function(column) {
  is.ordered(column) || is.factor(column) && sum(!is_blank(levels(column))) <= 2L ||
    is.logical(column) && !all(is.na(column))
}

numeric_column <- function(column, name, arg) {
  if (is.character(column) && is.null(dim(column))) {
    return(parse_numbers(without_user_missing(column), name, arg))
  }
  if (NCOL(column) == 1L && (is.numeric(column) || is_item(column))) {
    return(if (inherits(column, "integer64")) integer64_values(column) else
      as.double(without_user_missing(column)))
  }
  if (!all(is.na(column))) {
    abort_cgw("data", c(
      "Column {.val {name}} of {.arg {arg}} is {.cls {class(column)[1L]}}, not numeric.",
      i = if (is.factor(column)) "If its levels have an order, list them from low to high in
                                  {.code ordered(x, levels = c(...))}. If they are numbers, use
                                  {.code as.numeric(as.character())}.",
      i = "If it is an identifier or a date, drop it. If it is a group, name it in
           {.arg covariates}, and if it is a person with several rows, in {.arg cluster}."
    ))
  }
  rep(NA_real_, length(column))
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

# Looks for the `wanted` names in the table, and then in the samples' annotations that came with it.
# Returns the `names` that they have there or NA, and the `columns` or NULL. `...` has the labels of
# `match_names()`.
find_columns <- function(wanted, table, annotations, ...) {
  available <- as.character(c(colnames(table), setdiff(names(annotations), colnames(table))))
  names <- available[match_names(wanted, available, ...)]
  column <- function(name) if (name %in% colnames(table)) table[, name] else annotations[[name]]
  list(names = names, columns = stats::setNames(lapply(names, column), wanted))
}

# Unlike `data.frame()`, this leaves names and matrix columns as they are.
frame_of <- function(columns, n) {
  structure(columns, class = "data.frame", row.names = seq_len(n))
}
