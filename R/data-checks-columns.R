# The statistics of the checks on the layout of a table, and on whole columns.

find_covariance_layout <- function(table, limits) {
  given <- table$source$table
  square <- numeric_square(given)
  if (has_variables_in_rows(given) || !is.null(square) && has_unit_diagonal(square)) {
    list(is_found = TRUE)
  }
}

has_unit_diagonal <- function(square) {
  nrow(square) > 2L && all(diag(square) %in% c(1, NA)) && !all(square %in% c(-1, 0, 1, NA)) &&
    all(abs(square) <= 1, na.rm = TRUE)
}

# Such a table may have further columns, as for means and standard deviations.
has_variables_in_rows <- function(table) {
  if (nrow(table) < 3L || nrow(table) > ncol(table) || is.null(colnames(table))) {
    return(FALSE)
  }
  rows <- if (is.data.frame(table) && !is.numeric(table[[1L]])) table[[1L]] else row_names(table)
  rows <- as_utf8(rows)
  length(rows) > 0L && !all(grepl("^[0-9]+$", rows)) &&
    all(make.names(rows) %in% make.names(colnames(table)))
}

find_pooled_groups <- function(table, limits) {
  groups <- setdiff(table$source$grouping, names(table$source$covariates$frame))
  if (length(groups) > 0L) list(groups = groups)
}

find_unobserved_pairs <- function(table, limits) {
  if (!anyNA(table$values)) {
    return(NULL)
  }
  seen <- !is.na(table$values)
  counts <- colSums(seen)
  # Two columns that have more values between them than there are rows must overlap.
  sparse <- which(counts + min(counts) <= nrow(seen))
  edges <- table$edges
  if (is.null(edges)) {
    sparse <- utils::head(sparse[order(counts[sparse])], limits$most_columns)
    apart <- crossprod(seen[, sparse, drop = FALSE]) == 0
    edges <- matrix(sparse[which(apart & upper.tri(apart), arr.ind = TRUE)], ncol = 2L)
  } else {
    edges <- edges[edges[, 1L] %in% sparse & edges[, 2L] %in% sparse, , drop = FALSE]
    together <- seen[, edges[, 1L], drop = FALSE] & seen[, edges[, 2L], drop = FALSE]
    edges <- edges[colSums(together) == 0L, , drop = FALSE]
  }
  if (nrow(edges) > 0L) {
    list(pairs = paste(table$labels[edges[, 1L]], "-", table$labels[edges[, 2L]]))
  }
}

find_collinear <- function(table, limits) {
  at <- if (!table$is_regular && is.null(table$found$constant_sum)) {
    dependent_columns(table$deviations, table$data, limits)
  }
  if (length(at) > 0L) list(columns = table$labels[at])
}

# With fewer rows than columns, or at great size, only copies of a column can be found.
dependent_columns <- function(rows, data, limits) {
  p <- ncol(rows)
  if (!is.null(data[["S"]])) {
    if (nrow(rows) < min(p, data$df)) attr(rows, "dependent")
  } else if (data$df <= p || nrow(rows) * p^2 >= limits$most_work) {
    copied_columns(if (anyNA(rows)) complete_deviations(data, seq_len(p)) else rows, data, limits)
  } else if (anyNA(rows)) {
    dependent_despite_gaps(rows, data, limits)
  } else {
    beyond_rank(rows)
  }
}

# Few rows may be complete. Filling the gaps blurs a dependence, but it remains the direction of
# least variance, and the rows that are complete on its columns can confirm it.
dependent_despite_gaps <- function(rows, data, limits) {
  p <- ncol(rows)
  filled <- divided(replace(rows, is.na(rows), 0), sqrt(data$variance))
  weights <- abs(eigen(crossprod(filled), symmetric = TRUE)$vectors[, p])
  for (columns in list(seq_len(p), which(weights > limits$least_weight * max(weights)))) {
    complete <- complete_deviations(data, columns)
    if (nrow(complete) > length(columns) + design_size(data) + 1L) {
      # A column can be constant in the complete rows alone, apart from rounding.
      is_constant <- colSums(complete^2) < 1e-20
      return(columns[setdiff(beyond_rank(complete), which(is_constant))])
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

# Copies have the same size of cosine with any one vector, here to 12 digits.
copied_columns <- function(rows, data, limits) {
  least <- if (is.null(data$items)) limits$rows_for_copies else limits$rows_for_item_copies
  if (nrow(rows) >= least) {
    cosines <- abs(crossprod(rows, generic_weights(nrow(rows)))) / sqrt(colSums(rows^2))
    which(duplicated(signif(c(cosines), 12L), incomparables = NaN))
  }
}
