# Ordered categories, as the data hold them.
#
# `data$x` has them as numbers: the user's own, or the position of a factor's level. `data$items`
# has an element for each variable, which for an ordered one holds the `values` that occur, any
# factor's `levels`, and the `class` in which it came.

# Which columns of the table are ordered categories.
ordinal_columns <- function(table, ordinal) {
  found <- if (is.data.frame(table)) which(vapply(table, is_item, NA)) else
    which(rep(is.logical(table), ncol(table)))
  named <- if (isTRUE(ordinal)) {
    seq_len(ncol(table))
  } else if (is.character(ordinal) && !is.null(colnames(table))) {
    match_all_names(as_utf8(unique(ordinal)), colnames(table), "`ordinal`", "`x`")
  } else if (is.numeric(ordinal) && all(ordinal %in% seq_len(ncol(table)))) {
    ordinal
  } else if (!is.null(ordinal) && !isFALSE(ordinal)) {
    abort_cgw("argument", "{.arg ordinal} must name columns of {.arg x}, or be {.code TRUE} for
                           all of them.")
  }
  union(unname(found), named)
}

# Each costs a threshold, and with more the values are as good as continuous.
most_categories <- 30L

read_items <- function(x, source, columns, center) {
  ordered <- which(columns %in% source$ordinal)
  if (length(ordered) == 0L) {
    return(NULL)
  }
  if (!center) {
    abort_cgw("ordinal", "Ordered columns need {.code center = TRUE}: their thresholds take the
                          place of the mean.")
  }
  items <- vector("list", ncol(x))
  items[ordered] <- lapply(ordered, function(at) {
    column <- source$table[, columns[[at]]]
    values <- sort(unique(x[, at]))
    if (length(values) > most_categories) {
      abort_cgw("ordinal", c(
        "{.val {colnames(x)[at]}} has {length(values)} categories, and the most is
         {most_categories}.",
        i = "Treat it as continuous, or merge categories."
      ))
    }
    list(values = values, levels = levels(column),
         class = if (is.factor(column) || is.logical(column)) class(column))
  })
  items
}

item_columns <- function(data) {
  which(lengths(data$items) > 0L)
}

category_labels <- function(item) {
  item$levels[item$values] %||% item$values
}

category_counts <- function(data) {
  vapply(data$items, function(item) length(item$values), 0)
}

# The rank of each ordered value among the categories that were fitted, or of the nearest.
as_categories <- function(x, data) {
  for (at in item_columns(data)) {
    values <- data$items[[at]]$values
    x[, at] <- 1 + findInterval(x[, at], values[-1L] - diff(values) / 2)
  }
  x
}

# The reverse, for a matrix whose columns belong to the variables `at`.
from_categories <- function(x, data, at = seq_len(ncol(x))) {
  for (variable in intersect(item_columns(data), at)) {
    x[, at == variable] <- data$items[[variable]]$values[x[, at == variable]]
  }
  x
}

# A matrix as a data frame if any of its columns came as factors or flags.
with_item_classes <- function(x, data) {
  classed <- which(lengths(lapply(data$items, `[[`, "class")) > 0L)
  if (length(classed) > 0L) {
    x <- as.data.frame(x)
    x[classed] <- Map(function(column, item) {
      if (is.null(item$levels)) column == 1 else
        structure(as.integer(column), levels = item$levels, class = item$class)
    }, x[classed], data$items[classed])
  }
  x
}

# The quantiles of the normal distribution at which each category of a column ends.
category_cuts <- function(codes) {
  stats::qnorm(cumsum(tabulate(codes)) / sum(!is.na(codes)))
}

# The `rows` with each category at its expected normal score.
with_normal_scores <- function(rows, data, codes = as_categories(data$x, data)) {
  for (at in item_columns(data)) {
    cuts <- c(-Inf, category_cuts(codes[, at]))
    rows[, at] <- (-diff(stats::dnorm(cuts)) / diff(stats::pnorm(cuts)))[codes[, at]]
  }
  rows
}
