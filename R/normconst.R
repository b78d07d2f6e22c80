#' The normalising constant
#'
#' The integral of the density in [cgw_prior]. It is exact on components in a Hasse order. Elsewhere
#' it is estimated: by sequential Monte Carlo over the vertices if `U` is diagonal, and otherwise by
#' annealed importance sampling from such a distribution.
#'
#' The standard error comes from at least 32 independent runs, and the work grows until it is below
#' `tol`. If `budget` runs out first, a warning says what was reached. Another says when the runs
#' differ so much that the standard error itself cannot be trusted. No method of this kind sees a
#' mode that no run visits.
#'
#' @inheritParams cgw_fit
#' @param log A flag: return the logarithm?
#' @param tol A positive number: the standard error to reach, on the log scale.
#' @param budget A positive number: roughly the most seconds of one core to spend. It is counted in
#'   operations, so a seed gives the same result on a slow machine and a fast one. A first round of
#'   some 7,000 sweeps is made whatever the budget.
#' @returns A number with the attributes `se`, its standard error (0 when exact), and `method`,
#'   `"exact"` or `"monte carlo"`.
#' @export
#' @examples
#' cgw_normconst(data.frame(from = 1, to = 2:4), U = 1, alpha = 8)
#' cgw_normconst(yeast$graph, U = yeast$S, alpha = function(k) k + 5, seed = 1)
cgw_normconst <- function(graph, U = NULL, alpha = NULL, ..., delta = NULL, log = TRUE, tol = 0.05,
                          budget = 120, seed = NULL, threads = NULL, progress = NULL) {
  check_dots(...)
  log <- check_flag(log)
  graph <- read_bare_graph(graph, U, alpha)
  model <- new_model(graph, read_prior(graph, U, alpha, delta))
  constant <- log_constant(graph, model, tol, budget, seed, new_job(threads, progress))
  if (log) constant else structure(exp(constant), se = exp(c(constant)) * attr(constant, "se"))
}
