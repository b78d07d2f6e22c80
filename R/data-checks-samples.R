# The checks on what all values of a row share, as those of one sample in a laboratory do.
# `data-checks.R` says what a check has.

sample_checks <- function() {
  list(
    constant_sum = list(
      class = "collinear", tables = "x", statistic = find_constant_sum,
      limits = list(
        # The standard deviation of the rows' sums, as a share of that of independent columns. It
        # allows for rounding, and for small parts that were dropped.
        spread = 0.1,
        # Fewer columns that cancel are plainly collinear.
        least_columns = 4L,
        # The sums of fewer rows agree by chance.
        complete_rows = 8L,
        # It does no harm unless some column has this share of the variance.
        largest_part = 0.01
      ),
      finds = "Rows that all have the same sum, as proportions do",
      problem = "Every row of {.arg x} has about the same sum, {total}.",
      harm = "Such columns are collinear. When a large part rises all others fall, which passes for
              correlation.",
      advice = c(is_positive = "Take logarithms, and give each row's log depth as a covariate: see
                                {.code ?cgw_counts}.",
                 is_centred = "If each row was centred, use the values before that.",
                 "If one column is only the rest of the others, drop it.")
    ),
    counts = list(
      class = "counts", tables = "x", least_rows = 8L, statistic = find_uneven_counts,
      limits = list(
        # A few columns of whole numbers are seldom counts from one run of an instrument.
        least_columns = 10L,
        # Counts vary more than Poisson's law says, and test scores seldom do.
        dispersion = 3,
        # A rating scale has a ceiling, which so many of its columns reach. Counts have none.
        at_ceiling = 3L,
        # The standard deviation of the log depths that matters, and the mean correlation with the
        # depth that chance and a few modules do not give.
        depth_spread = 0.1, correlation = 0.25,
        # This bounds the time.
        most_columns = 500L
      ),
      finds = "Counts, or their logarithms, whose totals differ from row to row",
      problem = "{.arg x} looks like {kind} at uneven depths: the row totals run from {least} to
                 {most}.",
      harm = "All columns rise with the depth, which passes for correlation.",
      advice = "Use {.code log1p(counts)}, with each row's log depth in {.arg covariates}: see
                {.code ?cgw_counts}."
    ),
    lone_sample = list(
      class = "outlier", tables = "x", least_rows = 12L, statistic = find_lone_sample,
      limits = list(
        # A value is extreme if it makes this share of its column's sum of squares, and normal
        # values would do that with less than this chance.
        share = 0.15, chance = 0.001,
        # In skewed data a row is often extreme in fewer columns. In wide tables it takes more: as
        # many as chance gives some row at the rate of `false_alarms`.
        least_columns = 4L, false_alarms = 0.001,
        # Without the row, their mean correlation must fall to this share.
        share_left = 0.5
      ),
      finds = "One row that is extreme in several columns, and alone makes them correlate",
      problem = c("Row {row} of {.arg x} is far from the others in {some_of(columns)}.",
                  "They correlate at {with} on average, and at {without} without that one sample."),
      harm = "It can make a module or a factor by itself.",
      advice = "If it is a faulty sample, drop it. If not, report the results with and without it."
    )
  )
}

find_constant_sum <- function(table, limits) {
  x <- table$values
  sums <- rowSums(x)
  if (ncol(x) < limits$least_columns || sum(!is.na(sums)) < limits$complete_rows) {
    return(NULL)
  }
  variances <- colMeans(centred(x, table$data$mean)^2, na.rm = TRUE)
  scale <- sqrt(sum(variances))
  if (stats::sd(sums, na.rm = TRUE) < limits$spread * scale &&
        max(variances) >= limits$largest_part * scale^2) {
    is_positive <- min(x, na.rm = TRUE) >= 0
    list(total = format(zapsmall(c(mean(sums, na.rm = TRUE), scale), 3L)[[1L]], digits = 3L),
         is_positive = is_positive, is_centred = !is_positive)
  }
}

# By the words for them, the forms in which counts come, with the way back.
count_forms <- list(counts = identity, "logged counts" = expm1,
                    "logged counts" = function(x) 2^x - 1)

