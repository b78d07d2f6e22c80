# Running chains. Fits, searches and extensions all come through here.

# Returns a run: see `run_task()`.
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
