# Warnings of a prior or a graph that does not suit the problem.

warn_if_prior_misleads <- function(prior, graph, data) {
  if (is_too_dense(prior, graph, data) && is.null(prior$is_halved)) {
    warn_cgw("prior", c(
      "The default prior does not suit a graph this dense for {data$n} rows:
       {.val {graph$vertices[worst]}} has {degrees(graph)[worst]} neighbours.",
      x = "Estimates will be biased, and intervals too narrow.",
      i = "Use {.code prior = \"learned\"}. See {.code ?cgw_prior}."
    ), worst = which.max(prior_load(graph)))
  }
}

# The scale decides a log evidence that it changes by this much, and a ranking that it overturns by
# this much.
decisive_gain <- 10
decisive_lead <- 2

# With fewer neighbours at every vertex, the scale makes little difference.
least_degree_for_rescaling <- 4L

# What the evidence gains under a scale that grows with the degree, as a learned one does. The
# default scale expects well connected variables to determine each other, and loses if they do not.
rescaling_gain <- function(problem, model, evidence, seed, job) {
  graph <- problem$graph
  if (!is_default_prior(problem$prior) || max(degrees(graph)) < least_degree_for_rescaling) {
    return(0)
  }
  model$diagonal <- pmax(model$diagonal, problem$data$variance * (1 + degrees(graph) / 2))
  other <- suppressWarnings(log_constant(graph, model, tol = 1, budget = 1, seed, job, TRUE))
  # The estimate is rough, so only what is beyond three standard errors counts.
  max(0, c(other) - c(evidence) - 3 * sqrt(attr(other, "se")^2 + attr(evidence, "se")^2))
}

warn_of_prior_scale <- function(problem, ...) {
  warn_cgw("prior", c(
    "The default prior's scale, more than the data, decides this result.",
    x = problem,
    i = "Use {.code prior = \"learned\"}. See {.code ?cgw_prior}."
  ), ...)
}

# A learned graph holds only after the factors and covariates of its search.
warn_if_residual <- function(graph, factors, data) {
  graph <- own_graph(graph)
  if (!inherits(graph, "cgw_graph")) {
    return(invisible())
  }
  if (isTRUE(graph$residual) && factors == 0L) {
    warn_cgw("residual", c(
      "This is a graph of residuals, but the model has no factors.",
      x = "Its zeros hold only after the factors are taken out. Alone, they erase real
           correlation.",
      i = "Use {.code cgw_fit(x, graph, factors = \"auto\")}."
    ))
  }
  if (!is.null(graph$covariates) && is.null(data$covariates)) {
    warn_cgw("covariates", c(
      "This graph was learned after adjusting for {some_of(graph$covariates)}, but the model has no
       covariates.",
      i = "Pass them as {.arg covariates}."
    ))
  }
}
