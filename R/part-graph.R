# A graph that the user gives, with the paper's prior or the learned one. `model-prior.R` reads
# that.

graph_part <- function() {
  own_edges <- function(object) object$graph$edges
  list(
    is_in = Negate(is_search),

    settings = function(setup) list(scales = if (setup$prior$kind == "learned") TRUE),
    core_model = function(model, setup) new_model(setup$graph, setup$prior, model),
    fields = c(strength = "strength_draws"),

    with_run = with_fit_fields,
    quantities = list(strength = scalar_quantity(
      "strength", "strength_draws", needs = "`prior = \"learned\"` on a given graph"
    )),
    arguments = fit_arguments,
    signature = fit_signature,
    check = function(fit) {
      warn_if_prior_misleads(fit$prior, fit$graph, fit$data)
      warn_if_correlated(fit)
    },

    fixed_edges = own_edges,
    drawn_edges = own_edges,
    likely_edges = own_edges,
    edge_count = function(object) nrow(object$graph$edges),
    # A fit that was asked for few draws is not at fault for being rough.
    precision = function(fit) list(has_limits = fit$is_automatic, has_rhat = TRUE, one_in = Inf),
    precision_advice = fit_precision_advice,
    start_run = function(setup, model, settings, job) {
      list(settings = settings, warmup = settings$warmup, work = 0)
    },
    next_state = function(fit) fit$state,
    sweeps_per_iter = function(fit) fit$thin,
    doubled_thin = fit_doubled_thin,
    with_draws_at = function(fit, kept) replace(fit, "iter", length(kept))
  )
}

with_fit_fields <- function(fit) {
  is_exact <- fit$algorithm == "exact"
  fit$method <- if (all(is_exact)) "exact" else if (any(is_exact)) "mixed" else "gibbs"
  fit$iter <- sum(fit$moments$count[1:2])
  names(fit$algorithm) <- fit$graph$vertices
  fit
}

# A fit keeps its number of draws, if it keeps them at all.
fit_doubled_thin <- function(fit, request) {
  if (is.null(fit[["draws"]])) fit$thin else 2L * fit$thin
}

fit_precision_advice <- function(fit) {
  if (has_factors(fit)) {
    return(more_chains_advice(fit))
  }
  "Chains split between modes when the zeros fight strong correlations, and longer runs seldom help.
   Try {.code factors = \"auto\"}, or join the variables that are near copies of each other."
}

fit_signature <- function(fit) {
  list(graph = unclass(fit$graph)[c("vertices", "edges", "order")],
       prior = c(fit$prior[["U"]], fit$prior$shape, fit$prior$kind == "learned"),
       method = fit$method)
}

fit_arguments <- function(arguments, fit, changed) {
  arguments$graph <- fit$graph
  if (inherits(fit, "cgw_mle")) {
    return(c(arguments, list(method = fit$method)))
  }
  c(arguments, prior_arguments(fit, changed),
    list(thin = if (!fit$is_automatic) fit$thin, keep_draws = !is.null(fit[["draws"]]),
         method = if (isFALSE(fit$allow_exact)) "gibbs"))
}

# What the user left to the default is left to it again.
prior_arguments <- function(fit, changed) {
  prior <- fit$prior
  if ("prior" %in% changed || prior$kind == "learned") {
    return(list(prior = prior$chosen))
  }
  keeps_shape <- !any(c("alpha", "delta") %in% changed)
  keeps_alpha <- keeps_shape & prior$given[["alpha"]]
  if (keeps_alpha && "graph" %in% changed) {
    abort_cgw("prior", "{.arg alpha} was for the old graph. Give it again, or {.code NULL}.")
  }
  names <- if (fit$graph$named) fit$graph$vertices
  U <- if (is.matrix(prior$U)) `dimnames<-`(prior$U, list(names, names)) else
    stats::setNames(prior$U, names)
  arguments <- list(prior = prior$chosen, U = U, alpha = stats::setNames(prior$shape, names),
                    delta = prior[["delta"]])
  arguments[c(prior = TRUE, U = prior$given[["U"]], alpha = keeps_alpha, delta = keeps_shape)]
}
