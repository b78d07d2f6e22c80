#' State a measurement model
#'
#' Says which variables measure which factors, and leaves cgw to find the correlated residuals, each
#' with its probability. Give the model as the second argument of [cgw()], or as `factors` in
#' [cgw_search()] and [cgw_fit()]. It works with ordered items, missing values, covariates, heavy
#' tails and `S`.
#'
#' @section Forms:
#' * **lavaan's syntax**, such as `"visual =~ x1 + x2 + x3; speed =~ x7 + x8 + x9"`. A line such as
#'   `x1 ~~ x9` is an edge that is always in. The rest of that syntax is refused.
#' * A **named list** of each factor's indicators.
#' * A **pattern matrix** of variables by factors, with 1 for a loading.
#' * A **data frame** with the columns `variable` and `module`, as from [cgw_modules()]. Variables
#'   whose module is `NA` stay in the model without a factor, and so do sets of one or two.
#'
#' Only the variables that the model or a given graph names are used. The factors are correlated and
#' have unit variance, and each has the sign of its first indicator. A model that the data could not
#' identify is refused.
#'
#' @section Beside learned factors:
#' `cgw(x, model, factors = "auto")` has both kinds. Use it for sets that you know, such as sectors
#' or pathways, in data that share more than those. All columns of `x` are then used. The stated
#' factors are independent, and the learned ones carry what they share. So a stated loading is what
#' a variable shares with its own set alone, and there are no factor correlations or reliabilities.
#' Each set needs three variables. Cross-loadings are off, unless you ask for them.
#'
#' @section Cross-loadings:
#' A search also learns loadings that were not stated, so that a missing one does not show as a
#' handful of edges. `cross_loadings = FALSE` turns that off. A fit has the stated loadings only.
#'
#' @section Results:
#' `coef()`, `summary()` and `confint()` take `what = "loadings"` (with `standardized = TRUE` if
#' wanted), `"factor_correlation"` and `"reliability"`. The summary of a search's loadings has the
#' `probability` of each. `predict(type = "scores")` gives factor scores, and [cgw_syntax()] writes
#' the model that was found.
#'
#' Reliability is McDonald's omega: the share of the variance of the sum of a factor's stated
#' indicators that the factor explains. Reversed indicators are turned first, and residual edges
#' count as error. For ordered items it is that of their latent values, which is higher than that of
#' the sum of the answers.
#'
#' With thousands of rows every stated model is false, and the graph fills with small edges. Judge
#' them by their size too, with `cgw_select(found, min_correlation = 0.2)`.
#' @name cgw_measurement
#' @examplesIf requireNamespace("lavaan", quietly = TRUE)
#' model <- "visual =~ x1 + x2 + x3; textual =~ x4 + x5 + x6; speed =~ x7 + x8 + x9"
#' found <- cgw(lavaan::HolzingerSwineford1939, model, seed = 1)
#' found
#' summary(found, "reliability")
NULL

# The source with only some of its columns. The level between clusters keeps all those of the other.
narrowed <- function(source, columns) {
  if (isTRUE(source$of_clusters)) {
    return(source)
  }
  others <- source$names[-columns]
  if (length(others) > 0L) {
    inform_cgw("columns", "Left out columns that the model lacks: {some_of(others)}.")
    rows <- if (source$arg == "S") columns else seq_len(nrow(source$table))
    source$table <- source$table[rows, columns, drop = FALSE]
  }
  source[c("names", "ordinal")] <- list(source$names[columns], which(columns %in% source$ordinal))
  source
}

# The stated edges, by position among `names`.
stated_edges <- function(stated, names) {
  ends <- matrix(match(stated$edges, names), ncol = 2L)
  new_graph(raw_graph(length(names), ends, NULL))$edges
}

# A matrix of variables by factors, which counts each factor's indicators.
stated_pattern <- function(stated, data, edges, are_correlated) {
  names <- colnames(data[["x"]] %||% data$S)
  pattern <- vapply(stated$indicators, function(own) as.double(match(names, own, 0L)),
                    numeric(length(names)))
  pattern <- matrix(pattern, length(names), dimnames = list(names, names(stated$indicators)))
  reason <- unidentified(pattern, edges, are_correlated)
  if (!is.null(reason)) {
    abort_cgw("identification", c(
      "The measurement model is not identified.", x = "{reason}",
      i = "Give each factor three indicators of its own whose residuals are not joined, or two if
           there are other stated factors and no learned ones."
    ))
  }
  pattern
}

# A principal component overstates a factor, which starts with this share of its variance.
stated_start_share <- 0.6

