# Running chains. Fits, searches and extensions all come through here.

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
