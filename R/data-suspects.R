# Values and rows that are numbers, but probably not observations. Each check makes a few passes
# over the data, and looks closely only at the columns that those single out.

# `rows` are the user's numbers of the rows of `data$x`.
warn_suspect_values <- function(data, rows) {
  x <- data$x
  is_total <- warn_if_totals(x, rows)
  is_plain <- !seq_len(ncol(x)) %in% item_columns(data)
  coded <- warn_if_coded(x)
  if (nrow(x) >= 8L && !is_total) {
    warn_if_outlying(x, setdiff(which(is_plain), coded), rows,
                     is_normal = is.null(data$robust_variance))
  }
  if (nrow(x) >= 30L) {
    first <- seq_len(min(nrow(x), 20000L))
    warn_if_wandering(deviations_of(data)[first, is_plain, drop = FALSE], x[first, , drop = FALSE])
  }
}

warn_if_totals <- function(x, rows) {
  n <- nrow(x)
  if (n < 4L || ncol(x) < 2L) {
    return(FALSE)
  }
  x <- x[, spaced(ncol(x), 100L), drop = FALSE]
  half <- colSums(x, na.rm = TRUE) / 2
  means <- colMeans(x, na.rm = TRUE)
  # In a long table, a row of totals that is not at an end is left to the check for outliers.
  tested <- spaced(n, 5000L)
  x <- x[tested, , drop = FALSE]
  rows <- rows[tested]
  n <- length(tested)
  # Totals are often rounded. A sum near zero, as of centred data, would match by chance.
  is_telling <- abs(half) > 1e-6 * colSums(abs(x), na.rm = TRUE) / n
  is_sum <- abs(divided(x, half)[, is_telling, drop = FALSE] - 1) < 0.002
  is_whole <- all(x == round(x), na.rm = TRUE)
  needed <- max(2 + (is_whole && n < 20L), 0.75 * ncol(x))
  # Small counts can equal the sum of the others by chance, except at an end of the table.
  total <- which(rowSums(is_sum, na.rm = TRUE) >= needed & (!is_whole | 1:n %in% c(1L, n) |
                                                              min(abs(half)) > 20))
  gap <- abs(x[n, ] - means) * n / (n - 1)
  spread <- sqrt(colMeans(centred(x[-n, , drop = FALSE], means)^2, na.rm = TRUE))
  is_mean <- !is_whole && ncol(x) > 2L && isTRUE(all(gap < 0.005 * spread))
  if (length(total) == 1L || is_mean) {
    warn_cgw("totals", c(
      "Row {row} of {.arg x} is the {if (is_mean) 'mean' else 'sum'} of the other rows.",
      i = "If it is a row of {if (is_mean) 'averages' else 'totals'}, drop it."
    ), row = rows[if (is_mean) n else total])
  }
  length(total) == 1L
}

# The numbers by which surveys and instruments mark a missing value.
missing_codes <- local({
  nines <- 10^(1:9) - 1
  codes <- c(nines, nines - 1, nines - 2, nines[-1L] * 8 / 9, nines[-1L] * 7 / 9, 99.9, 99.99,
             999.9, 999.99, 9999.9)
  c(codes, -codes, -1, -32768, -32767)
})

# Returns the columns that it warned of.
warn_if_coded <- function(x, arg = "x") {
  cells <- which(x %in% missing_codes)
  suspects <- unique((cells - 1L) %/% nrow(x) + 1L)
  found <- lapply(suspects, function(column) codes_in(x[!is.na(x[, column]), column]))
  columns <- suspects[lengths(found) > 0L]
  if (length(columns) > 0L) {
    warn_cgw("code", c(
      "{.arg {arg}} has {toString(utils::head(codes, 5L))} in {some_of(colnames(x)[columns])}, apart
       from the other values.",
      i = "That was read as a number. If it is a code for a missing value, set it to {.code NA}."
    ), codes = format(unique(unlist(found)), scientific = FALSE, trim = TRUE, drop0trailing = TRUE))
  }
  columns
}

codes_in <- function(values) {
  is_code <- values %in% missing_codes
  # A 7 on a scale from 1 to 7 is no code, so small ones count only if nothing larger does.
  for (least in c(77, 0)) {
    is_suspect <- is_code & (abs(values) >= least)
    rest <- values[!is_suspect]
    codes <- unique(values[is_suspect])
    if (length(rest) >= 5L && length(codes) > 0L && diff(range(rest)) > 0) {
      is_odd <- vapply(codes, function(code) stands_apart(code, sum(values == code), values), NA)
      if (any(is_odd)) {
        return(codes[is_odd])
      }
    }
  }
}

