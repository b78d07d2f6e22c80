# Text as it arrives from files, and as messages show it.

# Text that is not valid UTF-8 nearly always comes from a Western European spreadsheet.
as_utf8 <- function(text) {
  text <- as.character(text)
  foreign <- !validUTF8(text)
  if (any(foreign)) {
    text[foreign] <- iconv(text[foreign], "CP1252", "UTF-8", sub = "byte")
  }
  if (length(text) > 0L) {
    Encoding(text)[Encoding(text) != "latin1"] <- "UTF-8"
  }
  enc2utf8(text)
}

is_blank <- function(column) {
  if (is.character(column) || is.factor(column)) {
    is.na(column) | grepl("^\\h*$", as_utf8(column), perl = TRUE)
  } else {
    is.na(column)
  }
}

names_shown <- 5L

big <- function(count) {
  format(count, big.mark = ",", scientific = FALSE, trim = TRUE)
}

counted <- function(count, one, many = paste0(one, "s")) {
  paste(big(count), if (count == 1L) one else many)
}

# A few names for a message, in quotes.
some_of <- function(names, most = names_shown) {
  first_few(encodeString(utils::head(as.character(names), most), quote = "\""), most, length(names))
}

first_few <- function(texts, most, count = length(texts)) {
  shown <- toString(utils::head(texts, most))
  if (count > most) paste(shown, "and", big(count - most), "more") else shown
}

with_dots <- function(texts, most) {
  toString(c(utils::head(texts, most), if (length(texts) > most) "..."))
}

# The text of a line of the printout, which must fit beside its label.
shortened <- function(text, width = 70L) {
  cli::ansi_strtrim(text, width)
}

# Prints lines of the form "Label: text" with the texts aligned.
print_fields <- function(title, ...) {
  fields <- c(...)
  writeLines(c(title, paste(format(paste0(names(fields), ":")), fields)))
}
