# The statistics of the checks on single values and on rows. Each makes a few passes over the table,
# and looks closely only at the columns that those single out.

find_totals <- function(table, limits) {
  if (ncol(table$values) < 2L) {
    return(NULL)
  }
  x <- table$values[, spaced(ncol(table$values), limits$most_columns), drop = FALSE]
  tested <- spaced(nrow(x), limits$most_rows)
  rows <- x[tested, , drop = FALSE]
  is_whole <- all(rows == round(rows), na.rm = TRUE)
  # A row that is the sum of the others is half of the sum of all.
  total <- total_rows(rows, colSums(x, na.rm = TRUE) / 2, is_whole, limits)
  if (!is_whole && ncol(x) > 2L && ends_with_means(rows, colMeans(x, na.rm = TRUE), limits)) {
    list(kind = "mean", row = table$rows[[nrow(x)]])
  } else if (length(total) == 1L) {
    list(kind = "sum", row = table$rows[[tested[[total]]]])
  }
}

# Those of the `rows` that match the `sums` in enough columns.
total_rows <- function(rows, sums, is_whole, limits) {
  n <- nrow(rows)
  is_telling <- abs(sums) > limits$least_sum * colSums(abs(rows), na.rm = TRUE) / n
  matches <- abs(divided(rows, sums)[, is_telling, drop = FALSE] - 1) < limits$sum_tolerance
  needed <- max(if (is_whole && n < limits$few_rows) 3L else 2L,
                limits$share_of_columns * ncol(rows))
  # Small counts are believed only at an end of the table.
  is_believed <- !is_whole | seq_len(n) %in% c(1L, n) | min(abs(sums)) > limits$small_sum
  which(rowSums(matches, na.rm = TRUE) >= needed & is_believed)
}

ends_with_means <- function(rows, means, limits) {
  n <- nrow(rows)
  # The last row's distance from the mean of the others.
  gap <- abs(rows[n, ] - means) * n / (n - 1)
  spread <- sqrt(colMeans(centred(rows[-n, , drop = FALSE], means)^2, na.rm = TRUE))
  isTRUE(all(gap < limits$mean_tolerance * spread))
}

# The numbers by which surveys and instruments mark a missing value.
missing_codes <- local({
  nines <- 10^(1:9) - 1
  eights <- nines[-1L] * 8 / 9
  sevens <- nines[-1L] * 7 / 9
  codes <- c(nines, nines - 1, nines - 2, eights, sevens, 99.9, 99.99, 999.9, 999.99, 9999.9)
  # The last two are the least 16-bit integers.
  c(codes, -codes, -1, -32768, -32767)
})

find_codes <- function(table, limits) {
  x <- table$values
  is_own <- !is.na(table$rows)
  cells <- which(x %in% missing_codes)
  suspects <- unique((cells - 1L) %/% NROW(x) + 1L)
  codes <- lapply(suspects, function(at) {
    intersect(codes_in(x[!is.na(x[, at]), at], limits), x[is_own, at])
  })
  at <- suspects[lengths(codes) > 0L]
  if (length(at) > 0L) {
    codes <- format(unique(unlist(codes)), scientific = FALSE, trim = TRUE, drop0trailing = TRUE)
    list(at = at, columns = colnames(x)[at], codes = toString(utils::head(codes, names_shown)))
  }
}

# The codes among a column's values. A 7 on a scale from 1 to 7 is none, so small ones count only if
# no large one does.
codes_in <- function(values, limits) {
  for (least in c(limits$least_large, 0)) {
    is_suspect <- values %in% missing_codes & abs(values) >= least
    others <- values[!is_suspect]
    if (length(others) >= limits$least_others && diff(range(others)) > 0) {
      codes <- Filter(function(code) stands_apart(code, values, limits), unique(values[is_suspect]))
      if (length(codes) > 0L) {
        return(codes)
      }
    }
  }
}

