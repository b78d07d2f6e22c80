# One call of the core's sampler.

new_task <- function(graph, model, settings) {
  settings$is_plain <- getOption("cgw.internal.plain_sweep", FALSE)
  settings$first_chain <- 0L
  list(graph = native_graph(graph, has_edges = is.null(model$search)),
       names = graph$vertices, model = model, settings = settings)
}

# With `is_rehearsal`, this only checks the memory, and returns the bytes that a run would take.
sample_chains <- function(task, job, is_rehearsal = FALSE) {
  refuse <- function(vertices, needs) {
    abort_chain_memory(needs, task$settings, task$graph$size, !is.null(task$model$search))
  }
  # R has let go of half of its copies of the data by now.
  held <- reading_copies / 2 * (length(task$model$rows) + length(task$model$design))
  settings <- c(task$settings, is_rehearsal = is_rehearsal, held_numbers = held)
  native("sample_chains", task$graph, task$model, settings,
         job = job, names = task$names, failures = list(memory = refuse))
}

# A run holds the `draw_fields()` that its model has, `moments` (the `count`, `mean` and `squares`
# of each half chain, for the covariance), each chain's last `state`, the `algorithm` of each
# vertex, and in a search each chain's `edge_draws`. Its `work` is that of an average chain, in
# multiply-adds. With clusters, `between` has the same of that level.
run_task <- function(task, job) {
  found <- sample_chains(task, job)
  chains <- task$settings$chains
  fields <- draw_fields()
  draws <- as.integer(task$settings$sweeps %/% task$settings$thin)
  count <- rep(c(draws %/% 2L, draws - draws %/% 2L), chains)
  as_run <- function(level, state) {
    c(stats::setNames(level$draws[names(fields)], fields), list(
      moments = list(count = count, mean = level$mean, squares = level$squares), state = state,
      work = found$work / chains, algorithm = c("exact", "block", "row")[level$algorithm],
      edge_draws = if (length(level$edges) > 0L) level$edges
    ))
  }
  run <- as_run(found$levels[[1L]], found$state)
  if (length(found$levels) > 1L) {
    # The chains go on from the state of the whole. This level needs only its own rows.
    states <- lapply(found$state, `[`, c("effects", "effect_units"))
    run$between <- as_run(found$levels[[2L]], states)
  }
  run
}

# Explains the core's refusal of chains, from the doubles that they would work in and store.
abort_chain_memory <- function(needs, settings, variables, is_search) {
  room <- memory_limit() / 8
  total <- needs$working + needs$stored
  fitting <- big(floor(signif(0.95 * variables * room / total, 2L)))
  check_memory(needs$working, "The sampler", paste(
    "About", fitting, "variables would fit. Use fewer {.arg threads}, {.arg chains} or sweeps."
  ))
  draws <- settings$sweeps %/% settings$thin
  most <- floor(draws * (room - needs$working) / needs$stored)
  check_memory(
    total,
    paste(counted(draws * settings$chains, "draw"), "of",
          counted(needs$stored / draws / settings$chains, "parameter")),
    paste(counted(most, "draw"), "a chain would fit, or about", fitting, "variables.",
          if (is_search) "Raise {.arg thin}." else
            "Lower {.arg iter} (with {.arg thin} for long runs), or use {.code keep_draws = FALSE}
             for means and standard deviations only.")
  )
}