# Each factor starts at the first principal component of its indicators' `rows`.
stated_start <- function(pattern, rows) {
  apply(pattern > 0, 2L, function(is_own) {
    first <- principal_components(rows[, is_own, drop = FALSE], 1L)
    replace(numeric(ncol(rows)), is_own, first$vectors * sqrt(stated_start_share * first$values))
  })
}

identification <- list(
  # Beyond these multiply-adds the test takes seconds, and so many indicators pass it in practice.
  most_work = 2e9,
  # The random point is well away from zero.
  least_loading = 0.3, correlation = 0.3,
  # Anything smaller is rounding error.
  zero_eigenvalue = 1e-9, zero_weight = 1e-6
)

# Why no amount of data could fix the loadings, or NULL. The model is identified where the
# derivatives of the covariances that no edge frees are independent, which a random point shows.
unidentified <- function(pattern, edges, are_correlated) {
  sizes <- colSums(pattern > 0)
  if (any(sizes < 2L)) {
    return(paste(some_of(names(which(sizes < 2L))), "has fewer than two indicators."))
  }
  p <- nrow(pattern)
  free <- which(pattern > 0, arr.ind = TRUE)
  links <- all_pairs(if (are_correlated) ncol(pattern) else 1L)
  if (choose(p, 2L) * (nrow(free) + nrow(links))^2 > identification$most_work) {
    return(NULL)
  }
  pairs <- all_pairs(p)
  pairs <- pairs[!pair_keys(pairs) %in% pair_keys(edges), , drop = FALSE]
  loadings <- (pattern > 0) * with_own_seed(1L, {
    stats::runif(length(pattern), identification$least_loading, 1)
  })
  correlations <- matrix(if (are_correlated) identification$correlation else 0, ncol(pattern),
                         ncol(pattern))
  # With `Sigma = L C L'`, a loading `L[v, h]` has the derivative `e_v (L C)[, h]'` and its
  # transpose. A correlation `C[g, h]` has `L[, g] L[, h]'` and its transpose.
  common <- loadings %*% `diag<-`(correlations, 1)
  both <- function(a, b) {
    a[pairs[, 1L], , drop = FALSE] * b[pairs[, 2L], , drop = FALSE] +
      a[pairs[, 2L], , drop = FALSE] * b[pairs[, 1L], , drop = FALSE]
  }
  derivatives <- cbind(both(diag(p)[, free[, 1L]], common[, free[, 2L]]),
                       both(loadings[, links[, 1L], drop = FALSE],
                            loadings[, links[, 2L], drop = FALSE]))
  found <- eigen(crossprod(derivatives), symmetric = TRUE)
  null <- found$vectors[, found$values < identification$zero_eigenvalue, drop = FALSE]
  if (ncol(null) > 0L) {
    is_loose <- rowSums(null^2)[seq_len(nrow(free))] > identification$zero_weight
    paste("Other loadings of", some_of(colnames(pattern)[unique(free[is_loose, 2L])]),
          "would give the same covariances.")
  }
}

# The pattern with the cross-loadings above a probability of one half.
found_pattern <- function(object) {
  pattern <- object$latent$pattern
  is_added <- pattern == 0 & loading_probabilities(object) > 0.5
  replace(pattern, is_added, nrow(pattern) + row(pattern)[is_added])
}

loading_probabilities <- function(object) {
  t(matrix(colMeans(object$pattern_draws != 0, dims = 2L), stated_count(object$latent)))
}

indicators_of <- function(pattern) {
  lapply(asplit(pattern, 2L), function(places) names(sort(places[places > 0])))
}

# The source and the graph on the variables that either names, with the edges of both.
with_stated_graph <- function(source, graph, stated) {
  if (is.null(stated)) {
    return(list(source = source, graph = graph))
  }
  if (stated$is_alone && (is.null(graph) || rlang::is_string(graph, c("empty", "complete")))) {
    source <- narrowed(source, stated$columns)
  }
  placed <- place_graph(graph %||% "empty", source)
  given <- arrange_graph(placed, source, placed$columns)
  source <- narrowed(source, which(source$names %in% c(given$vertices, stated$variables)))
  stated$edges <- rbind(stated$edges, matrix(given$vertices[given$edges], ncol = 2L))
  joined <- new_graph(raw_graph(length(source$names), stated_edges(stated, source$names),
                                source$names))
  list(source = source, graph = if (identical(joined$edges, given$edges) &&
                                      identical(joined$vertices, given$vertices)) given else joined)
}
