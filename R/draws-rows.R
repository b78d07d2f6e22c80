# What the draws say of rows of data.

# An estimate of maximum likelihood is one draw. Its intervals come from so many simulated rows.
mle_draws <- 4000L

# The rows with their gaps' posterior means (`fit`), and given `prob` also `lower` and `upper`.
predicted_values <- function(object, rows, prob, seed, job) {
  interval <- !is.null(prob)
  is_simulated <- inherits(object, "cgw_mle") && interval
  chosen <- if (is_simulated) rep(1L, mle_draws) else row_draw_numbers(object)
  draws <- native_draws(object, chosen)
  result <- list(fit = rows$values, lower = rows$values, upper = rows$values)
  for (batch in row_batches(rows$values, length(chosen))) {
    part <- subset_rows(rows, batch)
    gaps <- which(is.na(part$values), arr.ind = TRUE)
    cells <- cbind(batch[gaps[, 1L]], gaps[, 2L])
    result$fit[cells] <- colMeans(ask_rows(object, draws, "gaps", part, "mean", batch[[1L]], job))
    if (interval) {
      values <- ask_rows(object, draws, "gaps", part, "draw",
                         seed + batch[[1L]] + seed_offsets[["rows"]], job)
      statistics <- draw_statistics(values, prob)
      result$lower[cells] <- statistics["lower", ]
      result$upper[cells] <- statistics["upper", ]
    }
  }
  result
}

# For each ordered variable, a matrix of rows by categories.
category_probabilities <- function(object, rows, job) {
  data <- rows$data
  items <- item_columns(data)
  if (length(items) == 0L) {
    abort_cgw("argument", "{.code type = \"probabilities\"} needs ordered columns.")
  }
  seen <- from_categories(as_categories(rows$values, data), data)
  shares <- lapply(items, function(at) {
    item <- data$items[[at]]
    matrix(1 * outer(seen[, at], item$values, `==`), nrow(seen),
           dimnames = list(rownames(seen), category_labels(item)))
  })
  chosen <- row_draw_numbers(object)
  draws <- native_draws(object, chosen)
  for (batch in row_batches(seen, length(chosen))) {
    part <- subset_rows(replace(rows, "values", list(seen)), batch)
    gaps <- which(is.na(part$values), arr.ind = TRUE)
    values <- ask_rows(object, draws, "gaps", part, "draw",
                       batch[[1L]] + seed_offsets[["rows"]], job)
    for (i in which(items %in% gaps[, 2L])) {
      is_own <- gaps[, 2L] == items[[i]]
      share <- function(value) colMeans(values[, is_own, drop = FALSE] == value)
      shares[[i]][batch[gaps[is_own, 1L]], ] <-
        vapply(data$items[[items[[i]]]]$values, share, numeric(sum(is_own)))
    }
  }
  stats::setNames(shares, object$graph$vertices[items])
}

# The rows with gaps, in batches whose draws take about 100 MB.
row_batches <- function(rows, draws) {
  gaps <- rowSums(is.na(rows))
  check_memory(max(gaps) * draws, "The predictions for one row", "Use a fit with fewer draws.")
  split(which(gaps > 0L), (cumsum(gaps[gaps > 0L]) * draws) %/% batch_numbers)
}

# The log density of each of the `rows` or of their clusters, at each of the `chosen` draws.
row_densities <- function(object, rows, chosen, seed, job) {
  check_memory(as.double(nrow(rows$values)) * length(chosen), "The log likelihood",
               "Lower {.arg ndraws}, or pass fewer rows at a time as {.arg newdata}.")
  values <- ask_rows(object, native_draws(object, chosen), "density", rows,
                     seed = seed + seed_offsets[["density"]], job = job)
  `colnames<-`(values, if (has_clusters(object)) rows$labels[unique(rows$cluster)] else
    rownames(rows$values))
}
