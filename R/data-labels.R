# Columns that say which rows belong together: groups and clusters.

# Finds the labels that the argument `arg` has as its `value`: a column's name, or a vector. Returns
# their `name` and `column`, and the `table` without them. A vector is named after the argument,
# unless that name is `taken`.
split_labels <- function(value, arg, table, annotations, taken = NULL) {
  name <- NULL
  if (rlang::is_string(value)) {
    available <- c(colnames(table), setdiff(names(annotations), colnames(table)))
    name <- available[match_all_names(value, as.character(available), paste0("`", arg, "`"), "`x`",
                                      hint = layout_hint(table, value))]
    value <- find_columns(name, table, annotations)$columns[[1L]]
  }
  column <- labels_by_row(value, arg, table)
  # Labels that were taken from `x` are no longer one of the variables.
  is_copy <- vapply(seq_len(ncol(table)), function(at) identical(unname(table[, at]), column), NA)
  if (all(is_copy)) {
    abort_cgw("argument", "{.arg x} has no columns besides {.arg {arg}}.")
  }
  own <- utils::tail(make.unique(c(unique(c(colnames(table), taken)), arg)), 1L)
  list(name = c(name, colnames(table)[is_copy], own)[[1L]], column = column,
       table = if (any(is_copy)) table[, !is_copy, drop = FALSE] else table)
}

labels_by_row <- function(value, arg, table) {
  if (is.atomic(value) && !is.null(names(value)) && !is.null(row_names(table))) {
    value <- covariate_sheet(value, table)[[1L]]
  }
  if (!is.atomic(value) || length(value) != nrow(table)) {
    abort_cgw("argument", "{.arg {arg}} must name a column, or have a value for each of the
                           {nrow(table)} rows.")
  }
  unname(value)
}

# Labels as text, with NA for none. Each has one spelling, whatever its type and whatever the
# others.
label_text <- function(column) {
  if (inherits(column, "haven_labelled")) {
    column <- as.vector(without_user_missing(column))
  }
  text <- if (inherits(column, "POSIXt")) {
    sub("[.]0*$", "", format(as.POSIXct(column), "%Y-%m-%d %H:%M:%OS6", tz = "UTC"))
  } else if (is.numeric(column) && !is.object(column)) {
    short <- sprintf("%.15g", as.double(column))
    ifelse(suppressWarnings(as.double(short)) == column, short, sprintf("%.17g", as.double(column)))
  } else {
    as.character(column)
  }
  plain_text(replace(text, is.na(column), NA))
}
