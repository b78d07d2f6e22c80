#' Edges and graphs from a search
#'
#' `cgw_select()` gives the graph of the edges above a probability, or the largest graph whose
#' Bayesian false discovery rate is at most `fdr`. That rate is the mean over the graph's edges of
#' the probability that they are absent. Edges of equal probability enter together.
#'
#' @param search,object A [cgw_search()].
#' @param ... Nothing. The arguments after it must be named.
#' @param fdr A number between 0 and 1, or `NULL`: the false discovery rate.
#' @param threshold A number from 0 to 1: the probability that an edge must exceed.
#' @param what A string: `"covariance"`, or `"correlation"` for that matrix rescaled.
#' @returns
#' * `cgw_select()`: a [cgw_graph()], ready for [cgw_fit()].
#' * `summary()`: a data frame, most probable edge first, with the columns `from`, `to`,
#'   `probability`, `spread` (its range over the chains), `correlation` (model-averaged) and `fdr`
#'   (of the graph that ends with that edge).
#' * `coef()`: the model-averaged covariance matrix, in the data's units.
#' @export
#' @examples
#' search <- cgw_search(S = yeast$S, n = yeast$n, seed = 1)
#' head(summary(search))
#' cgw_select(search, fdr = 0.01)
cgw_select <- function(search, ..., fdr = NULL, threshold = 0.5) {
  check_dots(...)
  search <- check_class(search, "cgw_search")
  if (!is.null(fdr) && !missing(threshold)) {
    abort_cgw("argument", "Give {.arg fdr} or {.arg threshold}, not both.")
  }
  edges <- ranked_edges(search, if (is.null(fdr)) threshold else 0)
  kept <- edges$fdr <= if (is.null(fdr)) 1 else check_number(fdr, 0, 1)
  names <- if (search$named) rownames(search$inclusion)
  new_graph(raw_graph(nrow(search$inclusion), edges$ends[kept, ], names))
}

# The edges above a probability, best first.
ranked_edges <- function(search, threshold) {
  if (!is_number(threshold) || threshold < 0 || threshold > 1) {
    abort_cgw("argument", "{.arg threshold} must be a number from 0 to 1.")
  }
  inclusion <- unname(search$inclusion)
  ends <- which(upper.tri(inclusion) & inclusion > threshold, arr.ind = TRUE)
  ends <- unname(ends[order(inclusion[ends], decreasing = TRUE), , drop = FALSE])
  probability <- inclusion[ends]
  last_tied <- rank(-probability, ties.method = "max")
  list(ends = ends, probability = probability, fdr = cumsum(1 - probability)[last_tied] / last_tied)
}

#' @rdname cgw_select
#' @export
summary.cgw_search <- function(object, threshold = 0, ...) {
  check_dots(...)
  edges <- ranked_edges(check_format(object), threshold)
  names <- rownames(object$inclusion)
  data.frame(
    from = names[edges$ends[, 1L]], to = names[edges$ends[, 2L]], probability = edges$probability,
    spread = object$spread[edges$ends],
    correlation = stats::cov2cor(object$covariance)[edges$ends], fdr = edges$fdr
  )
}

#' @rdname cgw_select
#' @export
coef.cgw_search <- function(object, what = "covariance", ...) {
  check_dots(...)
  covariance <- check_format(object)$covariance
  if (check_option(what, c("covariance", "correlation")) == "covariance") covariance else
    stats::cov2cor(covariance)
}

#' @export
nobs.cgw_search <- function(object, ...) {
  object$data$n
}

#' @export
print.cgw_search <- function(x, digits = 3L, ...) {
  edges <- summary(x, threshold = 0.5)
  print_fields(
    "Covariance graph search",
    Data = describe_data(x$data),
    Prior = paste("nominal edge probability", format(x$edge_prob, digits = digits)),
    Sweeps = paste(counted(x$chains, "chain"), "of", big(x$iter), "after", big(x$warmup),
                   "of warm-up"),
    "Median graph" = describe_graph(x$graph),
    "Expected false edges" = format(round(sum(1 - edges$probability), 1L)),
    "Chains disagree on" = if (x$disputed > 0L) counted(x$disputed, "edge")
  )
  if (nrow(edges) > 0L) {
    writeLines(c("", if (nrow(edges) > 10L) "The 10 most probable edges:" else "Edges:"))
    best <- order(-edges$probability, -abs(edges$correlation))
    print(utils::head(edges[best, c(1:3, 5L)], 10L), digits = digits, row.names = FALSE)
  }
  invisible(x)
}
