# The statistics of the checks on categories.

# The `labels` that `pick()` finds among the counts of the first column where it finds any, and the
# words for the `others`.
picked_labels <- function(table, pick) {
  found <- Filter(length, lapply(table$levels, function(counts) {
    pick(stats::setNames(counts, as_utf8(names(counts)))[!is_blank(names(counts))])
  }))
  if (length(found) > 0L) {
    others <- if (length(found) > 1L) paste(", and likewise", some_of(names(found)[-1L])) else ""
    list(name = names(found)[[1L]], labels = found[[1L]], others = others)
  }
}

find_spellings <- function(table, limits) {
  picked_labels(table, function(counts) {
    keys <- squeezed(utf8::utf8_normalize(as.character(names(counts)), map_compat = TRUE))
    names(counts)[keys %in% keys[duplicated(keys)]]
  })
}

find_non_answers <- function(table, limits) {
  picked_labels(table, function(counts) names(counts)[is_non_answer(names(counts))])
}

find_stray_levels <- function(table, limits) {
  picked_labels(table, function(counts) {
    labels <- names(counts)
    common <- labels[counts >= limits$least_count & nchar(labels) >= limits$least_characters]
    # A last digit is meant: "site1" and "site10" are two sites.
    single <- labels[counts == 1L & !grepl("[0-9]$", labels)]
    holding <- function(label) grep(label, single, fixed = TRUE, value = TRUE)
    unlist(lapply(utils::head(common, limits$most_labels), holding))
  })
}

find_new_categories <- function(table, limits) {
  is_new <- function(at) !all(table$new_values[, at] %in% c(table$data$items[[at]]$values, NA))
  at <- Filter(is_new, item_columns(table$data))
  if (length(at) > 0L) list(columns = colnames(table$new_values)[at])
}

find_wrong_orders <- function(table, limits) {
  data <- table$data
  labels <- lapply(data$items, category_labels)
  orders <- if (length(labels) > 0L) suggested_orders(data, labels, limits)
  at <- which(lengths(orders) > 0L)
  if (length(at) > 0L) {
    first <- labels[[at[[1L]]]]
    list(columns = table$labels[at], given = paste(first, collapse = " < "),
         alphabetical = if (is_alphabetical(first)) ", as in the alphabet" else "",
         suggested = paste(first[orders[[at[[1L]]]]], collapse = " < "))
  }
}

# By variable, another order of its categories if theirs is not believable.
suggested_orders <- function(data, labels, limits) {
  items <- item_columns(data)
  rows <- spaced(data$n, limits$most_rows)
  codes <- as_categories(data$x[rows, , drop = FALSE], data)
  scores <- standardised_rows(data)[rows, , drop = FALSE]
  partners <- if (length(items) > 2L) items else seq_len(ncol(codes))
  fit <- function(at) {
    others <- setdiff(partners, at)
    others <- others[spaced(length(others), limits$most_columns)]
    category_fit(codes[, at], scores[, others, drop = FALSE], limits)
  }
  # Two categories have no wrong order.
  tested <- items[lengths(labels[items]) > 2L]
  # Levels in alphabetical order may all be wrong alike, so those are scored by each other first.
  for (at in rep(Filter(function(at) is_alphabetical(labels[[at]]), tested), limits$rounds)) {
    own <- fit(at)$means[codes[, at]]
    scores[, at] <- replace(own, is.na(own), 0)
  }
  orders <- vector("list", ncol(codes))
  orders[tested] <- lapply(tested, function(at) {
    by_words <- if (is.character(labels[[at]])) worded_order(labels[[at]])
    if (is.unsorted(by_words)) {
      return(by_words)
    }
    by_data <- fit(at)
    if (by_data$is_disordered) order(by_data$means)
  })
  orders
}

