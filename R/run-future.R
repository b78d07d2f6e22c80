# Running each chain through the future package.

run_in_futures <- function(task, job) {
  rlang::check_installed("future", "to run chains with `backend = \"future\"`.")
  job[c("progress", "stop_file")] <- list(FALSE, tempfile("cgw-stop"))
  futures <- list()
  is_finished <- FALSE
  on.exit(if (!is_finished) cancel_futures(futures, job$stop_file))
  for (chain in seq_len(task$settings$chains)) {
    own <- task
    own$settings[c("first_chain", "chains")] <- list(chain - 1L, 1L)
    own$settings$state <- task$settings$state[chain]
    # Naming cgw as a package, or passing one of its functions, would attach it.
    futures[[chain]] <- future::future(
      quote(loadNamespace("cgw")$run_on_worker(task, job)), substitute = FALSE, seed = NULL,
      envir = new.env(parent = baseenv()), globals = list(task = own, job = job)
    )
  }
  # An interrupt that strikes while future waits on a connection would leave that unusable.
  while (!all(vapply(futures, future::resolved, NA, timeout = 0))) {
    Sys.sleep(0.02)
  }
  runs <- lapply(futures, future::value)
  is_finished <- TRUE
  runs
}

run_on_worker <- function(task, job) {
  job$threads <- min(job$threads, default_threads())
  run_task(task, job)
}

# Workers on this machine watch for the file. Newer versions of future can reach the others too.
cancel_futures <- function(futures, stop_file) {
  file.create(stop_file)
  if ("cancel" %in% getNamespaceExports("future")) {
    is_remote <- function(future) !future::resolved(future, timeout = 0.5)
    lapply(Filter(is_remote, futures), getExportedValue("future", "cancel"))
  }
}
