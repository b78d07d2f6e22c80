# Text as it arrives from a PDF, a word processor or a file with a byte-order mark.

# By what they stand for, the characters that pasting brings in.
pasted_characters <- c(
  "~" = "[\u02dc\u0303\u2053\u223c\u301c\uff5e]", "*" = "[\u2217\u204e\uff0a]",
  "=" = "\uff1d", "+" = "\uff0b", ";" = "[\u037e\uff1b]", " " = "\\h", "\n" = "\r\n|\\v"
)

ligatures <- c(ff = "\ufb00", fi = "\ufb01", fl = "\ufb02", ffi = "\ufb03", ffl = "\ufb04")

# Drops characters that have no width, which are Unicode's format class, and spells ligatures out.
visible_text <- function(text) {
  text <- gsub("\\p{Cf}", "", text, perl = TRUE)
  for (letters in names(ligatures)) {
    text <- gsub(ligatures[[letters]], letters, text, fixed = TRUE)
  }
  text
}

# Lines of lavaan's syntax as one string, with plain operators and spaces and without comments.
plain_syntax <- function(text) {
  # A byte-order mark that was read as Latin-1.
  text <- sub("^\u00ef\u00bb\u00bf", "", paste(as_utf8(text), collapse = "\n"))
  # Normalising keeps the tilde of a decomposed letter on that letter.
  text <- visible_text(utf8::utf8_normalize(text))
  for (plain in names(pasted_characters)) {
    text <- gsub(pasted_characters[[plain]], plain, text, perl = TRUE)
  }
  gsub("[#!][^\n]*", "", text)
}

is_syntax <- function(text) {
  is.character(text) && any(grepl(paste0("~|", pasted_characters[["~"]]), as_utf8(text)))
}
