# Resolving stated factors: their variables, their pattern, which are correlated, and their start.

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

# Stated pairs of variables, by position among `names`.
stated_edges <- function(pairs, names) {
  new_graph(raw_graph(length(names), matrix(match(pairs, names), ncol = 2L), NULL))$edges
}

# The stated factors' part of a result's `latent`:
# - `pattern`: a matrix of variables by factors, which counts each factor's indicators.
# - `sets`: by factor, a number that it shares with those that it is correlated with.
# - `links` and `orthogonal`: what the user said of that.
# - `namesakes`: the factors that are called as a column of the user's table is.
stated_latent <- function(stated, data, edges, orthogonal, has_learned) {
  names <- colnames(data[["x"]] %||% data$S)
  pattern <- vapply(stated$indicators, function(own) as.double(match(names, own, 0L)),
                    numeric(length(names)))
  pattern <- matrix(pattern, length(names), dimnames = list(names, names(stated$indicators)))
  sets <- if (has_learned) seq_len(ncol(pattern)) else
    correlated_sets(colnames(pattern), stated$links, orthogonal)
  reason <- unidentified(pattern, edges, sets)
  if (!is.null(reason)) {
    abort_cgw("identification", c(
      "The measurement model is not identified.", x = "{reason}",
      i = if (any(sets[general_factors(pattern)] %in% sets[duplicated(sets)])) {
        "For a bifactor model, use {.code orthogonal = TRUE}."
      },
      i = "Give each factor three indicators whose residuals are not joined, or two if it is
           correlated with another factor."
    ))
  }
  c(list(pattern = pattern, sets = sets, orthogonal = orthogonal), stated[c("links", "namesakes")])
}

# The inverse Wishart prior needs factors that fall into sets, with all correlations free in each.
correlated_sets <- function(factors, links, orthogonal) {
  is_free <- matrix(!orthogonal, length(factors), length(factors),
                    dimnames = list(factors, factors))
  is_free[rbind(links$ends, links$ends[, 2:1])] <- links$is_free
  diag(is_free) <- TRUE
  gaps <- which(!is_free & crossprod(is_free) > 0, arr.ind = TRUE)
  if (nrow(gaps) > 0L) {
    abort_cgw("syntax", c(
      "{.val {factors[sort(gaps[1L, ])]}} are uncorrelated, but both are correlated with
       {.val {factors[is_free[, gaps[1L, 1L]] & is_free[, gaps[1L, 2L]]]}}.",
      i = "That is not supported: factors must fall into sets, which are correlated within and
           uncorrelated between."
    ))
  }
  max.col(is_free, "first")
}

# By factor, whether it has all indicators of a smaller one, as in a bifactor model.
general_factors <- function(pattern) {
  shared <- crossprod(pattern > 0)
  sizes <- diag(shared)
  unname(colSums(shared == sizes & outer(sizes, sizes, `<`)) > 0L)
}

# A principal component overstates a factor, which starts with this share of its variance.
stated_start_share <- 0.6

# Each factor starts at the first principal component of its indicators' `rows`. General factors go
# first, and the others get what those leave.
stated_start <- function(pattern, rows) {
  start <- 0 * unname(pattern)
  is_general <- general_factors(pattern)
  for (h in order(!is_general)) {
    is_own <- pattern[, h] > 0
    own <- rows[, is_own, drop = FALSE]
    first <- principal_components(own, 1L)
    start[is_own, h] <- first$vectors * sqrt(stated_start_share * first$values)
    if (is_general[[h]]) {
      rows[, is_own] <- own - sqrt(stated_start_share) * own %*% tcrossprod(first$vectors)
    }
  }
  start
}

# The pattern with the cross-loadings above a probability.
found_pattern <- function(object, above = 0.5) {
  pattern <- object$latent$pattern
  is_added <- pattern == 0 & loading_probabilities(object) > above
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
  joined <- new_graph(raw_graph(length(source$names), stated_edges(stated$edges, source$names),
                                source$names))
  check_unjoined(stated$unjoined, joined)
  list(source = source, graph = if (identical(joined$edges, given$edges) &&
                                      identical(joined$vertices, given$vertices)) given else joined)
}

check_unjoined <- function(unjoined, graph) {
  both <- pair_keys(graph$edges) %in% pair_keys(stated_edges(unjoined, graph$vertices))
  if (any(both)) {
    abort_cgw("graph", "The model fixes the covariance of {.val {ends}} at 0, and {.arg graph} joins
                        them.", ends = graph$vertices[graph$edges[which(both)[[1L]], ]])
  }
}
