# Edge lists, as people type them and as spreadsheets save them.

end_headers <- list(c("from", "to"), c("source", "target"))

read_edge_list <- function(table, columns, arg) {
  table <- edge_table(table, arg)
  header <- as_utf8(names(table))
  at <- end_columns(header)
  ends <- lapply(table[at], edge_ends)
  filled <- !is.na(ends[[1L]]) | !is.na(ends[[2L]])
  if (anyNA(ends[[1L]][filled]) || anyNA(ends[[2L]][filled])) {
    abort_cgw("graph", c(
      "Row {which(is.na(ends[[1L]]) != is.na(ends[[2L]]))[1L]} of {.arg {arg}} has only one end.",
      i = "Skip any title rows when you read the file. List a vertex without edges as a loop."
    ))
  }
  ends <- lapply(ends, function(end) end[filled])
  check_edge_header(header[at], ends, columns, arg)
  extra <- table[filled, -at, drop = FALSE]
  weights <- extra[tolower(names(extra)) %in% c("weight", "weights") | length(extra) == 1L]
  kept <- is_weighty(if (length(weights) > 0L) weights[[1L]], sum(filled), arg)
  raw <- index_ends(ends, columns, arg)
  raw$edges <- raw$edges[kept, , drop = FALSE]
  raw
}

# The table without a first column of row numbers.
edge_table <- function(table, arg) {
  table <- as.data.frame(table, stringsAsFactors = FALSE)
  if (ncol(table) < 2L) {
    abort_cgw("graph", c("An edge list needs two columns, and {.arg {arg}} has {ncol(table)}.",
                         i = separator_hint))
  }
  if (all(ncol(table) > 2L, names(table)[[1L]] %in% c("X", "", "...1"), is.numeric(table[[1L]]))) {
    table <- table[-1L]
  }
  has_entries <- any(table[[2L]] %in% 0, is.numeric(table[[2L]]) & !is.numeric(table[[1L]]))
  if (ncol(table) > 3L && has_entries && identical(end_columns(as_utf8(names(table))), 1:2)) {
    abort_cgw("graph", "An adjacency matrix must be square, with numbers only, and {.arg {arg}} is
                        {nrow(table)} by {ncol(table)}.")
  }
  table
}

separator_hint <- "If the file has semicolons or tabs between its columns, read it with
                   read.csv2() or read.delim()."

end_columns <- function(header) {
  for (pair in end_headers) {
    at <- match(pair, tolower(bare_names(header)))
    if (!anyNA(at)) {
      return(at)
    }
  }
  1:2
}

edge_ends <- function(column) {
  if (is.numeric(column)) {
    return(column)
  }
  text <- trimws(as_utf8(column), whitespace = "[\\h\\v]")
  text[!nzchar(text)] <- NA
  text
}

# A file read with the wrong header loses its first edge, or gains its header as one.
check_edge_header <- function(header, ends, columns, arg) {
  header <- bare_names(header)
  is_header_row <- function(pair) {
    any(tolower(ends[[1L]]) == pair[[1L]] & tolower(ends[[2L]]) == pair[[2L]])
  }
  is_text <- is.character(ends[[1L]])
  if (is_text && any(vapply(end_headers, is_header_row, NA)) && !"from" %in% columns) {
    abort_cgw("graph", c(
      "The header of {.arg {arg}} is among its edges.",
      i = "Read the file with {.code header = TRUE}, and {.arg skip} any title rows."
    ))
  }
  defaults <- c("V1 V2", "X1 X2", "from to", "source target", "Var1 Var2", "row col")
  is_vertex <- if (is_text) {
    make.names(header) %in% make.names(unique(c(columns, ends[[1L]], ends[[2L]])))
  } else {
    rep(all(grepl("^X[0-9]+$", header)), 2L)
  }
  is_edge <- if (is.null(columns)) any(is_vertex) else all(is_vertex)
  if (is_edge && !paste(header, collapse = " ") %in% defaults) {
    abort_cgw("graph", c(
      "The column names of {.arg {arg}}, {some_of(header)}, look like an edge.",
      i = "Read the file with {.code header = FALSE}, or name the columns from and to."
    ))
  }
}

# Numbers are positions, unless they are the data's names, perhaps as `read.csv()` mangles them.
numbers_as_names <- function(numbers, columns) {
  if (is.null(columns)) {
    return(NULL)
  }
  names <- sprintf("%.15g", numbers)
  if (all(names %in% columns) || all(make.names(names) %in% columns)) names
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
  names <- if (all(is_numbers)) numbers_as_names(distinct, columns) else distinct
  if (!is.null(names)) {
    return(raw_graph(length(names), t(matrix(match(all_ends, distinct), 2L)), names, "names"))
  }
  if (!all(all_ends >= 1 & all_ends == round(all_ends) & all_ends <= 1e7)) {
    abort_cgw("graph", c(
      "The numbers in the edge list {.arg {arg}} must be positions, counted from 1.",
      i = "If they are names, convert them with {.fn as.character}."
    ))
  }
  raw_graph(max(all_ends), c(ends[[1L]], ends[[2L]]), NULL, "positions")
}
