# The one place where R calls Rust, and where Rust's failures become conditions.

# Spelt out, because R's checks must be able to see each symbol and count its arguments.
call_rust <- function(name, ...) {
  switch(
    name,
    analyse_graph = .Call(wrap__analyse_graph, ..1),
    count_cores = .Call(wrap__count_cores),
    exact_mean = .Call(wrap__exact_mean, ..1, ..2, ..3),
    log_constant = .Call(wrap__log_constant, ..1, ..2, ..3, ..4),
    majority_regression = .Call(wrap__majority_regression, ..1, ..2),
    matrix_draws = .Call(wrap__matrix_draws, ..1, ..2, ..3),
    noise_rows = .Call(wrap__noise_rows, ..1, ..2, ..3),
    point_estimate = .Call(wrap__point_estimate, ..1, ..2, ..3, ..4),
    project_draws = .Call(wrap__project_draws, ..1, ..2, ..3),
    row_draws = .Call(wrap__row_draws, ..1, ..2, ..3),
    sample_chains = .Call(wrap__sample_chains, ..1, ..2, ..3, ..4),
    split_rhat = .Call(wrap__split_rhat, ..1),
    summarise_draws = .Call(wrap__summarise_draws, ..1, ..2),
    transformed_draws = .Call(wrap__transformed_draws, ..1, ..2, ..3),
    triangulate = .Call(wrap__triangulate, ..1, ..2)
  )
}

# `names` are the vertices, for messages. `failures` replaces the explanation of some kinds.
native <- function(entry, ..., job = NULL, names = NULL, failures = list()) {
  result <- if (is.null(job)) call_rust(entry, ...) else call_watched(entry, job, ...)
  if (is.null(result$error)) {
    return(result$value)
  }
  explain <- c(failures, native_failures)[[result$error]]
  explain(names[result$vertices], result)
}

# Rust calls `poll` every 100 ms. Only there may an interrupt or a time limit strike. It is held
# until the threads have stopped, and then raised as what it was.
call_watched <- function(entry, job, ...) {
  list(...)
  held <- NULL
  hold <- function(condition) {
    held <<- condition
    FALSE
  }
  show <- if (job$progress) progress_reporter(job$label, environment()) else identity
  poll <- function(share) {
    tryCatch(allowInterrupts({
      # On Windows only a real sleep looks for them. The threads work on meanwhile.
      Sys.sleep(if (.Platform$OS.type == "windows") 0.001 else 0)
      show(share)
      !any(file.exists(as.character(job$stop_file)))
    }), interrupt = hold, error = hold)
  }
  limits <- list(threads = job$threads, poll = poll, memory_limit = job$memory_limit)
  result <- suspendInterrupts(call_rust(entry, ..., limits))
  if (inherits(held, "interrupt")) {
    signalCondition(held)
    invokeRestart("abort")
  }
  if (is.null(held)) result else stop(held)
}

native_failures <- list(
  interrupted = function(vertices, details) {
    abort_cgw("interrupted", "The computation was interrupted.")
  },
  threads = function(vertices, details) {
    abort_cgw("threads", c("The threads could not be started.", i = "Try {.code threads = 1}."))
  },
  order = function(vertices, details) {
    abort_cgw("order", c(
      "{.arg order} is not a perfect order of the graph.",
      x = "{.val {vertices[1L]}} comes before its neighbours {.val {vertices[2L]}} and
           {.val {vertices[3L]}}, which are not adjacent.",
      i = "Leave {.arg order} out to have one chosen."
    ))
  },
  shape = function(vertices, details) {
    abort_cgw("improper", c(
      if (details$df > 0) "The posterior is not known to be proper." else
        "The distribution is not known to be proper.",
      x = "At {.val {vertices}}, the shape must be above {details$bound - details$df}.",
      i = if (details$df > 0) "That is {details$bound} less {details$df} degrees of freedom.",
      i = "Raise {.arg alpha} or {.arg delta}. See {.code ?cgw_prior} for the bounds."
    ))
  },
  singular = function(vertices, details) {
    abort_cgw("improper", c(
      "The distribution is not known to be proper: its scale matrix is singular.",
      x = "{.val {vertices}} has no variation beyond that of the variables connected to it.",
      i = "Use a positive definite {.arg U}. A singular one needs data with more complete rows than
           connected variables, and without collinear columns."
    ))
  },
  breakdown = function(vertices, details) {
    abort_cgw("numerical", c(
      "The covariance matrix is too close to singular to compute with, at {.val {vertices}}.",
      i = "Drop nearly collinear variables, or use a larger {.arg U} or shape."
    ))
  },
  memory = function(vertices, details) {
    check_memory(details$working + details$stored, "The result", "Use a fit with fewer draws.")
  },
  internal = function(vertices, details) {
    abort_cgw("internal", "cgw met an internal error. Unless a result was edited, this is a bug.")
  }
)

# The bar appears only once a run has lasted, and ends with `frame`.
progress_reporter <- function(label, frame) {
  bar <- NULL
  shown <- 0
  function(share) {
    bar <<- bar %||% cli::cli_progress_bar(label, total = 1000L, .envir = frame)
    shown <<- max(shown, min(999, floor(1000 * share)))
    cli::cli_progress_update(set = shown, id = bar, .envir = frame)
  }
}