# The `means` in each category of the mix of `others` that best tells the categories apart, and
# whether they are too far from rising or falling.
category_fit <- function(codes, others, limits) {
  counts <- tabulate(codes)
  others <- others[!is.na(codes), , drop = FALSE]
  codes <- codes[!is.na(codes)]
  others <- scale(others[, apply(others, 2L, stats::sd) > 0, drop = FALSE])
  if (ncol(others) == 0L || any(counts == 0L)) {
    return(list(means = seq_along(counts), is_disordered = FALSE))
  }
  # The mix is the first principal axis of the variation between the categories.
  between <- rowsum(others, codes) / sqrt(counts)
  closest <- utils::head(order(-colSums(between^2)), limits$closest_columns)
  mix <- others[, closest, drop = FALSE] %*% svd(between[, closest, drop = FALSE], 0L, 1L)$v
  means <- c(rowsum(mix / max(stats::sd(mix), 1e-10), codes)) / counts
  # The sum of squares that an isotonic regression leaves, in the better direction.
  left <- function(values) sum((stats::isoreg(values)$yf - values)^2)
  misfit <- min(left(rep(means, counts)), left(rep(-means, counts)))
  by_chance <- limits$chance + limits$chance_per_category * length(counts) +
    limits$chance_per_log_column * log(ncol(others))
  matters <- max(limits$share_explained * sum(counts * means^2),
                 limits$share_of_variance * length(codes))
  list(means = means, is_disordered = misfit > max(by_chance, matters))
}

# Common words of rating scales, from low to high.
scale_words <- list(
  c("(strongly|totally|completely|very) dis", "^dis|^moderately dis", "(somewhat|slightly) dis",
    "neutral|neither|undecided", "(somewhat|slightly) (agree|sat)", "^(moderately )?(agree|sat)",
    "(strongly|totally|completely|very) (agree|sat)"),
  c("^never", "rarely|seldom", "sometimes|occasionally", "^(often|frequently|usually)",
    "very often", "always"),
  c("^no(ne)?$|^not at all", "very (low|poor|bad)", "^(low|poor|bad|mild|small|a little)",
    "^(medium|middle|moderate|fair|average)", "^(high|good|severe|large|a lot)",
    "very (high|good|severe)", "excellent|extreme")
)

# The order that the words of a known scale imply, or NULL.
worded_order <- function(levels) {
  for (words in scale_words) {
    ranks <- vapply(tolower(trimws(levels)), function(level) {
      max(0L, which(vapply(words, grepl, NA, level)))
    }, 1L)
    if (sum(ranks > 0L) >= max(3L, length(levels) - 1L)) {
      return(if (is_monotone(ranks[ranks > 0L])) seq_along(levels) else order(ranks))
    }
  }
}

# A covariate that decides an end category has no finite effect, so the prior alone bounds it.
find_separation <- function(table, limits) {
  data <- table$data
  items <- item_columns(data)
  frame <- Filter(function(column) is.null(dim(column)), data$covariates$frame)
  if (length(items) == 0L || length(frame) == 0L) {
    return(NULL)
  }
  codes <- as_categories(data$x, data)[, items, drop = FALSE]
  for (name in names(frame)) {
    ends <- apply(codes, 2L, separated_end, frame[[name]], limits)
    at <- which(!is.na(ends))
    if (length(at) > 0L) {
      first <- at[[1L]]
      return(list(name = name, columns = colnames(codes)[at],
                  label = category_labels(data$items[[items[[first]]]])[[ends[[first]]]]))
    }
  }
}

# The first or last category, if a group has no other or a number splits it off. Otherwise NA.
separated_end <- function(codes, covariate, limits) {
  covariate <- covariate[!is.na(codes)]
  codes <- codes[!is.na(codes)]
  is_grouping <- !is.numeric(covariate) && !inherits(covariate, c("Date", "POSIXt")) ||
    length(unique(covariate)) == 2L
  is_separated <- function(end) {
    if (is_grouping) {
      counts <- rowsum(cbind(all = 1, others = codes != end), as.character(covariate))
      return(any(counts[, "all"] >= limits$least_in_group & counts[, "others"] == 0L))
    }
    inside <- covariate[codes == end]
    outside <- covariate[codes != end]
    min(length(inside), length(outside)) >= limits$least_on_side &&
      (max(inside) < min(outside) || min(inside) > max(outside))
  }
  Find(is_separated, range(codes)) %||% NA
}
