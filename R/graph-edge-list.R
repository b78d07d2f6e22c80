# Edge lists, as people type them and as spreadsheets save them.

end_headers <- list(c("from", "to"), c("source", "target"))

read_edge_list <- function(table, columns, arg) {
  is_file_like <- is.data.frame(table)
  table <- edge_table(table, arg)
  header <- names(table)
  at <- named_ends(header) %||% 1:2
  ends <- lapply(table[at], edge_ends)
  filled <- !is.na(ends[[1L]]) | !is.na(ends[[2L]])
  if (anyNA(ends[[1L]][filled]) || anyNA(ends[[2L]][filled])) {
    abort_cgw("graph", c(
      "Row {which(is.na(ends[[1L]]) != is.na(ends[[2L]]))[1L]} of {.arg {arg}} has only one end.",
      i = "Skip any title rows when you read the file. List a vertex without edges as a loop."
    ))
  }
  ends <- lapply(ends, function(end) end[filled])
  # The column names of `cbind(v, w)` are those of R's objects, not a header.
  check_edge_header(if (is_file_like) header[at] else c("V1", "V2"), ends, columns, arg)
  if (nrow(table) == 0L && is_file_like) {
    inform_cgw("graph", "{.arg {arg}} has a header and no rows, so it has no edges.")
  }
  raw <- index_ends(ends, columns, arg)
  kept <- weighty_rows(table[filled, -at, drop = FALSE], header[at], raw$size, arg)
  raw$edges <- raw$edges[kept, , drop = FALSE]
  raw
}

