# Measurement invariance: what is left of two fits' differences once each factor's own are taken
# out.
#
# Each fit has factors of mean 0 and variance 1. If the items work alike, the loadings of the second
# are those of the first times one ratio `s` for each factor, and its means are greater by
# `loadings * shift`. Each draw takes `s` and the shifts from the majority of the items, as the
# alignment of Asparouhov and Muthen (2014) does.

invariance_kinds <- c("loadings", "intercepts", "factors")

most_invariance_draws <- 1000L

# What is compared of a result with stated factors: draws of its `loadings` (by draw, variable and
# factor) and of its `means`, with its `pattern` and `variances`. By variable,
# `items` has the categories (`values`) of an ordered one, and draws of its `thresholds` and its
# residual standard deviation (`unit`).
measurement_of <- function(object, variables = seq_along(object$graph$vertices)) {
  chosen <- spaced(draw_count(object), most_invariance_draws)
  data <- object$data
  has_means <- !is.null(data[["mean"]]) && !isTRUE(data$of_clusters)
  pattern <- object$latent$pattern
  loadings <- array(stated_loadings(object, chosen), c(length(chosen), dim(pattern)),
                    c(list(NULL), dimnames(pattern)))
  list(pattern = pattern[variables, , drop = FALSE],
       loadings = loadings[, variables, , drop = FALSE],
       means = if (has_means) mean_draws(object, chosen)[, variables, drop = FALSE],
       variances = mean_variances(object)[variables],
       items = item_measurements(object, chosen)[variables])
}

item_measurements <- function(object, chosen) {
  at <- item_columns(object$data)
  items <- vector("list", length(object$graph$vertices))
  if (length(at) > 0L) {
    thresholds <- array_draws(object, "thresholds", chosen)$draws
    units <- residual_sd_draws(object, at, chosen)
    items[at] <- lapply(seq_along(at), function(i) {
      values <- object$data$items[[at[[i]]]]$values
      own <- i + length(at) * (seq_along(values[-1L]) - 1L)
      list(values = values, unit = units[, i], thresholds = thresholds[, own, drop = FALSE])
    })
  }
  items
}

residual_sd_draws <- function(object, at, chosen) {
  sqrt(matrix_draws(object, "residual", "pairs", cbind(at, at), chosen))
}

# The table of one of the `invariance_kinds`, from two measurements of the same variables. Any joint
# draws of the `means` of `a` and `b` take the place of their own.
invariance_contrast <- function(a, b, what, prob, means = list()) {
  sides <- on_common_scale(comparable(a, b))
  count <- nrow(sides$a$loadings)
  for (side in names(means)) {
    draws <- rep_len(spaced(nrow(means[[side]]), count), count)
    sides[[side]]$means <- means[[side]][draws, , drop = FALSE]
  }
  ratios <- spread_ratios(sides)
  # The factors' variances average 1 over the two sides.
  spreads <- list(sqrt(2 / (1 + ratios^2)), ratios * sqrt(2 / (1 + ratios^2)))
  loadings <- Map(function(side, spread) sweep(side$loadings, c(1L, 3L), spread, `/`),
                  sides, spreads)
  names <- dimnames(sides$a$pattern)
  if (what == "loadings") {
    at <- which(colSums(loadings$a != 0) > 0L & colSums(loadings$b != 0) > 0L, arr.ind = TRUE)
    cells <- lapply(loadings, function(own) {
      matrix(own, nrow(own))[, at[, 1L] + ncol(own) * (at[, 2L] - 1L), drop = FALSE]
    })
    return(data.frame(row = names[[1L]][at[, 1L]], col = names[[2L]][at[, 2L]],
                      contrast_table(cells$a, cells$b, prob)))
  }
  found <- if (!is.null(sides$a$means) && !is.null(sides$b$means)) {
    shifted_locations(location_cells(sides), (loadings$a + loadings$b) / 2)
  }
  if (what == "intercepts") {
    return(data.frame(row = names[[1L]][found$item], col = found$label,
                      contrast_table(found$a, found$b, prob)))
  }
  # In the first side each factor has the mean 0 and the standard deviation 1.
  row_of <- function(col, first, second) {
    data.frame(row = names[[2L]], col, contrast_table(0 * second + first, second, prob))
  }
  rbind(if (!is.null(found)) row_of("mean", 0, found$shifts / spreads[[1L]]),
        row_of("sd", 1, ratios))
}

# The two sides with as many draws, on the factors that share indicators, and with the same signs.
# Runs with one seed share their random numbers, so the draws of one are reversed.
comparable <- function(a, b) {
  factors <- intersect(colnames(a$pattern), colnames(b$pattern))
  is_shared <- a$pattern[, factors, drop = FALSE] > 0 & b$pattern[, factors, drop = FALSE] > 0
  is_shared <- is_shared[, colSums(is_shared) > 0L, drop = FALSE]
  if (ncol(is_shared) == 0L) {
    abort_cgw("argument", "The two models have no factor of the same name and indicators.")
  }
  count <- min(nrow(a$loadings), nrow(b$loadings))
  sides <- Map(function(side, order) {
    draws <- order(spaced(nrow(side$loadings), count))
    side$loadings <- side$loadings[draws, , colnames(is_shared), drop = FALSE]
    side$means <- side$means[draws, , drop = FALSE]
    side$items <- lapply(side$items, function(item) {
      if (!is.null(item)) {
        replace(item, c("unit", "thresholds"),
                list(item$unit[draws], item$thresholds[draws, , drop = FALSE]))
      }
    })
    replace(side, "pattern", list(is_shared))
  }, list(a = a, b = b), list(identity, rev))
  agreement <- colSums(colMeans(sides$a$loadings) * colMeans(sides$b$loadings) / a$variances)
  sides$b$loadings <- sweep(sides$b$loadings, 3L, ifelse(agreement < 0, -1, 1), `*`)
  sides
}

