# The one place where R calls Rust, and where Rust's failures become conditions.

# How a computation is to run.
new_job <- function(threads = NULL, progress = NULL, label = "Computing") {
  threads <- threads %||% getOption("cgw.threads") %||% default_threads()
  progress <- progress %||% getOption("cgw.progress", interactive())
  list(threads = check_count(threads, max = 1024L), progress = check_flag(progress), label = label)
}

default_threads <- function() {
  is_checked <- !tolower(Sys.getenv("_R_CHECK_LIMIT_CORES_")) %in% c("", "false")
  min(native("count_cores"), if (is_checked) 2L else 1024L)
}

# Spelt out, because R's checks must be able to see each symbol and count its arguments.
call_rust <- function(name, ...) {
  switch(
    name,
    analyse_graph = .Call(wrap__analyse_graph, ..1),
    correlation_draws = .Call(wrap__correlation_draws, ..1, ..2, ..3),
    count_cores = .Call(wrap__count_cores),
    count_factor_entries = .Call(wrap__count_factor_entries, ..1),
    exact_mean = .Call(wrap__exact_mean, ..1, ..2, ..3),
    log_constant = .Call(wrap__log_constant, ..1, ..2, ..3, ..4),
    log_likelihood = .Call(wrap__log_likelihood, ..1, ..2, ..3),
    mean_precision = .Call(wrap__mean_precision, ..1, ..2, ..3),
    point_estimate = .Call(wrap__point_estimate, ..1, ..2, ..3, ..4),
    predict_gaps = .Call(wrap__predict_gaps, ..1, ..2, ..3),
    sample_chains = .Call(wrap__sample_chains, ..1, ..2, ..3, ..4),
    search_graphs = .Call(wrap__search_graphs, ..1, ..2, ..3),
    summarise_draws = .Call(wrap__summarise_draws, ..1, ..2),
    transformed_draws = .Call(wrap__transformed_draws, ..1, ..2, ..3, ..4),
    triangulate = .Call(wrap__triangulate, ..1, ..2),
    whole_matrices = .Call(wrap__whole_matrices, ..1, ..2, ..3)
  )
}

# `names` are the vertices, for messages. `failures` replaces the explanation of some kinds.
native <- function(entry, ..., job = NULL, names = NULL, failures = list()) {
  result <- if (is.null(job)) {
    call_rust(entry, ...)
  } else {
    show <- if (job$progress) progress_reporter(job$label, environment())
    call_rust(entry, ..., list(threads = job$threads, progress = show))
  }
  if (is.null(result$error)) {
    return(result$value)
  }
  explain <- c(failures, native_failures)[[result$error]]
  explain(names[result$vertices], result)
}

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

native_failures <- list(
  interrupted = function(vertices, details) {
    rlang::interrupt()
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
  internal = function(vertices, details) {
    abort_cgw("internal", "cgw met an internal error. Unless a result was edited, this is a bug.")
  }
)
