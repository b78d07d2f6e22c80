# Reading the labels of categories: blanks, refusals, and numbers that were sorted as text.

# Text without what no one can see: outer spaces, and two encodings of one accent. Blanks are NA.
plain_text <- function(column) {
  distinct <- unique(column)
  text <- trimws(utf8::utf8_normalize(as_utf8(distinct)), whitespace = "[\\h\\v]")
  replace(text, text %in% "", NA)[match(column, distinct)]
}

without_blank_levels <- function(column) {
  is_blank <- is_blank(levels(column))
  if (any(is_blank)) factor(column, levels(column)[!is_blank]) else column
}

# The table with its ordered columns made ready to read. Text that is `ordinal` has no order of its
# own, unless it is numbers or has two values.
with_read_levels <- function(table, columns, ordinal) {
  for (at in columns[is.data.frame(table)]) {
    column <- table[[at]]
    if (is.character(column) && at %in% ordinal) {
      column <- text_item(column, names(table)[[at]])
    }
    if (is.factor(column)) {
      if (anyNA(levels(column))) {
        inform_cgw("data", "Read the level {.code NA} of {.val {names(table)[at]}} as missing.")
      }
      column <- without_blank_levels(column)
      table[[at]] <- if (at %in% ordinal) in_numeric_order(column, names(table)[[at]]) else column
    }
  }
  table
}

text_item <- function(column, name) {
  text <- plain_text(column)
  labels <- sort(setdiff(text, c(NA, "NA")), method = "radix")
  if (length(labels) == 0L || mean(grepl(plain_number, labels)) >= 0.5) {
    return(column)
  }
  if (length(labels) > 2L) {
    abort_cgw("ordinal", c(
      "{.val {name}} is text with no order: {some_of(labels, 8L)}.",
      i = notation_hint(labels) %||% "List its levels from low to high, in
                                      {.code ordered(x, levels = c(...))}."
    ))
  }
  inform_cgw("data", "Read {.val {name}} as a factor, with {.val {labels[length(labels)]}} above.")
  factor(text, labels)
}

is_alphabetical <- function(levels) {
  is.character(levels) && length(levels) > 2L &&
    (!is.unsorted(levels) || identical(levels, sort(levels, method = "radix")))
}

# Sorting numbers as text gives "1" < "10" < "2".
in_numeric_order <- function(column, name) {
  levels <- levels(column)
  numbers <- suppressWarnings(as.numeric(sub("^\\s*([-+]?[0-9.]+).*", "\\1", levels)))
  if (!is_alphabetical(levels) || anyNA(numbers) || is_monotone(numbers)) {
    return(column)
  }
  inform_cgw("levels", "Put the levels of {.val {name}} in the order of their numbers, which was not
                        their alphabetical one.")
  factor(column, levels[order(numbers)])
}

is_monotone <- function(x) {
  !is.unsorted(x) || !is.unsorted(rev(x))
}

# Labels that say that there is no answer.
non_answers <- paste0("refus|(don.?t|not) know|missing|no (answer|response)|prefer not|",
                      "not (appl|asked|answ)|^(n/?a|dk|#n/a|[-.?])$")

is_non_answer <- function(labels) {
  grepl(non_answers, trimws(as_utf8(labels)), ignore.case = TRUE)
}
