#' Edges and graphs from a search
#'
#' `cgw_select()` gives the graph of the edges above a probability, or the largest graph whose
#' Bayesian false discovery rate is at most `fdr`. That rate is the mean over the graph's edges of
#' the probability that they are absent. Edges of equal probability enter together.
#'
#' With many rows, an edge can be certain and yet too small to matter. `min_correlation` counts an
#' edge only in the draws in which its correlation is above that size, with its likelier sign.
#'
#' With factors, edges are those of the residuals, and the graph remembers that. The strongest
#' correlations are then mostly in the factors. For a network of those, as of co-expression,
#' use `what = "correlation"` with a `min_correlation`.
#'
#' A search also has the methods of a fit, such as [confint()][summary.cgw_fit],
#' [predict()][predict.cgw_fit], [log_lik()], [cgw_draws()] and [cgw_extend()].
#'
#' @param search,object A [cgw_search()].
#' @param ... Nothing. The arguments after it must be named.
#' @param fdr A number between 0 and 1, or `NULL`: the false discovery rate.
#' @param threshold A number from 0 to 1: the probability that an edge must exceed.
#' @param min_correlation A number from 0 to 1: the absolute correlation that an edge must exceed.
#' @param what A string: a quantity of [summary.cgw_fit()], or for `summary()` the `"edges"`. For
#'   `cgw_select()`, which correlation must be large: the `"residual_correlation"` that the graph
#'   is about, or the `"correlation"` of the variables. Without factors they are the same. With
#'   factors no correlation of the variables is exactly zero, so for those `min_correlation = 0` is
#'   taken as 0.1.
#' @param prob A number: the probability of the intervals.
#' @inheritParams summary.cgw_fit
#' @returns
#' * `cgw_select()`: a [cgw_graph()], ready for [cgw_fit()]. `as.data.frame()` and
#'   `igraph::as.igraph()` of it give each edge's `correlation` (of the kind that `what` names), its
#'   95% interval from `lower` to `upper`, its `probability`, and the `module` of each vertex.
#' * `summary()` and `as.data.frame()`: a data frame, most probable edge first, with the columns
#'   `from`, `to`, `probability`, `spread` (its range over the chains), `correlation` (of the
#'   variables) with its `lower` and `upper` limits, and `fdr` (of the graph that ends with that
#'   edge). With factors it also has the `residual_correlation`, its limits, and the ends' modules.
#'   For another `what`, it is the table of [summary.cgw_fit()].
#' @export
#' @examples
#' search <- cgw_search(S = yeast$S, n = yeast$n, seed = 1)
#' head(summary(search))
#' cgw_select(search, fdr = 0.01)
#' cgw_select(search, min_correlation = 0.5)
cgw_select <- function(search, ..., fdr = NULL, threshold = 0.5, min_correlation = 0,
                       what = c("residual_correlation", "correlation")) {
  check_dots(...)
  search <- check_class(search, "cgw_search")
  what <- check_option(what, c("residual_correlation", "correlation"))
  if (!is.null(fdr) && !missing(threshold)) {
    abort_cgw("argument", "Give {.arg fdr} or {.arg threshold}, not both.")
  }
  tally <- search$tally
  is_of_variables <- what == "correlation" && has_factors(search)
  if (check_share(min_correlation) == 0 && is_of_variables) {
    min_correlation <- 0.1
    inform_cgw("select", "With factors no correlation is exactly zero, so those above 0.1 in size
                          count. Set {.arg min_correlation} for another size.")
  }
  if (min_correlation > 0) {
    pairs <- if (is_of_variables) correlated_pairs(search, min_correlation) else tally$ends
    is_large <- function(draws) {
      pmax(colMeans(draws > min_correlation), colMeans(draws < -min_correlation))
    }
    tally <- list(ends = pairs, probability = by_pair(search, what, pairs, is_large))
  }
  edges <- ranked_edges(tally, if (is.null(fdr)) check_share(threshold) else 0)
  kept <- edges$fdr <= if (is.null(fdr)) 1 else check_number(fdr, 0, 1)
  edges <- list(ends = edges$ends[kept, , drop = FALSE], probability = edges$probability[kept])
  selected_graph(search, edges, is_residual = !is_of_variables)
}

#' @rdname cgw_select
#' @export
summary.cgw_search <- function(object, threshold = 0, ..., what = "edges", prob = 0.95,
                               standardized = FALSE) {
  check_dots(...)
  object <- check_format(object)
  # A fit's second argument is `what`.
  if (is.character(threshold) && missing(what)) {
    what <- threshold
  }
  if (check_option(what, c("edges", names(quantity_symbols()))) != "edges") {
    return(summary.cgw_fit(object, what, prob, standardized = standardized))
  }
  edges <- ranked_edges(object$tally, check_share(threshold))
  names <- object$graph$vertices
  total <- pair_summary(object, edges$ends, "correlation", check_number(prob, 0, 1))
  table <- data.frame(
    from = names[edges$ends[, 1L]], to = names[edges$ends[, 2L]], probability = edges$probability,
    spread = edges$spread, correlation = total$correlation, fdr = edges$fdr
  )
  if (!has_factors(object)) {
    return(cbind(table, total[-1L]))
  }
  own <- pair_summary(object, edges$ends, "residual_correlation", prob)
  cbind(table, residual_correlation = own$correlation, total[-1L], residual_lower = own$lower,
        residual_upper = own$upper, end_modules(object[["modules"]]$module, edges$ends))
}

#' @export
as.data.frame.cgw_search <- function(x, ...) {
  summary(x)
}
