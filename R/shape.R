#' The shapes of named priors
#'
#' Two older families are special cases of the covariance graph Wishart. This gives their `alpha`.
#'
#' With `delta`, it is the G-inverse Wishart of Silva and Ghahramani (2009), on a decomposable
#' graph. On a complete graph that is the inverse of [stats::rWishart()] with `delta + p - 1`
#' degrees of freedom. With `cliques` and `separators`, it is the inverse Wishart of Letac and
#' Massam (2007), on a homogeneous graph.
#'
#' @inheritParams cgw_graph
#' @param ... Nothing. The arguments after it must be named.
#' @param delta A number: the parameter of the G-inverse Wishart.
#' @param cliques A numeric vector with a shape for each of `cgw_graph(graph)$cliques`, or a number.
#' @param separators A numeric vector with a shape for each of `cgw_graph(graph)$separators`, or for
#'   each distinct one, or a number.
#' @returns A named numeric vector, valid for the order that `cgw_graph(graph)` has.
#' @export
#' @examples
#' cgw_shape(yeast$graph, delta = 3)
#'
#' star <- data.frame(from = "hub", to = c("a", "b", "c"))
#' cgw_shape(star, cliques = c(3, 4, 5), separators = 2)
cgw_shape <- function(graph, ..., delta = NULL, cliques = NULL, separators = NULL) {
  check_dots(...)
  graph <- cgw_graph(graph)
  if (is.null(delta) == is.null(cliques) || !is.null(delta) && !is.null(separators)) {
    abort_cgw("prior", "Give either {.arg delta}, or {.arg cliques} and {.arg separators}.")
  }
  check_decomposable(graph, "A shape for each vertex", "Pass {.arg delta} itself to the function.")
  shape <- if (is.null(delta)) {
    check_hasse(graph, "The Letac-Massam prior", "Use {.arg delta} instead.")
    exponent <- set_exponents(graph$cliques, cliques, graph, "cliques") -
      set_exponents(graph$separators, separators, graph, "separators")
    2 * (exponent - graph$index$later)
  } else {
    delta_shape(check_number(delta), graph)
  }
  stats::setNames(shape, graph$vertices)
}

# For each vertex, the sum of `shape + (size + 1) / 2` over the sets that hold it.
set_exponents <- function(sets, shapes, graph, arg) {
  if (length(sets) == 0L) {
    return(0)
  }
  distinct <- unique(sets)
  if (!is.numeric(shapes) || !all(is.finite(shapes)) ||
        !length(shapes) %in% c(1L, length(sets), length(distinct))) {
    abort_cgw("prior", "{.arg {arg}} must be one number, or one for each of the {length(sets)} in
                        {.code cgw_graph(graph)${arg}}.")
  }
  if (length(shapes) == length(distinct)) {
    shapes <- shapes[match(sets, distinct)]
  }
  terms <- rep(shapes + (lengths(sets) + 1) / 2, lengths(sets))
  unname(vapply(split(terms, factor(unlist(sets), graph$vertices)), sum, 0))
}
