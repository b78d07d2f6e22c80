# The statistics of the checks that rows are independent.

# By von Neumann's ratio: the mean squared step from row to row, over the variance.
find_wandering <- function(table, limits) {
  n <- min(nrow(table$values), limits$most_rows)
  deviations <- table$deviations[seq_len(n), table$continuous, drop = FALSE]
  ratio <- colMeans(diff(deviations)^2, na.rm = TRUE) / colMeans(deviations^2, na.rm = TRUE)
  at <- table$continuous[which(ratio < min(limits$ceiling, limits$floor + limits$walk / n))]
  if (length(at) < 2L || n < limits$few_rows && length(at) <= length(ratio) / 2) {
    return(NULL)
  }
  sorted <- sum(is_sorted(table$values[seq_len(n), at, drop = FALSE]))
  if (sorted != 1L || length(at) > limits$most_with_sorted) {
    list(columns = colnames(table$values)[at])
  }
}

# By column, whether it never rises or never falls.
is_sorted <- function(x) {
  steps <- diff(x)
  colSums(steps < 0, na.rm = TRUE) == 0L | colSums(steps > 0, na.rm = TRUE) == 0L
}

# The commonest of the rows that are `kept`, if it has too many copies: their `rows`, and whether it
# `is_zero`. Otherwise NULL.
repeated_rows <- function(x, kept, limits) {
  x <- replace(x, is.na(x), 0)
  keys <- replace(c(x %*% generic_weights(ncol(x))), !kept, NA)
  commonest <- which.max(tabulate(match(keys, keys, incomparables = NA), nrow(x)))
  is_copy <- keys %in% keys[[commonest]] & kept
  count <- sum(is_copy)
  if (count < limits$least_count || ncol(x) < 2L ||
        count * (ncol(x) + 2) < limits$margin * sum(kept)) {
    return(NULL)
  }
  shares_elsewhere <- colMeans(centred(x[kept & !is_copy, , drop = FALSE], x[commonest, ]) == 0)
  if (isTRUE(count > limits$beyond_chance * sum(kept) * min(shares_elsewhere))) {
    list(rows = which(is_copy), is_zero = all(x[commonest, ] == 0))
  }
}

# Student's t has looked for these two while it chose its rows.
find_zero_rows <- function(table, limits) {
  repeated <- table$source$repeated
  if (isTRUE(repeated$is_zero)) list(count = length(repeated$rows))
}

find_repeated_rows <- function(table, limits) {
  repeated <- table$source$repeated
  if (isFALSE(repeated$is_zero)) list(count = length(repeated$rows), row = repeated$rows[[1L]])
}

# The eigenvalues of the whitened lag-one autocovariance are the autocorrelations of uncorrelated
# directions. Their median ignores the few directions by which a table may be sorted.
find_runs <- function(table, limits) {
  n <- min(nrow(table$values), limits$most_rows)
  columns <- spaced(ncol(table$values), min(limits$most_columns, n %/% limits$rows_per_column))
  is_explained <- any(c("serial", "copied_rows", "identifier") %in% names(table$found))
  if (is_explained || sum(!is_sorted(table$values[seq_len(n), columns, drop = FALSE])) < 2L) {
    return(NULL)
  }
  rows <- table$deviations[seq_len(n), columns, drop = FALSE]
  decomposition <- qr(replace(rows, is.na(rows), 0))
  white <- qr.Q(decomposition)[, seq_len(max(1L, decomposition$rank)), drop = FALSE]
  lagged <- crossprod(white[-1L, , drop = FALSE], white[-n, , drop = FALSE])
  sizes <- eigen((lagged + t(lagged)) / 2, symmetric = TRUE, only.values = TRUE)$values
  size <- sizes[[length(sizes) %/% 2L + 1L]]
  if (length(sizes) > 1L && size > max(limits$least, limits$errors / sqrt(n))) {
    # Under a first-order autoregression, rows k apart have the autocorrelation size^k.
    list(size = round(size, 2L), spacing = ceiling(log(limits$least / 2) / log(size)),
         is_pooled = is.null(table$data$clusters))
  }
}

