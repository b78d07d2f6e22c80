# Normalising constants and marginal likelihoods, from the core.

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
