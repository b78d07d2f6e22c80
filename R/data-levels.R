# The labels of categories: blanks, refusals, two spellings of one, and an order that was not meant.

# Labels that say that there is no answer.
non_answers <- paste0("refus|(don.?t|not) know|missing|no (answer|response)|prefer not|",
                      "not (appl|asked|answ)|^(n/?a|dk|#n/a|[-.?])$")

# Common words of rating scales, from low to high.
scale_words <- list(
  c("(strongly|totally|completely|very) dis", "^dis|^moderately dis", "(somewhat|slightly) dis",
    "neutral|neither|undecided", "(somewhat|slightly) (agree|sat)", "^(moderately )?(agree|sat)",
    "(strongly|totally|completely|very) (agree|sat)"),
  c("^never", "rarely|seldom", "sometimes|occasionally", "^(often|frequently|usually)",
    "very often", "always"),
  c("^no(ne)?$|^not at all", "very (low|poor|bad)", "^(low|poor|bad|mild|small|a little)",
    "^(medium|middle|moderate|fair|average)", "^(high|good|severe|large|a lot)",
    "very (high|good|severe)", "excellent|extreme")
)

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

warn_if_odd_labels <- function(labels, name) {
  labels <- as_utf8(labels[!is_blank(labels)])
  keys <- squeezed(utf8::utf8_normalize(labels, map_compat = TRUE))
  if (anyDuplicated(keys) > 0L) {
    warn_cgw("levels", c(
      "{.val {name}} has {some_of(labels[keys %in% keys[duplicated(keys)]])} as different levels.",
      i = "They differ only in case or spaces. If they are the same, spell them alike."
    ))
  }
  refusals <- labels[grepl(non_answers, trimws(labels), ignore.case = TRUE)]
  if (length(refusals) > 0L) {
    warn_cgw("code", c("{.val {name}} has {some_of(refusals)}, which was read as a level.",
                       i = "If it marks a missing value, set it to {.code NA}."))
  }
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

# The order that the words of a known scale imply, or NULL.
worded_order <- function(levels) {
  for (words in scale_words) {
    ranks <- vapply(tolower(trimws(levels)), function(level) {
      max(0L, which(vapply(words, grepl, NA, level)))
    }, 1L)
    if (sum(ranks > 0L) >= max(3L, length(levels) - 1L)) {
      return(if (is_monotone(ranks[ranks > 0L])) seq_along(levels) else order(ranks))
    }
  }
}
