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

# The log constant of the model or, for `evidence`, its log marginal likelihood.
log_constant <- function(graph, model, tol, budget, seed, job, evidence = FALSE) {
  settings <- list(
    tol = check_number(tol, above = 0), budget = check_number(budget, above = 0),
    seed = check_seed(seed), evidence = evidence
  )
  check_estimator_memory(graph, model, job)
  job$label <- "Estimating"
  found <- native("log_constant", native_graph(graph), model, settings, job = job,
                  names = graph$vertices)
  if (!isTRUE(abs(found$log) < 1e100)) {
    abort_cgw("numerical", c("The constant could not be estimated: every run underflowed.",
                             i = "Use a shape further above its bound."))
  }
  warn_if_imprecise(found, tol)
  structure(found$log, se = found$se, method = if (found$simulated) "monte carlo" else "exact")
}

# Annealing runs one chain on each thread. Particles hold whole matrices of a general component.
check_estimator_memory <- function(graph, model, job) {
  index <- graph$index
  widest <- max(0, tabulate(index$component[index$kind == "general"], 1L + max(index$component)))
  rows <- NROW(model$prior_rows) + NROW(model[["rows"]])
  own <- rows * length(graph$vertices) + 30 * entry_count(graph) + 8 * (max(index$later) + 1)^2
  check_memory((2 + job$threads) * own + 12 * job$threads * widest^2, "The estimator",
               "Use fewer {.arg threads}, or a decomposable graph: see {.fn cgw_triangulate}.")
}

warn_if_imprecise <- function(found, tol) {
  if (!found$trusted) {
    warn_cgw("untrusted", c(
      "The estimate cannot be trusted: its independent runs differ too much.",
      x = "It may be too low by much more than its standard error of {signif(found$se, 2L)}.",
      i = "Raise {.arg budget}. See {.code ?cgw_normconst}."
    ))
  } else if (found$se > tol) {
    warn_cgw("tolerance", c(
      "The standard error reached {signif(found$se, 2L)}, not the {.arg tol} of {tol}.",
      i = "Raise {.arg budget} by a factor of about {signif(1.3 * (found$se / tol)^2, 2L)}, or
           raise {.arg tol}. See {.code ?cgw_normconst}."
    ))
  }
}
