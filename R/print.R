# What the print methods share.

# Prints lines of the form "Label: text" with the texts aligned.
print_fields <- function(title, ...) {
  fields <- c(...)
  writeLines(c(title, paste(format(paste0(names(fields), ":")), fields)))
}

describe_data <- function(data) {
  toString(c(
    paste(counted(data$n, "observation"), "of", counted(length(data$variance), "variable")),
    if (!data$center) "mean zero",
    if (has_missing(data)) paste(counted(sum(is.na(data$x)), "missing value"), "imputed")
  ))
}

# Prints the top left corner of a covariance matrix, with dots for its structural zeros.
print_entries <- function(title, values, graph, digits) {
  p <- length(graph$vertices)
  shown <- if (p <= 10L) p else 6L
  positions <- entry_positions(graph)
  kept <- positions[, 1L] <= shown
  names <- graph$vertices[seq_len(shown)]
  table <- matrix(".", shown, shown, dimnames = list(names, names))
  table[upper.tri(table)] <- ""
  table[positions[kept, , drop = FALSE]] <- significant(values[kept], digits)
  writeLines(c("", paste0(title, " of the covariance", if (shown < p) ", first 6 variables", ":")))
  print(table, quote = FALSE, right = TRUE)
}

significant <- function(values, digits) {
  fixed <- sub("[.]$", "", formatC(values, digits, format = "fg", flag = "#"))
  ifelse(abs(log10(abs(values))) < 5, fixed, formatC(values, digits - 1L, format = "e"))
}
