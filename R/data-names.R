# Matching names that took different routes into R.

# Drops what is never meant: a byte-order mark in any of its disguises, other characters without
# width, and outer spaces.
bare_names <- function(names) {
  mark <- "^(X[.]U[.]FEFF[.]|\u00ef[.][.]|\u00ef\u00bb\u00bf|X[.][.][.])"
  trimws(sub(mark, "", visible_text(utf8::utf8_normalize(names))), whitespace = "[\\h\\v]")
}

squeezed <- function(names) {
  tolower(gsub("\\h", "", names, perl = TRUE))
}

# Pairs of keys, from strict to loose. Only one side ever passes through `make.names()`, so that
# "CD4+" cannot be taken for "CD4-".
name_keys <- list(
  list(identity, identity),
  list(make.names, identity),
  list(identity, make.names),
  list(squeezed, squeezed),
  list(function(names) tolower(make.names(names)), tolower),
  list(tolower, function(names) tolower(make.names(names)))
)

# The position of each of `wanted` in `available`, or NA. The labels say whose names they are.
match_names <- function(wanted, available, wanted_label, available_label) {
  found <- match(wanted, available)
  inexact <- is.na(found)
  for (keys in name_keys) {
    open <- which(is.na(found))
    if (length(open) == 0L) {
      break
    }
    free <- setdiff(seq_along(available), found)
    left <- keys[[1L]](bare_names(wanted[open]))
    right <- keys[[2L]](bare_names(available[free]))
    # Names that `read.csv()` mangles alike come back as "CD4." and "CD4..1".
    doubled <- c(left[duplicated(left)], right[duplicated(right) | paste0(right, ".1") %in% right])
    clash <- intersect(intersect(left, right), doubled)
    if (length(clash) > 0L) {
      abort_cgw("names", c(
        "{some_of(wanted[open][left == clash[1L]])} in {wanted_label} cannot be matched to
         {some_of(available[free][right == clash[1L]])} in {available_label} in only one way.",
        i = "Spell the names alike, and read files with {.code check.names = FALSE}."
      ))
    }
    found[open] <- free[match(left, right)]
  }
  loose <- which(inexact & !is.na(found))
  if (length(loose) > 0L) {
    inform_cgw("names", "Matched {some_of(wanted[loose])} in {wanted_label} to
                         {some_of(available[found[loose]])} in {available_label}.")
  }
  found
}

# As `match_names()`, but every name must be found exactly once.
match_all_names <- function(wanted, available, wanted_label, available_label, hint = NULL) {
  found <- match_names(wanted, available, wanted_label, available_label)
  if (anyNA(found)) {
    abort_cgw("names", c(
      "Some names in {wanted_label} are not in {available_label}: {some_of(wanted[is.na(found)])}.",
      i = "The names in {available_label} are {some_of(available)}.",
      i = if (!is.null(hint)) "{hint}"
    ))
  }
  check_unique(available[available %in% available[found]], available_label)
  found
}

check_unique <- function(names, label) {
  if (anyDuplicated(names) > 0L) {
    abort_cgw("names", c(
      "There are duplicate names in {label}: {some_of(unique(names[duplicated(names)]))}.",
      i = "Give each variable its own name, for example with {.fn make.unique}."
    ))
  }
  names
}

# Column names in UTF-8, with blanks filled, or NULL if there are none.
tidy_names <- function(names) {
  names <- if (is.numeric(names)) format(names, scientific = FALSE, trim = TRUE) else
    as.character(names)
  blank <- is.na(names) | !nzchar(names)
  if (all(blank)) {
    return(NULL)
  }
  names[blank] <- paste0("V", which(blank))
  as_utf8(names)
}

# A square matrix with its rows in the order of its columns, and one set of names on both.
align_square <- function(square, arg) {
  rows <- tidy_names(rownames(square))
  columns <- tidy_names(colnames(square))
  is_counted <- function(names, prefix) identical(names, paste0(prefix, seq_along(names)))
  if (!is.null(rows) && (is.null(columns) || is_counted(columns, "V") && !any(rows %in% columns))) {
    columns <- rows
  } else if (!is.null(rows) && !identical(rows, columns) && !is_counted(rows, "")) {
    labels <- paste0("the ", c("column", "row"), " names of `", arg, "`")
    check_unique(columns, labels[[1L]])
    found <- suppressMessages(match_all_names(columns, rows, labels[[1L]], labels[[2L]]))
    square <- square[found, , drop = FALSE]
    # Reading a file mangles its header and leaves its first column alone.
    columns <- rows[found]
  }
  dimnames(square) <- if (!is.null(columns)) list(columns, columns)
  square
}

# Whether a table is a square matrix after a first column of names, as `read.csv()` gives one.
has_name_column <- function(table) {
  if (!is.data.frame(table) || ncol(table) != nrow(table) + 1L || nrow(table) == 0L) {
    return(FALSE)
  }
  is_value <- vapply(table, function(column) is.numeric(column) || is.logical(column), NA)
  header <- make.names(as_utf8(names(table)[-1L]))
  all(is_value[-1L]) && (!is_value[[1L]] || identical(make.names(table[[1L]]), header))
}

# A data frame as a matrix, with any first column of names as its row names.
as_square_matrix <- function(table) {
  if (!has_name_column(table)) {
    return(as.matrix(table))
  }
  square <- as.matrix(as.data.frame(table)[-1L])
  rownames(square) <- as_utf8(table[[1L]])
  square
}

# The number that each name is, also as `read.csv()` mangles it, or NA.
numeric_names <- function(names) {
  is_number <- grepl("^X?[0-9]+([.][0-9]+)?(e[+][0-9]+)?$", names)
  as.numeric(ifelse(is_number, sub("^X", "", names), NA))
}

# Whether `names` only count their owners, and so cannot be matched to the `others`.
is_numbering <- function(names, others) {
  identical(names, as.character(seq_along(names))) && all(is.na(numeric_names(others)))
}
