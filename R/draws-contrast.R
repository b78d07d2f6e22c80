# Contrasts between two results.

separate_contrast <- function(a, b, what, prob) {
  places <- shared_variables(a, b)
  is_paired <- are_levels_of_one(a, b)
  if (!is_paired) {
    warn_if_unlike(a, b, places, what)
  }
  if (what %in% invariance_kinds) {
    return(separate_invariance(a, b, places, what, prob))
  }
  if (!what %in% names(matrix_quantities)) {
    return(quantity_contrast(quantity_of(a, what), quantity_of(b, what), prob))
  }
  both <- rbind(parameter_positions(a, what),
                matrix(order(places)[parameter_positions(b, what)], ncol = 2L))
  pairs <- distinct_pairs(cbind(pmin(both[, 1L], both[, 2L]), pmax(both[, 1L], both[, 2L])))
  count <- min(draw_count(a), draw_count(b))
  parts <- lapply(batches(nrow(pairs), 3 * count), function(batch) {
    own <- pairs[batch, , drop = FALSE]
    first <- matrix_draws(a, what, "pairs", own, spaced(draw_count(a), count))
    second <- matrix_draws(b, what, "pairs", matrix(places[own], ncol = 2L),
                           spaced(draw_count(b), count))
    # Runs with one seed share their random numbers, which the reversal keeps apart.
    contrast_table(first, second[if (is_paired) seq_len(count) else count:1L, , drop = FALSE], prob)
  })
  empty <- contrast_table(matrix(0, 2L, 0L), matrix(0, 2L, 0L), prob)
  data.frame(row = a$graph$vertices[pairs[, 2L]], col = a$graph$vertices[pairs[, 1L]],
             do.call(rbind, c(list(empty), parts)))
}

separate_invariance <- function(a, b, places, what, prob) {
  if (!has_only_stated(a$latent) || !has_only_stated(b$latent)) {
    abort_cgw("argument", "Learned factors have no counterparts. State a measurement model alone.")
  }
  if (what == "intercepts") {
    lapply(list(a$data, b$data), check_has_means)
    if (isTRUE(a$data$of_clusters) || isTRUE(b$data$of_clusters)) {
      abort_cgw("argument", "The level between clusters has no intercepts of its own.")
    }
  }
  invariance_contrast(measurement_of(a), measurement_of(b, places), what, prob)
}

# Draws of the two levels of one run belong together.
are_levels_of_one <- function(a, b) {
  holds <- function(whole, other) has_clusters(whole) && identical(whole$between$state, other$state)
  holds(a, b) || holds(b, a)
}

# Of the parameters that both have. The draws of one are reversed, as above.
quantity_contrast <- function(a, b, prob) {
  at <- match(draw_labels(a), draw_labels(b))
  draws <- lapply(list(a, b), function(side) matrix(side$draws, ncol = nrow(side$positions)))
  rows <- lapply(draws, function(side) spaced(nrow(side), min(vapply(draws, nrow, 1L))))
  data.frame(as.data.frame(parameter_names(a))[!is.na(at), ],
             contrast_table(draws[[1L]][rows[[1L]], !is.na(at), drop = FALSE],
                            draws[[2L]][rev(rows[[2L]]), at[!is.na(at)], drop = FALSE], prob))
}

# Where each variable of `a` is in `b`.
shared_variables <- function(a, b) {
  sizes <- c(length(a$graph$vertices), length(b$graph$vertices))
  places <- if (a$graph$named && b$graph$named) {
    match_all_names(a$graph$vertices, b$graph$vertices, "`a`", "`b`")
  } else {
    seq_len(sizes[[1L]])
  }
  if (sizes[[1L]] != sizes[[2L]]) {
    abort_cgw("size", "{.arg a} has {sizes[1L]} variable{?s}, and {.arg b} has {sizes[2L]}.")
  }
  places
}

# Priors shrink two results about alike while their numbers of rows are within this ratio.
largest_row_ratio <- 1.5

