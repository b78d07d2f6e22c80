# The one pipeline of fits and searches: resolve the model, run, assemble and diagnose.

posterior_classes <- c("cgw_fit", "cgw_search")

# A result that has no draws yet. Its resolved `model` is all that a later run will need.
new_setup <- function(class, graph, data, latent, prior, ...) {
  setup <- structure(list(graph = graph, data = data, latent = latent, prior = prior, ...),
                     class = c(class, "cgw_posterior"))
  setup$model <- resolve_model(setup)
  setup
}

# `request` is what the user said of the chains. See `plan_run()`.
sample_posterior <- function(setup, request, job) {
  result <- run_until_precise(setup, request, job)
  data <- setup$data
  warn_suspect_columns(data, setup$graph$vertices)
  warn_if_unobserved(data, if (!is_search(setup)) setup$graph$edges)
  if (!is_search(setup)) {
    warn_if_prior_misleads(setup$prior, setup$graph, data)
  }
  warn_if_unconverged(result)
  warn_if_out_of_factors(result)
  if (is_search(result) && !is.null(result$latent$pattern)) {
    warn_if_unidentified(result)
  }
  warn_if_misfit(result)
  result
}

# A short run shows how long the real one must be. Only the last is kept.
run_until_precise <- function(setup, request, job) {
  model <- core_model(setup)
  plan <- plan_run(setup, request)
  repeat {
    fields <- plan[c("warmup", "thin", "seed", "starts", "allow_exact", "is_automatic")]
    result <- new_result(run_chains(setup$graph, model, plan$chains_of_core, job), setup, fields)
    plan <- if (request$is_automatic) longer_plan(plan, result, request)
    if (is.null(plan)) {
      return(result)
    }
  }
}

# Joins a `run` to the `setup` or the earlier result that it came from.
new_result <- function(run, setup, fields = list()) {
  result <- setup
  fields <- c(run, fields, list(chains = length(run$state), format_version = format_version))
  result[names(fields)] <- fields
  result["reference"] <- list(reference_loadings(result))
  result$factors <- ncol(result$reference) %||% 0L
  result["modules"] <- list(consensus_modules(result))
  fields <- if (is_search(result)) search_fields(result) else fit_fields(result)
  result[names(fields)] <- fields
  result$graph$residual <- if (result$factors > 0L) TRUE
  result$mcse <- monte_carlo_errors(result)
  result
}