# An ordered item has no units of its own. As in item response theory, both sides measure it by its
# residual. Then each variable's loadings are divided by its pooled standard deviation, `sd`.
on_common_scale <- function(sides) {
  are_ordered <- lengths(sides$a$items) > 0L & lengths(sides$b$items) > 0L
  sides <- lapply(sides, function(side) {
    for (v in which(are_ordered)) {
      unit <- side$items[[v]]$unit
      side$loadings[, v, ] <- side$loadings[, v, ] / unit
      side$items[[v]]$thresholds <- side$items[[v]]$thresholds / unit
      side$variances[[v]] <- 1 / mean(unit)^2
    }
    side
  })
  sd <- sqrt((sides$a$variances + sides$b$variances) / 2)
  lapply(sides, function(side) {
    replace(side, c("loadings", "sd"), list(sweep(side$loadings, 2L, sd, `/`), sd))
  })
}

# By draw, the coefficients that most items agree on.
majority_regression <- function(design, response) {
  native("majority_regression", list(design = design, response = response),
         job = new_job(1L, FALSE))
}

# A weak item says little of its factor, but no item counts for more than the median one.
majority_weights <- function(sizes) {
  pmin(sizes, stats::median(sizes))
}

# Where factors have traded places a stated loading can be zero, which has no logarithm.
vanishing_loading <- 1e-3

# By draw and factor, the ratio `s`: a robust mean of the logarithms of the indicators' ratios.
spread_ratios <- function(sides) {
  count <- nrow(sides$a$loadings)
  ratios <- vapply(seq_len(ncol(sides$a$pattern)), function(h) {
    own <- lapply(sides, function(side) matrix(side$loadings[, side$pattern[, h], h], count))
    weights <- rep(majority_weights(abs(colMeans(own$a + own$b)) / 2), each = count)
    sizes <- lapply(own, function(loadings) log(pmax(abs(loadings), vanishing_loading)))
    exp(c(majority_regression(matrix(weights, count), weights * (sizes$b - sizes$a))))
  }, numeric(count))
  matrix(ratios, count)
}

# The means of the continuous indicators, and the thresholds that both sides have of the ordered
# ones. Each cell has its `item`, its `label`, its draws `a` and `b`, and the `slope` by which it
# moves if its item rises by one standard deviation.
location_cells <- function(sides) {
  cells <- lapply(which(rowSums(sides$a$pattern) > 0L), function(v) {
    items <- lapply(sides, function(side) side$items[[v]])
    sd <- sides$a$sd[[v]]
    if (all(lengths(items) == 0L)) {
      list(item = v, label = NA_character_, slope = sd, a = sides$a$means[, v],
           b = sides$b$means[, v])
    } else if (all(lengths(items) > 0L)) {
      cuts <- shared_cuts(items$a$values, items$b$values)
      list(item = rep(v, nrow(cuts)), label = rownames(cuts), slope = rep(-1, nrow(cuts)),
           a = items$a$thresholds[, cuts[, 1L]] / sd, b = items$b$thresholds[, cuts[, 2L]] / sd)
    }
  })
  joined <- function(name) unlist(lapply(cells, `[[`, name), use.names = FALSE)
  count <- nrow(sides$a$loadings)
  list(item = joined("item"), label = joined("label"), slope = joined("slope"),
       a = matrix(as.double(joined("a")), count), b = matrix(as.double(joined("b")), count))
}

# A row for each cut between categories, named by its number, with its place among the thresholds
# of each side. A side with no row below or above the cut does not have it.
shared_cuts <- function(a, b) {
  values <- sort(union(a, b))
  cuts <- cbind(findInterval(values, a), findInterval(values, b))
  rownames(cuts) <- seq_along(values)
  cuts[cuts[, 1L] %in% seq_along(a[-1L]) & cuts[, 2L] %in% seq_along(b[-1L]), , drop = FALSE]
}

# The `cells`, with the factors' `shifts` from the first side to the second taken out of `b`.
shifted_locations <- function(cells, loadings) {
  count <- nrow(loadings)
  items <- unique(cells$item)
  # An item's rise is the mean of its cells', each by its precision.
  rises <- divided(cells$b - cells$a, cells$slope)
  precisions <- 1 / colMeans(centred(rises, colMeans(rises))^2)
  rises <- t(rowsum(t(rises) * precisions, cells$item) / c(rowsum(precisions, cells$item)))
  design <- loadings[, items, , drop = FALSE]
  sizes <- sqrt(rowSums(colMeans(design)^2))
  weights <- rep(majority_weights(sizes) / sizes, each = count)
  cells$shifts <- if (length(items) > 0L) {
    majority_regression(matrix(design * weights, count), rises * weights)
  }
  if (!isTRUE(all(is.finite(cells$shifts), length(items) > 0L))) {
    abort_cgw("identification", "Too few items can be compared to find the factors' means.")
  }
  explained <- rowSums(sweep(design, c(1L, 3L), cells$shifts, `*`), dims = 2L)
  cells$b <- cells$b - divided(explained[, match(cells$item, items), drop = FALSE], 1 / cells$slope)
  cells
}