# Whether a code is unlike the other values of its column.
stands_apart <- function(code, values, limits) {
  count <- sum(values == code)
  is_large <- abs(code) >= limits$least_large
  # The values below a small code are those of the scale.
  is_in_run <- values %in% missing_codes & (is_large | abs(values) >= abs(code)) &
    abs(values - code) <= max(limits$run_distance, limits$run_share * abs(code))
  others <- values[!is_in_run]
  gap <- max(code - max(others), min(others) - code)
  if (is_large) {
    share <- if (count > 1L) limits$gap_of_several else limits$gap_of_one
    is_spike <- abs(code) > limits$least_spike &&
      count > limits$spike_ratio * max(tabulate(match(others, others)))
    return(any(gap > share * diff(range(others)), is_spike, all(code < 0, others >= 0)))
  }
  is_only_negative <- all(code < -1, others >= 0, length(others) > 2L * count)
  count >= limits$least_small_count && (is_off_scale(code, gap, others, limits) || is_only_negative)
}

# Whether a small code lies beyond the end of a rating scale.
is_off_scale <- function(code, gap, others, limits) {
  has_end <- code < 0 ||
    all(others == round(others), sum(others == max(others)) >= limits$least_at_end)
  least_gap <- if (code > 0) limits$least_gap_above else limits$least_gap_below
  has_end && gap >= max(limits$gap_of_small * diff(range(others)), least_gap)
}

# Stata files, and SPSS files without declarations, have only a label to say that a value is none.
find_labelled_codes <- function(table, limits) {
  codes <- Filter(length, lapply(table$given, function(column) {
    labels <- attr(column, "labels", exact = TRUE)
    if (is.numeric(labels)) {
      is_used <- !is.na(labels) & labels %in% without_user_missing(column)
      labels[is_used & is_non_answer(names(labels))]
    }
  }))
  if (length(codes) > 0L) {
    list(columns = names(codes), value = codes[[1L]][[1L]], label = names(codes[[1L]])[[1L]])
  }
}

# A row of totals and a code are outliers too, but have their own findings.
find_outliers <- function(table, limits) {
  if (identical(table$found$totals$kind, "sum")) {
    return(NULL)
  }
  x <- table$values
  suspects <- intersect(setdiff(table$continuous, table$found[["code"]]$at),
                        which(excess_kurtosis(x) > limits$least_kurtosis))
  worst <- vapply(suspects, function(at) gross_outlier(x[, at], limits), 1L)
  is_found <- !is.na(table$rows[worst])
  if (any(is_found)) {
    first <- cbind(worst, suspects)[which(is_found)[[1L]], , drop = FALSE]
    list(columns = colnames(x)[suspects[is_found]], value = format(x[first]),
         row = table$rows[[first[[1L]]]],
         is_normal = table$kind == "x" && table$source$family == "normal")
  }
}

# The position of the most extreme value, if it is one of a few that a wide gap parts from the rest.
# Otherwise NA.
gross_outlier <- function(values, limits) {
  centre <- stats::median(values, na.rm = TRUE)
  ranking <- order(abs(values - centre), na.last = NA)
  sorted <- values[ranking]
  n <- length(sorted)
  # For each count of outliers: the range of the rest, and the nearest of the outliers.
  rest <- n - seq_len(ceiling(n / limits$one_in))
  low <- cummin(sorted)[rest]
  high <- cummax(sorted)[rest]
  nearest <- sorted[rest + 1L]
  least_gap <- limits$gap * max(1, limits$few_rows / n)^2 * (high - low)
  is_gross <- pmax(nearest - high, low - nearest) > least_gap & high > low
  if (min(sorted) >= 0) {
    least <- min(sorted[sorted > 0])
    log_range <- log(pmax(high, least) / pmax(low, least))
    is_gross <- is_gross & (nearest < centre | log(nearest / high) > limits$log_gap * log_range)
  }
  if (any(is_gross, na.rm = TRUE)) ranking[[n]] else NA_integer_
}

# NULL if there are no plain numeric columns.
numeric_matrix <- function(frame) {
  columns <- Filter(function(column) is.numeric(column) && is.null(dim(column)), frame)
  do.call(cbind, lapply(columns, as.double))
}
