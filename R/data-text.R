# Numbers that arrive as text, and the likely reasons.

separator_hint <- "If the file has semicolons or tabs between its columns, read it with
                   read.csv2() or read.delim()."

plain_number <- "^[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?$"

# Only plain decimal numbers are converted: "1,234" could mean two things.
parse_numbers <- function(column, name, arg) {
  text <- trimws(as_utf8(column), whitespace = "[\\h\\v]")
  text[text %in% c("", "NA")] <- NA
  is_plain <- grepl(plain_number, text)
  bad <- which(!is.na(text) & !is_plain)
  if (length(bad) == 0L) {
    return(as.numeric(text))
  }
  hint <- notation_hint(text[bad]) %||% if (!any(is_plain)) {
    "If it is an identifier or a date, drop it. If it is a group, name it in {.arg covariates},
     and if it is a person with several rows, in {.arg cluster}. If it is a rating, list its levels
     from low to high in {.code ordered(x, levels = c(...))}."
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

# Why text that looks like numbers is not, or NULL.
notation_hint <- function(text) {
  has <- function(pattern) any(grepl(pattern, text, perl = TRUE))
  if (has("[;\t]")) {
    separator_hint
  } else if (has("^\\h*[\u2212\u2010-\u2015]\\h*[.,]?[0-9]")) {
    "It has a typographic minus sign or a dash, as text copied from a paper does. Replace that by
     the plain hyphen-minus."
  } else if (has("^\\h*[(][-0-9.,]+[)]\\h*$")) {
    "It has numbers in parentheses, which can be negative values, reliabilities or standard errors.
     Write what is meant as plain numbers."
  } else if (has("^\\h*[-+]?[0-9.]+\\h*[*\u2020]+\\h*$")) {
    "It has significance stars. Remove them."
  } else if (has("^[-+]?[0-9.]*,[0-9.,]+$")) {
    "For decimal commas, read the file with {.fn read.csv2} or {.code dec = \",\"}. Remove commas
     that separate thousands."
  }
}

# Excel's hint about the separator, which R's readers take for the header.
check_no_sep_line <- function(table, arg) {
  first <- c(colnames(table)[1L], if (all(dim(table) > 0L) && !is.numeric(table[1L, 1L])) {
    as.character(table[1L, 1L])
  })
  is_mangled <- all(grepl("^X([.][0-9]+)?$", colnames(table)[-1L]))
  if (any(grepl(if (is_mangled) "^sep[=.].?$" else "^sep=.?$", bare_names(as_utf8(first))))) {
    abort_cgw("data", c(
      "{.arg {arg}} starts with a {.code sep=} line, which is a note to spreadsheets.",
      i = "Read the file with {.code skip = 1}, and with the separator that the line names."
    ))
  }
}
