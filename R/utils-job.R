# How a computation is to run: where, with how many threads, its progress bar and its memory.

new_job <- function(threads = NULL, progress = NULL, label = "Computing", backend = "threads") {
  threads <- threads %||% getOption("cgw.threads") %||% default_threads()
  progress <- progress %||% getOption("cgw.progress", interactive())
  list(threads = check_count(threads, max = 1024L), progress = check_flag(progress), label = label,
       memory_limit = memory_limit(), backend = check_option(backend, c("threads", "future")))
}

# Inside a future, or under a scheduler, the future package knows this process's share of the cores.
default_threads <- function() {
  is_checked <- !tolower(Sys.getenv("_R_CHECK_LIMIT_CORES_")) %in% c("", "false")
  min(native("count_cores"), if (is_checked) 2L else 1024L,
      if (isNamespaceLoaded("future")) future::availableCores())
}