# Whether a code that occurs `count` times is unlike the other values of its column.
stands_apart <- function(code, count, values) {
  is_kin <- values %in% missing_codes & abs(values - code) <= max(2, 0.25 * abs(code)) &
    (abs(code) >= 77 | abs(values) >= abs(code))
  rest <- values[!is_kin]
  gap <- max(code - max(rest), min(rest) - code)
  width <- diff(range(rest))
  if (abs(code) < 77) {
    # The thin tail of a count has gaps by chance. A rating scale is used up to its end.
    is_scale <- code < 0 | all(rest == round(rest), sum(rest == max(rest)) >= 5L)
    is_apart <- is_scale & gap >= max(0.5 * width, 2 + (code > 0))
    return(count >= 3L && (is_apart || all(code < -1, rest >= 0, length(rest) > 2L * count)))
  }
  is_spike <- abs(code) > 900 && count > 3L * max(tabulate(match(rest, rest)))
  any(gap > width * (if (count > 1L) 0.3 else 1.5), is_spike, all(code < 0, rest >= 0))
}

warn_if_outlying <- function(x, columns, rows, arg = "x", is_normal = FALSE) {
  suspects <- intersect(columns, which(excess_kurtosis(x) > 2.5))
  found <- vapply(suspects, function(column) gross_outlier(x[, column]), 1L)
  columns <- suspects[!is.na(found)]
  if (length(columns) > 0L) {
    warn_cgw("outlier", c(
      "{.arg {arg}} has values far from all others, in {some_of(colnames(x)[columns])}.",
      x = "{.val {colnames(x)[columns[1L]]}} has {format(x[row, columns[1L]])} in row {rows[row]}.",
      i = "If it is a mistake, correct it or set it to {.code NA}.",
      i = if (is_normal) "One such value can decide a covariance. If it is real, the variable needs
                          a transformation or {.code family = \"student\"}."
    ), row = found[!is.na(found)][[1L]])
  }
}

# The position of the most extreme of up to 5% of the values that are parted from the rest by three
# times its range, or NA. Positive data are often skewed, so there the logarithms must agree.
gross_outlier <- function(values) {
  centre <- stats::median(values, na.rm = TRUE)
  ranking <- order(abs(values - centre), na.last = NA)
  sorted <- values[ranking]
  n <- length(sorted)
  low <- cummin(sorted)
  high <- cummax(sorted)
  last <- n - seq_len(ceiling(n / 20))
  following <- sorted[last + 1L]
  gap <- pmax(following - high[last], low[last] - following)
  is_gross <- gap > 3 * max(1, 20 / n)^2 * (high - low)[last] & high[last] > low[last]
  if (low[[n]] >= 0) {
    floor <- min(sorted[sorted > 0])
    log_width <- log(pmax(high[last], floor) / pmax(low[last], floor))
    is_gross <- is_gross & (following < centre | log(following / high[last]) > 0.75 * log_width)
  }
  if (any(is_gross, na.rm = TRUE)) ranking[[n]] else NA_integer_
}

# By von Neumann's ratio of squared steps to the variance: 2 for independent rows, and about 10 / n
# for a random walk. Rows sorted by a variable or by group can look like that for another reason.
warn_if_wandering <- function(deviations, x) {
  n <- nrow(x)
  steps <- diff(deviations)
  ratio <- colMeans(steps^2, na.rm = TRUE) / colMeans(deviations^2, na.rm = TRUE)
  wandering <- which(ratio < min(0.5, 0.03 + 30 / n))
  if (length(wandering) < 2L || length(wandering) <= (n < 200L) * ncol(steps) / 2) {
    return(invisible())
  }
  steps <- diff(x[, colnames(deviations)[wandering], drop = FALSE])
  is_sorted <- colSums(steps < 0, na.rm = TRUE) == 0L | colSums(steps > 0, na.rm = TRUE) == 0L
  if (sum(is_sorted) != 1L || length(wandering) > 3L) {
    warn_cgw("serial", c(
      "Successive rows of {.arg x} are strongly autocorrelated in {some_of(names(wandering))}.",
      x = "The model takes rows as independent. Series that wander look correlated when they are
           not.",
      i = "Take differences, such as {.code diff(log(x))} for prices. If the rows are sorted by
           group, put the group in {.arg covariates}."
    ))
  }
}

warn_if_grouped <- function(x, covariates) {
  groups <- if (inherits(x, "grouped_df")) setdiff(names(attr(x, "groups")), c(".rows", covariates))
  if (length(groups) > 0L) {
    warn_cgw("groups", c(
      "{.arg x} is grouped by {some_of(groups)}, but the groups are pooled.",
      i = "Differences between their means then pass for correlation. Name them in
           {.arg covariates}, or fit each group and use {.fn cgw_contrast}.",
      i = "To pool them without this warning, ungroup {.arg x}."
    ))
  }
}