# Which rows are edges, given the columns other than the `ends`.
weighty_rows <- function(extra, ends, size, arg) {
  at <- which(is_weight_name(names(extra)))[1L]
  unused <- setdiff(names(extra), names(extra)[at])
  if (length(unused) > 0L) {
    inform_cgw("graph", "The edges in {.arg {arg}} are read from the columns {some_of(ends)}, and
                         not from {some_of(unused)}.")
  }
  is_weighty(if (!is.na(at)) extra[[at]], nrow(extra), size, arg)
}

has_row_numbers <- function(table) {
  names <- tolower(c(names(table), ""))
  all(ncol(table) > 2L, names[[1L]] %in% c("x", "", "...1", "id"), names[[2L]] != "y",
      !is_weight_name(names[[3L]]), is.numeric(table[[1L]]), !anyDuplicated(table[[1L]]))
}

# The table without a first column of row numbers, or further columns that are empty.
edge_table <- function(table, arg) {
  table <- as.data.frame(table, stringsAsFactors = FALSE)
  check_no_sep_line(table, arg)
  if (ncol(table) < 2L) {
    abort_cgw("graph", c("An edge list needs two columns, and {.arg {arg}} has {ncol(table)}.",
                         i = separator_hint))
  }
  names(table) <- as_utf8(names(table))
  table <- table[seq_along(table) <= 2L | !empty_columns(table) | nrow(table) == 0L]
  if (has_row_numbers(table)) {
    table <- table[-1L]
  }
  has_entries <- any(table[[2L]] %in% 0, is.numeric(table[[2L]]) & !is.numeric(table[[1L]]))
  if (ncol(table) > 3L && has_entries && is.null(named_ends(names(table)))) {
    abort_cgw("graph", "An adjacency matrix must be square, with numbers only, and {.arg {arg}} is
                        {nrow(table)} by {ncol(table)}.")
  }
  table
}

# The columns that are called from and to or the like, or NULL.
named_ends <- function(header) {
  for (pair in end_headers) {
    at <- match(pair, tolower(bare_names(as_utf8(header))))
    if (!anyNA(at)) {
      return(at)
    }
  }
  NULL
}

edge_ends <- function(column) {
  if (is.numeric(column)) {
    return(if (is.object(column)) numeric_column(column, "ends", "graph") else column)
  }
  text <- trimws(as_utf8(column), whitespace = "[\\h\\v]")
  text[!nzchar(text)] <- NA
  text
}

# A file read with the wrong header gains its header as an edge, or loses its first edge.
check_edge_header <- function(header, ends, columns, arg) {
  if (!is.null(named_ends(header))) {
    return(invisible())
  }
  is_header_row <- function(pair) {
    any(tolower(ends[[1L]]) == pair[[1L]] & tolower(ends[[2L]]) == pair[[2L]]) &&
      !all(pair %in% columns)
  }
  if (is.character(ends[[1L]]) && any(vapply(end_headers, is_header_row, NA))) {
    abort_cgw("graph", c(
      "The header of {.arg {arg}} is among its edges.",
      i = "Read the file with {.code header = TRUE}, and {.arg skip} any title rows."
    ))
  }
  header <- bare_names(header)
  fix <- "Read the file with {.code header = FALSE}, or name the columns from and to."
  if (identical(header, c("X1", "X2"))) {
    # These are also what `data.frame()` calls the columns of a matrix.
    inform_cgw("graph", c("X1 and X2 in {.arg {arg}} are read as a header, not an edge.", i = fix))
  } else if (header_is_edge(header, ends, columns)) {
    abort_cgw("graph", c(
      "The column names of {.arg {arg}}, {some_of(header)}, look like an edge.", i = fix
    ))
  }
}

header_is_edge <- function(header, ends, columns) {
  if (paste(header, collapse = " ") %in% c("V1 V2", "Var1 Var2", "row col")) {
    return(FALSE)
  }
  if (!is.character(ends[[1L]])) {
    return(all(grepl("^X?[0-9]+$", header)))
  }
  known <- tolower(make.names(unique(c(columns, ends[[1L]], ends[[2L]]))))
  is_vertex <- tolower(make.names(header)) %in% known
  if (is.null(columns)) any(is_vertex) else all(is_vertex)
}

# Numbers are positions, unless they are the data's names, perhaps as `read.csv()` mangles them.
numbers_as_names <- function(numbers, columns, arg) {
  ids <- numeric_names(columns)
  found <- match(numbers, ids)
  if (length(ids) == 0L || !anyNA(found)) {
    return(if (length(ids) > 0L) columns[found])
  }
  # Columns numbered in order mean the same either way.
  if (mean(!is.na(ids)) <= 0.5 || all(ids == seq_along(ids), na.rm = TRUE)) {
    return(NULL)
  }
  could_be_positions <- all(numbers %in% seq_along(ids)) &&
    (all(is.na(found)) || all(startsWith(columns[!is.na(ids)], "X")))
  if (!could_be_positions) {
    abort_cgw("names", c(
      "The data's columns are named by numbers, and {.arg {arg}} has numbers that name none:
       {some_of(format(numbers[is.na(found)], scientific = FALSE, trim = TRUE))}.",
      i = "Drop those edges. If the numbers are positions, use them to index the column names."
    ))
  }
  warn_of_numbered_columns(columns, arg)
  NULL
}

warn_of_numbered_columns <- function(columns, arg) {
  warn_cgw("names", c(
    "The vertices of {.arg {arg}} were read as positions, but the data's columns are named by other
     numbers: {some_of(columns)}.",
    i = "To be sure, give the graph with those names."
  ))
}

index_ends <- function(ends, columns, arg) {
  is_numbers <- vapply(ends, is.numeric, NA)
  if (length(ends[[1L]]) == 0L) {
    return(raw_graph(0L, integer(), NULL, "positions"))
  }
  if (any(is_numbers) && !all(is_numbers)) {
    abort_cgw("graph", "The first two columns of {.arg {arg}} must both be names or both numbers.")
  }
  all_ends <- c(rbind(ends[[1L]], ends[[2L]]))
  distinct <- unique(all_ends)
  names <- if (all(is_numbers)) numbers_as_names(distinct, columns, arg) else distinct
  if (!is.null(names)) {
    return(raw_graph(length(names), t(matrix(match(all_ends, distinct), 2L)), names, "names"))
  }
  if (!all(all_ends >= 1 & all_ends == round(all_ends) & all_ends <= most_vertices)) {
    abort_cgw("graph", c(
      "The numbers in the edge list {.arg {arg}} must be positions, counted from 1.",
      i = "If they are names, convert them with {.fn as.character}."
    ))
  }
  raw_graph(max(all_ends), c(ends[[1L]], ends[[2L]]), NULL, "positions")
}
