# Running chains, and joining what they return. Fits, searches and extensions all come through here.

# Where a result keeps each quantity of the core's trace: iterations by chains by values.
draw_fields <- c(
  covariance = "draws", mean = "mean_draws", loadings = "loading_draws",
  modules = "module_draws", module_loadings = "module_loading_draws",
  pattern = "pattern_draws", factor_correlations = "factor_correlation_draws",
  thresholds = "threshold_draws", nu = "nu_draws", strength = "strength_draws"
)

# A run holds the `draw_fields` that its model has, `moments` (the `count`, `mean` and `squares` of
# each half chain, for the covariance), each chain's last `state`, the `algorithm` of each vertex,
# and in a search each chain's `edge_draws`.
# Its `work` is that of an average chain, in multiply-adds.
run_chains <- function(graph, model, settings, job) {
  task <- new_task(graph, model, settings)
  if (job$backend == "threads") {
    return(run_task(task, job))
  }
  sample_chains(task, job, is_rehearsal = TRUE)
  bind_chains(run_in_futures(task, job))
}

check_chain_memory <- function(graph, model, settings, job) {
  sample_chains(new_task(graph, model, settings), job, is_rehearsal = TRUE)
}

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
  held <- reading_copies / 2 * (length(task$model$rows) + length(task$model$design))
  settings <- c(task$settings, is_rehearsal = is_rehearsal, held_numbers = held)
  native("sample_chains", task$graph, task$model, settings,
         job = job, names = task$names, failures = list(memory = refuse))
}

run_task <- function(task, job) {
  found <- sample_chains(task, job)
  chains <- task$settings$chains
  draws <- as.integer(task$settings$sweeps %/% task$settings$thin)
  moments <- list(count = rep(c(draws %/% 2L, draws - draws %/% 2L), chains),
                  mean = found$mean, squares = found$squares)
  c(
    stats::setNames(lapply(names(draw_fields), function(name) found$draws[[name]]), draw_fields),
    list(
      moments = moments, state = found$state, work = found$work / chains,
      algorithm = c("exact", "block", "row")[found$algorithm],
      edge_draws = if (length(found$edges) > 0L) found$edges
    )
  )
}

# The edges of stretches that follow each other in one chain.
join_edges <- function(stretches) {
  lapply(stats::setNames(nm = names(stretches[[1L]])), function(name) {
    parts <- lapply(stretches, `[[`, name)
    if (is.matrix(parts[[1L]])) do.call(rbind, parts) else unlist(parts, use.names = FALSE)
  })
}

# The parts of several runs or results, as if their chains had run together.
bind_chains <- function(runs) {
  part <- function(name) lapply(runs, `[[`, name)
  c(
    lapply(stats::setNames(nm = unname(draw_fields)), function(name) bind_draws(part(name), 2L)),
    list(
      moments = bind_moments(part("moments")),
      state = do.call(c, part("state")),
      work = sum(unlist(part("work"))) / length(runs),
      algorithm = runs[[1L]]$algorithm,
      edge_draws = do.call(c, part("edge_draws"))
    )
  )
}

# A run that continued the chains of `earlier`, with all that came before.
append_run <- function(earlier, run) {
  for (name in draw_fields) {
    run[name] <- list(bind_draws(list(earlier[[name]], run[[name]]), 1L))
  }
  # Each chain now has four stretches. The cut between two that is nearest the middle halves it.
  ends <- cumsum(c(earlier$moments$count[1:2], run$moments$count[1:2]))
  is_late <- 1:4 > which.min(abs(ends[1:3] - ends[[4L]] / 2))
  firsts <- rep(2L * seq_along(run$state) - 1L, each = 2L)
  run$moments <- pool_moments(bind_moments(list(earlier$moments, run$moments)),
                              c(firsts + is_late[1:2], firsts + is_late[3:4]))
  if (!is.null(run$edge_draws)) {
    run$edge_draws <- Map(function(...) join_edges(list(...)), earlier$edge_draws, run$edge_draws)
  }
  run$work <- run$work + (earlier[["work"]] %||% 0)
  run
}

# The result with the draws that a larger `thin` keeps. They are counted from the end, as in the
# core.
thinned <- function(result, thin) {
  step <- thin %/% result$thin
  if (step <= 1L) {
    return(result)
  }
  count <- nrow(result$draws)
  result$thin <- thin
  with_draws_at(result, count - step * (rev(seq_len(count %/% step)) - 1L))
}

# The result with only these draws of each chain. A search's counts of edges stay whole.
with_draws_at <- function(result, kept) {
  result$iter <- if (is_search(result)) result$iter else length(kept)
  for (name in draw_fields) {
    result[name] <- list(result[[name]][kept, , , drop = FALSE])
  }
  result$moments <- moments_of(result$draws)
  if (is_search(result)) {
    result$edge_draws <- lapply(result$edge_draws, edges_of_draws, kept)
  }
  result
}

# Joins arrays along their iterations (1) or their chains (2). NULL if any is missing.
bind_draws <- function(arrays, along) {
  if (any(vapply(arrays, is.null, NA))) {
    return(NULL)
  }
  sizes <- vapply(arrays, function(array) dim(array)[[along]], 1L)
  dim <- replace(dim(arrays[[1L]]), along, sum(sizes))
  check_memory(2 * prod(dim), "Joining the draws", "Keep fewer draws.")
  joined <- array(0, dim)
  for (i in seq_along(arrays)) {
    at <- sum(sizes[seq_len(i - 1L)]) + seq_len(sizes[[i]])
    if (along == 1L) joined[at, , ] <- arrays[[i]] else joined[, at, ] <- arrays[[i]]
  }
  joined
}