are_shrunk_unequally <- function(a, b) {
  is_shrunk <- vapply(list(a, b), function(one) is_search(one) || one$prior$kind == "learned", NA)
  any(is_shrunk) && (abs(log(nobs(a) / nobs(b))) > log(largest_row_ratio) || !all(is_shrunk))
}

# Names that are numbers may only count the rows of each table, so their values must agree too.
shared_rows <- function(a, b) {
  names <- intersect(rownames(a), rownames(b))
  are_numbers <- length(names) > 0L && all(grepl("^[0-9]+$", names))
  if (!are_numbers || all(a[names, ] == b[names, ], na.rm = TRUE)) names
}

# What is stated and learned, in whatever order.
factor_structure <- function(object) {
  arguments <- factor_arguments(object)
  names <- sort(as.character(names(arguments$model)))
  sets <- object$latent$sets[match(names, names(arguments$model))]
  list(lapply(arguments$model[names], sort), match(sets, sets), arguments$factors)
}

warn_if_unlike <- function(a, b, places, what) {
  is_reordered <- function(at) {
    levels <- list(a$data$items[at][[1L]]$levels, b$data$items[places[at]][[1L]]$levels)
    is.unsorted(match(levels[[1L]], levels[[2L]]), na.rm = TRUE)
  }
  reordered <- a$graph$vertices[Filter(is_reordered, item_columns(a$data))]
  shared <- shared_rows(a$data[["x"]], b$data[["x"]][, places, drop = FALSE])
  problems <- c(
    "They were shrunk unequally: their priors or their numbers of rows differ." =
      what %in% names(matrix_quantities) && are_shrunk_unequally(a, b),
    "They share the rows {some_of(shared)}." = length(shared) > 0L,
    "They have different covariates." =
      !setequal(names(a$data$covariates$frame), names(b$data$covariates$frame)),
    "Each one's means are at its own average of the covariates." =
      what %in% c("intercepts", "factors") && !is.null(a$data$covariates),
    "Each was standardised by itself, which changes its loadings." =
      what %in% invariance_kinds && all(abs(c(a$data$variance, b$data$variance) - 1) < 1e-8),
    "They have different factors." = !identical(factor_structure(a), factor_structure(b)) ||
      startsWith(what, "residual") && a$factors != b$factors,
    "Some variables are ordered categories in one and continuous in the other." =
      !setequal(places[item_columns(a$data)], item_columns(b$data)),
    "The levels of {some_of(reordered)} are in different orders." = length(reordered) > 0L
  )
  problems <- names(which(problems))
  if (length(problems) > 0L) {
    warn_cgw("contrast", c(
      "{.arg a} and {.arg b} can differ for other reasons than their populations.",
      stats::setNames(problems, rep("x", length(problems))),
      i = "Put both in one table, and use {.code cgw_contrast(cgw(x, group = ))}."
    ))
  }
}

# Which side is subtracted, and what the probability is of.
contrast_notes <- function(contrast) {
  groups <- unique(paste(contrast[["group_a"]], "less", contrast[["group_b"]], recycle0 = TRUE))
  what <- attr(contrast, "what")
  sides <- attr(contrast, "sides")
  any_difference <- attr(contrast, "any_difference")
  c(
    Difference = if (!is.null(sides)) paste(sides, collapse = " less ") else
      if (length(groups) == 1L) groups else "a less b",
    Level = attr(contrast, "level"),
    Aligned = if (isTRUE(what %in% c("loadings", "intercepts"))) {
      "without the factors' own differences, which are in what = \"factors\""
    },
    Units = if (identical(what, "factors")) "the factor's standard deviation in a",
    Probability = if (is.null(any_difference)) "that the difference has the sign shown" else
      "that the pair differs at all",
    "Any pair differs" = if (!is.null(any_difference)) {
      paste0(sprintf("probability %.2f", any_difference),
             sprintf(", from a prior %.2f", attr(contrast, "any_prior")))
    }
  )
}
