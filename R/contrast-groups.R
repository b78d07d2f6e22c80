# Contrasts between the groups of one result.

group_contrast <- function(object, what, prob) {
  if (is.null(object[["group"]])) {
    abort_cgw("argument", "Give two results, or one from {.code cgw(x, group = )}.")
  }
  levels <- levels(group_of(object))
  if (what == "loadings" && !has_only_stated(object$latent)) {
    abort_cgw("argument", c("Learned factors are shared by all groups.",
                            i = "State a measurement model alone, to give each its own loadings."))
  }
  p <- length(object$graph$vertices)
  if (what == "correlation") {
    check_memory(15 * p^2 * length(levels)^2 / 4, "Contrasting all pairs", "Use fewer variables.")
  }
  each <- lapply(levels, switch(
    what,
    correlation = function(level) group_evidence(object, level, all_pairs(p)),
    mean = function(level) group_means(object, level),
    loadings = function(level) {
      model <- factor_arguments(object, is_found = TRUE)$model
      quantity_of(group_fit(object, level, graph = object$graph, factors = model),
                  "standardized_loadings")
    }
  ))
  noise <- if (what == "correlation") gap_noise(object)
  tables <- lapply(asplit(all_pairs(length(levels)), 1L), function(two) {
    table <- if (what == "correlation") correlation_contrast(object, each[two], noise, prob) else
      quantity_contrast(each[[two[[1L]]]], each[[two[[2L]]]], prob)
    table[c("group_a", "group_b")] <- lapply(levels[two], rep, nrow(table))
    table
  })
  any_difference <- unlist(lapply(tables, attr, "any_difference"))
  structure(do.call(rbind, tables), any_difference = if (what == "correlation") max(any_difference))
}

# A fit to one group. The shared model has already said all there is to say of the data.
group_fit <- function(object, level, ...) {
  seed <- derived_seed(object$seed[[1L]], match(level, levels(group_of(object))))
  arguments <- result_arguments(object)
  arguments <- arguments[intersect(c("x", "center", "ordinal", "family", "covariates"),
                                   names(arguments))]
  rows <- group_of(object) == level
  arguments$x <- structure(arguments$x[rows, , drop = FALSE],
                           cgw_annotations = object$data$covariates$frame[rows, , drop = FALSE])
  suppressWarnings(suppressMessages(
    do.call(cgw_fit, c(arguments, list(..., seed = seed)), quote = TRUE)
  ))
}

# A complete graph mixes at once, so a short run is enough for two moments.
group_run <- c(iter = 500L, warmup = 300L)

# What one group alone says of each pair's correlation, on Fisher's scale: its `mean` and
# `variance`. With latent values that takes a fit, in which each pair's prior does not depend on the
# others.
group_evidence <- function(object, level, pairs) {
  if (needs_rows(object)) {
    fit <- group_fit(object, level, graph = "complete", prior = "conjugate",
                     iter = group_run[["iter"]], warmup = group_run[["warmup"]])
    moments <- function(draws) draw_statistics(atanh(draws), 0.5)[c("mean", "sd"), ]
    found <- matrix(by_pair(fit, "correlation", pairs, moments), 2L)
    return(list(mean = found[1L, ], variance = found[2L, ]^2))
  }
  rows <- group_of(object) == level
  design <- qr(design_of(object$data)[rows, , drop = FALSE])
  residuals <- qr.resid(design, object$data$x[rows, , drop = FALSE])
  # A variance that is 12 digits below that of all rows is rounding error, and becomes zero.
  check_variances(signif(colMeans(residuals^2) / object$data$variance + 1, 12L) - 1,
                  object$graph$vertices, paste("group", level))
  correlation <- stats::cov2cor(crossprod(residuals))[pairs]
  correlation <- pmin(pmax(correlation, -largest_correlation), largest_correlation)
  list(mean = atanh(correlation),
       variance = rep(1 / max(1, sum(rows) - design$rank - 2), nrow(pairs)))
}