are_counts <- function(x) {
  isTRUE(all(x >= 0 & abs(x - round(x)) < 1e-6 & x < 2^40, na.rm = TRUE))
}

find_uneven_counts <- function(table, limits) {
  if (length(table$continuous) < limits$least_columns || !is.null(table$found$constant_sum)) {
    return(NULL)
  }
  x <- table$values[, table$continuous[spaced(length(table$continuous), limits$most_columns)]]
  # The first row clears most tables.
  form <- Position(function(back) are_counts(back(x[1L, ])) && are_counts(back(x)), count_forms)
  if (is.na(form) || names(count_forms)[[form]] != "counts" && are_counts(x)) {
    return(NULL)
  }
  counts <- round(count_forms[[form]](x))
  if (are_sequenced(counts, limits) && follow_depth(counts, design_of(table$data), limits)) {
    totals <- range(rowSums(round(count_forms[[form]](table$values[, table$continuous])),
                            na.rm = TRUE))
    list(kind = names(count_forms)[[form]], least = big(totals[[1L]]), most = big(totals[[2L]]))
  }
}

are_sequenced <- function(counts, limits) {
  means <- colMeans(counts, na.rm = TRUE)
  variances <- colMeans(centred(counts, means)^2, na.rm = TRUE)
  at_ceiling <- sum(colSums(counts == max(counts, na.rm = TRUE), na.rm = TRUE) > 0L)
  sum(variances) > limits$dispersion * sum(means) && at_ceiling < limits$at_ceiling
}

# A row's depth is the mean of its logarithms. Each column is set against that of the other columns,
# after the covariates.
follow_depth <- function(counts, design, limits) {
  logs <- log1p(counts)
  logs <- centred(logs, colMeans(logs, na.rm = TRUE))
  logs <- without_design(replace(logs, is.na(logs), 0), design)
  others <- rowSums(logs) - logs
  correlations <- colSums(logs * others) / sqrt(colSums(logs^2) * colSums(others^2))
  stats::sd(rowMeans(logs)) > limits$depth_spread &&
    isTRUE(mean(correlations, na.rm = TRUE) > limits$correlation)
}

# Scale each column to length 1. Then a row adds `u_j u_k` to the correlation of two columns, and
# for normal values `u^2` is Beta(1/2, (df - 1) / 2).
find_lone_sample <- function(table, limits) {
  at <- setdiff(table$continuous, table$found[["code"]]$at)
  df <- table$data$df
  if (length(at) < limits$least_columns || df < limits$least_columns ||
        any(c("totals", "outlier", "counts") %in% names(table$found))) {
    return(NULL)
  }
  u <- unit_columns(table$deviations[, at, drop = FALSE])
  is_extreme <- u^2 > max(limits$share, stats::qbeta(1 - limits$chance, 1 / 2, (df - 1) / 2))
  counts <- rowSums(is_extreme)
  # In skewed data every row is extreme in some columns.
  rate <- max(limits$chance, mean(counts[-which.max(counts)]) / length(at))
  by_chance <- stats::qbinom(1 - limits$false_alarms / nrow(u), length(at), rate)
  for (row in which(counts > by_chance & counts >= limits$least_columns)) {
    own <- divided(u[, is_extreme[row, ]], sign(u[row, is_extreme[row, ]]))
    rest <- centred(own[-row, ], colMeans(own[-row, ]))
    sizes <- c(mean_correlation(own), mean_correlation(unit_columns(rest)))
    if (sizes[[2L]] < limits$share_left * sizes[[1L]]) {
      return(list(row = table$rows[[row]], columns = table$labels[at[is_extreme[row, ]]],
                  with = round(sizes[[1L]], 2L), without = round(sizes[[2L]], 2L)))
    }
  }
}

unit_columns <- function(x) {
  x[is.na(x)] <- 0
  divided(x, sqrt(pmax(colSums(x^2), .Machine$double.xmin)))
}

# Of centred columns of length 1.
mean_correlation <- function(u) {
  (sum(rowSums(u)^2) - sum(u^2)) / (ncol(u) * (ncol(u) - 1))
}
