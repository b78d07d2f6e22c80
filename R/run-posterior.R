# The one pipeline of fits and searches: resolve the model, run, assemble and diagnose.

posterior_classes <- c("cgw_fit", "cgw_search")

# A result that has no draws yet. Its resolved `model` is all that a later run will need.
new_setup <- function(class, graph, data, latent, prior, ...) {
  setup <- structure(list(graph = graph, data = data, latent = latent, prior = prior, ...),
                     class = c(class, "cgw_posterior"))
  setup$model <- resolve_model(setup)
  setup
}

# `request` has the user's `chains`, `sweeps`, `warmup` and `thin`, of which a search may lack all
# but the first, with the `seed`, `keep_draws`, `allow_exact`, and whether it `is_automatic`.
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
  warn_if_blocks_shrunk(result)
  if (is_search(result) && !is.null(result$latent$pattern)) {
    warn_if_unidentified(result)
  }
  warn_if_misfit(result)
  result
}

run_until_precise <- function(setup, request, job) {
  model <- core_model(setup)
  result <- first_run(setup, model, request, job)
  while (request$is_automatic && should_double(result)) {
    # Thinning comes first, which frees memory for the new draws.
    if (!is_search(result) || is.null(request$thin)) {
      result <- thinned(result, doubled_thin(result))
    }
    result <- continued(result, sweep_count(result), job, model = model)
  }
  with_summaries(result)
}

first_run <- function(setup, model, request, job) {
  run <- function(settings) run_chains(setup$graph, model, settings, job)
  settings <- request[c("chains", "warmup", "sweeps", "thin", "keep_draws", "allow_exact", "seed")]
  warm <- list(warmup = request$warmup)
  if (is_search(setup)) {
    check_chain_memory(setup$graph, model, search_schedule(setup, settings, pilot_sweeps), job)
    warm <- warm_up_search(request$warmup, settings, run)
    settings <- search_schedule(setup, settings, warm$warmup)
    settings[c("warmup", "state")] <- list(if (is.null(warm$state)) warm$warmup else 0L, warm$state)
  }
  found <- run(settings)
  found$work <- found$work + (warm$work %||% 0)
  with_run(setup, c(found, warm["warmup"], settings["thin"],
                    request[c("seed", "allow_exact", "is_automatic")]))
}

# Fills in what the user left open. A default search begins about as long as its `warmup`.
search_schedule <- function(setup, settings, warmup) {
  first <- max(sweep_limits[["least"]], 2^round(log2(min(warmup, usual_warmup))))
  settings$sweeps <- settings$sweeps %||% max(first, search_draws[["fewest"]] * settings$thin)
  settings$thin <- settings$thin %||% search_thin(setup, settings$sweeps, settings$chains)
  settings$warmup <- warmup
  settings
}

# Goes on from the chains' last states for so many `sweeps`, and keeps the draws so far.
continued <- function(result, sweeps, job, seed = 0, model = core_model(result)) {
  settings <- list(
    chains = result$chains, warmup = 0L, thin = result$thin, sweeps = sweeps,
    state = if (is_search(result)) with_likely_pairs(result$state, result$tally) else result$state,
    keep_draws = !is.null(result[["draws"]]),
    allow_exact = result[["allow_exact"]] %||% !identical(result[["method"]], "gibbs"),
    seed = derived_seed(result$seed[[1L]], sweep_count(result), seed)
  )
  with_run(result, append_run(result, run_chains(result$graph, model, settings, job)))
}

# A seed used before must not bring the same random numbers again.
derived_seed <- function(seed, count, other = 0) {
  sum(c(other, seed * 40503, count * 2654435761) %% 2^50)
}

# Joins a `run` to the `setup` or the earlier result that it came from, and measures its errors.
with_run <- function(setup, run) {
  result <- setup
  run <- c(run, list(chains = length(run$state), format_version = format_version))
  result[names(run)] <- run
  fields <- if (is_search(result)) search_fields(result) else fit_fields(result)
  result[names(fields)] <- fields
  result$mcse <- monte_carlo_errors(result)
  result
}

# Adds what takes too long to find after every stretch of a run: the factors, modules and graph.
with_summaries <- function(result) {
  result["reference"] <- list(reference_loadings(result))
  result$factors <- ncol(result$reference) %||% 0L
  result[c("modules", "module_solution")] <- default_modules(result)
  result$mcse <- rbind(result[["mcse"]], module_precision(result))
  if (is_search(result)) {
    names <- result$graph$vertices
    result$inclusion <- entries_to_matrix(result$tally$probability, result$tally$ends, names,
                                          length(names) > 2000L)
    result$graph <- selected_graph(result, ranked_edges(result$tally, 0.5))
  }
  result$graph$residual <- if (result$factors > 0L) TRUE
  result
}
