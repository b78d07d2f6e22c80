# The one pipeline of fits and searches: resolve the model, run and assemble.

# A result that has no draws yet. Its resolved `model` is all that a later run will need.
new_setup <- function(class, graph, data, latent, prior, ...) {
  setup <- structure(list(graph = graph, data = data, latent = latent, prior = prior, ...),
                     class = c(class, "cgw_posterior"))
  setup$model <- resolve_model(setup)
  setup
}

# The setup that `make()` gives from a source and the arguments that were `asked`. With clusters it
# gets a second one, for the level between them.
setup_levels <- function(make, source, asked, center, na) {
  check_by_level(asked[c("factors", "model")], !is.null(source[["cluster"]]))
  if (is.null(source[["cluster"]])) {
    return(make(source, asked, center, na))
  }
  setup <- make(source, at_level(asked, "within"), center, na)
  source <- between_source(setup$data, setup$graph$named)
  source$within_lacks_scale <- lacks_scale(setup)
  # What does not differ has been said.
  setup$between <- suppressMessages(classes = "cgw_message", between_clusters(
    make(source, at_level(asked, "between"), center = FALSE, na = "fail")
  ))
  setup
}

run_until_precise <- function(setup, request, job) {
  model <- core_model(setup)
  result <- first_run(setup, model, request, job)
  while (request$is_automatic && should_double(result)) {
    # Thinning comes first, which frees memory for the new draws.
    result <- thinned(result, kind_of_graph(result)$doubled_thin(result, request))
    result <- continued(result, sweep_count(result), job, model = model)
  }
  with_summaries(result)
}

should_double <- function(result) {
  done <- sweep_count(result)
  doubled_work <- result$work * (result$warmup + 2 * done) / (result$warmup + done)
  if (2 * done > sweep_limits[["most"]]) {
    return(FALSE)
  }
  levels <- levels_of(result)
  if (any(unlist(lapply(levels, are_unusable)))) {
    return(doubled_work <= work_limits[["usable"]])
  }
  mcse <- do.call(rbind, lapply(levels, `[[`, "mcse"))
  is_precise <- all(mcse$error <= mcse_targets[mcse$what], na.rm = TRUE)
  !is_precise && doubled_work <= work_limits[["precise"]]
}

first_run <- function(setup, model, request, job) {
  settings <- request[c("chains", "warmup", "sweeps", "thin", "keep_draws", "allow_exact", "seed")]
  start <- kind_of_graph(setup)$start_run(setup, model, settings, job)
  run <- run_chains(setup$graph, model, start$settings, job)
  run$work <- run$work + start$work
  with_run(setup, c(run, start["warmup"], start$settings["thin"],
                    request[c("seed", "allow_exact", "is_automatic")]))
}

# Goes on from the chains' last states for so many `sweeps`, and keeps the draws so far.
continued <- function(result, sweeps, job, seed = 0, model = core_model(result)) {
  settings <- list(
    chains = result$chains, warmup = 0L, thin = result$thin, sweeps = sweeps,
    state = kind_of_graph(result)$next_state(result),
    keep_draws = !is.null(result[["draws"]]),
    allow_exact = result[["allow_exact"]] %||% !identical(result[["method"]], "gibbs"),
    seed = derived_seed(result$seed[[1L]], sweep_count(result), seed)
  )
  with_run(result, append_run(result, run_chains(result$graph, model, settings, job)))
}

# Joins a `run` to the `setup` or the earlier result that it came from, and measures its errors.
with_run <- function(setup, run) {
  result <- setup
  run <- c(run, list(chains = length(run$state), format_version = format_version))
  if (!is.null(run[["between"]])) {
    shared <- intersect(c("warmup", "thin", "seed", "allow_exact", "is_automatic"), names(run))
    run$between <- with_run(setup$between, c(run$between, run[shared]))
  }
  result[names(run)] <- run
  result <- step_through_parts(result, "with_run")
  result$mcse <- monte_carlo_errors(result)
  result
}

# Adds what takes too long to find after every stretch of a run: the factors, modules and graph.
with_summaries <- function(result) {
  result[c("factors", "reference", "modules", "module_solution")] <- list(0L, NULL, NULL, NULL)
  result <- step_through_parts(result, "with_summaries")
  result$graph$residual <- if (result$factors > 0L) TRUE
  if (!is.null(result[["between"]])) {
    result$between <- with_summaries(replace(result$between, "is_automatic", result$is_automatic))
  }
  result
}
