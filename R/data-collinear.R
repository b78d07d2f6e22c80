# Columns that the model can fit but that are seldom meant to be there.

# `rows` are the data's deviations. `is_regular` says that they are known to have full rank.
warn_suspect_columns <- function(data, labels, rows = deviations_of(data), is_regular = FALSE) {
  dependent <- if (!is_regular) dependent_columns(data, rows)
  if (length(dependent) > 0L) {
    warn_cgw("collinear", c(
      "The data are collinear: other columns determine {some_of(labels[dependent])}.",
      i = "The sample covariance is singular, so the model cannot be right. Drop such columns."
    ))
  }
  x <- data[["x"]]
  if (NROW(x) >= 8L) {
    steady <- which(x[2L, ] - x[1L, ] == 1)
    steady <- steady[colSums(diff(x[, steady, drop = FALSE]) != 1) %in% 0L]
    if (length(steady) > 0L) {
      warn_cgw("identifier", "{some_of(labels[steady])} only counts the rows. If it is an
                              identifier, drop it.")
    }
  }
}

# With fewer rows than columns, or at great size, only copies of a column can be found.
dependent_columns <- function(data, rows) {
  p <- ncol(rows)
  if (!is.null(data[["S"]])) {
    return(if (nrow(rows) < min(p, data$df)) attr(rows, "dependent"))
  }
  if (data$df <= p || nrow(rows) * p^2 >= 5e8) {
    return(copied_columns(data, rows))
  }
  if (!anyNA(rows)) {
    return(beyond_rank(rows))
  }
  # Few rows may be complete. Filling the gaps blurs a dependence, but it remains the direction of
  # least variance, and the rows that are complete on its columns can confirm it.
  filled <- divided(replace(rows, is.na(rows), 0), sqrt(data$variance))
  weights <- abs(eigen(crossprod(filled), symmetric = TRUE)$vectors[, p])
  for (columns in list(seq_len(p), which(weights > 0.1 * max(weights)))) {
    complete <- complete_deviations(data, columns)
    if (nrow(complete) > length(columns) + design_size(data) + 1L) {
      return(columns[setdiff(beyond_rank(complete), which(colSums(complete^2) < 1e-20))])
    }
  }
}

beyond_rank <- function(rows) {
  decomposition <- qr(rows)
  decomposition$pivot[seq_len(ncol(rows)) > decomposition$rank]
}

# The rows that have all of `columns`, standardised and less their own least-squares mean.
complete_deviations <- function(data, columns) {
  x <- divided(centred(data$x[, columns, drop = FALSE], data$mean[columns]),
               sqrt(data$variance[columns]))
  kept <- stats::complete.cases(x)
  without_design(x[kept, , drop = FALSE], design_of(data)[kept, , drop = FALSE])
}

copied_columns <- function(data, rows) {
  if (anyNA(rows)) {
    rows <- complete_deviations(data, seq_len(ncol(rows)))
  }
  # Categories agree by chance in a few rows.
  if (nrow(rows) > 4L && (is.null(data$items) || nrow(rows) > 40L)) {
    signature <- abs(crossprod(rows, sin(seq_len(nrow(rows))^2))) / sqrt(colSums(rows^2))
    which(duplicated(signif(c(signature), 12L), incomparables = NaN))
  }
}