find_copied_rows <- function(table, limits) {
  # Copies repeat in every column, so one clears most tables.
  if (mean(duplicated(table$values[, 1L])) < limits$least_share) {
    return(NULL)
  }
  x <- divided(centred(table$values, table$data$mean), sqrt(table$data$variance))
  x[is.na(x)] <- 0
  # Equal rows have equal keys. `rowSums()` adds each row in the same order, as BLAS may not.
  keys_of <- function(x) rowSums(divided(x, 2 + generic_weights(ncol(x))))
  keys <- keys_of(x)
  copies <- which(duplicated(keys))
  if (ncol(x) < 2L || length(copies) < limits$least_share * nrow(x) ||
        length(unique(keys[copies])) < limits$least_copied) {
    return(NULL)
  }
  distinct <- x[-copies, , drop = FALSE]
  most_varied <- which.max(apply(distinct, 2L, function(column) length(unique(column))))
  if (mean(duplicated(keys_of(distinct[, -most_varied, drop = FALSE]))) <= limits$near_copies) {
    list(count = length(copies), row = table$rows[[copies[[1L]]]],
         original = table$rows[[match(keys[[copies[[1L]]]], keys)]])
  }
}

find_row_counters <- function(table, limits) {
  x <- table$values
  suspects <- which(x[2L, ] - x[1L, ] == 1)
  at <- suspects[colSums(diff(x[, suspects, drop = FALSE]) != 1) %in% 0L]
  if (length(at) > 0L) list(columns = table$labels[at])
}

# Such as "id", "family_id", "PatientID" and "subject.no".
identifier_pattern <- paste0(
  "(?i:^(id|subj|subject|patient|participant|person|respondent|cluster)[._ ]?(id|no|nr|number)?$)",
  "|(?i:[._ ]id$)|[a-z]I[Dd]$"
)

find_identifiers <- function(table, limits) {
  x <- identifier_candidates(table, limits)
  for (name in colnames(x)) {
    labels <- x[, name]
    count <- length(unique(stats::na.omit(labels)))
    is_repeated <- length(labels) >= limits$least_size * count
    if (count < limits$least_values || any(labels != round(labels), na.rm = TRUE)) {
      next
    }
    if (grepl(identifier_pattern, name, perl = TRUE) ||
          is_repeated && tells_rows_apart(labels, name, table$data, limits)) {
      return(list(name = name, is_repeated = is_repeated, is_unique = !is_repeated))
    }
  }
}

# The first rows of some columns that were read as numbers. Those with a telling name come first.
identifier_candidates <- function(table, limits) {
  if (is.null(table$values) || !is.null(table$data$clusters) || !is.null(table$found$copied_rows)) {
    return(NULL)
  }
  x <- table$values
  names <- setdiff(colnames(x)[table$continuous], table$found$row_counter$columns)
  if (table$kind == "covariates") {
    # A number that the formula makes a factor has no column of its own in the design.
    names <- intersect(names, table$data$covariates$columns)
    x <- numeric_matrix(table$data$covariates$frame)
  }
  names <- names[order(!grepl(identifier_pattern, names, perl = TRUE))]
  x[seq_len(min(nrow(x), limits$most_rows)), utils::head(names, limits$most_columns), drop = FALSE]
}

# A one-way analysis of variance of the other variables. Its mean square between the `labels` comes
# from the steps between successive means, so that a smooth trend adds little to it.
tells_rows_apart <- function(labels, name, data, limits) {
  others <- setdiff(spaced(ncol(data$x), limits$most_columns), match(name, colnames(data$x)))
  at <- which(!is.na(labels))
  x <- residuals_of(data)[at, others, drop = FALSE]
  x[is.na(x)] <- 0
  index <- match(labels[at], sort(unique(labels[at])))
  sizes <- tabulate(index)
  count <- length(sizes)
  means <- rowsum(x, index) / sizes
  within <- colSums((x - means[index, , drop = FALSE])^2) / (length(at) - count)
  between <- colSums(sizes * centred(means, colMeans(x))^2) / (count - 1)
  steps <- colMeans(diff(means)^2 / (1 / sizes[-1L] + 1 / sizes[-count]))
  # For independent rows, the variance of steps / within is about this.
  variance <- 3 / count + 2 / (length(at) - count)
  is_apart <- steps > (1 + limits$errors * sqrt(variance)) * within &
    steps > limits$least_roughness * between
  length(at) - count >= limits$least_df && isTRUE(mean(is_apart) > 0.5)
}

find_many_dummies <- function(table, limits) {
  data <- table$data
  if (length(latent_columns(data)) == 0L || design_size(data) < limits$least_levels) {
    return(NULL)
  }
  counts <- vapply(data$covariates$frame, function(column) length(unique(column)), 0L)
  at <- which(counts >= limits$least_levels & counts <= design_size(data) + 1L &
                counts * limits$rows_per_level > data$n)
  if (length(at) > 0L) list(name = names(counts)[[at[[1L]]]], count = counts[[at[[1L]]]])
}
