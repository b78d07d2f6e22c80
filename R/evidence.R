#' Evidence for a graph, and comparison of graphs
#'
#' `cgw_evidence()` gives the log marginal likelihood of a graph, and `cgw_compare()` ranks several
#' by it. Under the conjugate prior it is exact on components in a Hasse order, and elsewhere
#' estimated as in [cgw_normconst()].
#'
#' The evidence depends on the prior more than a fit does, and the default's fixed scale can decide
#' it. Both functions then warn. `prior = "learned"` averages over the scales and the strength, by
#' annealed importance sampling (Neal 2001), and its standard error covers every step.
#'
#' The default prior is the paper's on a decomposable graph, and the G-inverse Wishart on any other.
#' A Bayes factor between the two kinds partly compares those priors, so `cgw_compare()` warns. Use
#' `prior = "learned"` there, or give `delta`, which makes every prior a G-inverse Wishart.
#'
#' The prior must be proper. The mean and the covariates' coefficients have a flat prior, so the
#' evidence is known only up to a constant that all graphs share: it is that of the rows' residuals.
#' So compare graphs only under the same covariates.
#'
#' The graphs must have the same variables, except that an edge list may leave out those without
#' edges. Give `alpha` as a function, or leave it to the default, so that it suits each graph.
#'
#' @inheritParams cgw_fit
#' @inheritParams cgw_normconst
#' @param na A string: `"fail"` on missing values, or `"omit"` their rows.
#' @param prior A string or `NULL`: `"conjugate"`, which `NULL` means too, or `"learned"`. See
#'   [cgw_prior].
#' @param factors,family,ordinal As in [cgw_fit()]. Only the defaults work here.
#' @param graphs A list of graphs, best named.
#' @param prior_prob A numeric vector or `NULL`: the graphs' prior probabilities or weights, matched
#'   by name if it has any. They are equal by default.
#' @returns `cgw_evidence()` gives a number with the attributes `se` and `method`.
#'
#'   `cgw_compare()` gives a data frame, most probable graph first, with the columns `graph`,
#'   `edges`, `log_evidence`, `se`, `log_bf` (against the first), `probability` and `prior`. It
#'   warns when neighbours in the ranking are within two standard errors.
#' @references
#' Neal, R. M. (2001). Annealed importance sampling. *Statistics and Computing* 11, 125-139.
#' @order 1
#' @export
#' @examples
#' cgw_evidence(S = yeast$S, n = yeast$n, graph = yeast$graph, seed = 1)
#'
#' graphs <- list(paper = yeast$graph, "complete", "empty")
#' cgw_compare(S = yeast$S, n = yeast$n, graphs = graphs, seed = 1)
cgw_evidence <- function(x = NULL, graph = NULL, U = NULL, alpha = NULL, ..., delta = NULL,
                         prior = NULL, covariates = NULL, factors = 0, family = "normal",
                         ordinal = NULL, S = NULL, n = NULL, center = TRUE, na = c("fail", "omit"),
                         tol = 0.05, budget = 120, seed = NULL, threads = NULL, progress = NULL) {
  check_dots(...)
  seed <- check_seed(seed)
  job <- new_job(threads, progress)
  problem <- read_problem(read_source(x, S, n, covariates, ordinal), graph, center, na)
  report_on_data(problem)
  check_no_latent("The evidence", factors, family, problem$data)
  problem <- with_prior(problem, prior, U, alpha, delta)
  model <- evidence_model(problem)
  warn_if_residual(graph, 0L, problem$data)
  evidence <- log_constant(problem$graph, model, tol, budget, seed, job, evidence = TRUE)
  gain <- rescaling_gain(problem, model, evidence, seed, job)
  if (gain > decisive_gain) {
    warn_of_prior_scale("A larger scale alone raises the log evidence by {round(gain)}.",
                        gain = gain)
  }
  evidence
}
