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

# `names` are the vertices, for messages. `failures` replaces the explanation of some kinds.
native <- function(entry, ..., job = NULL, names = NULL, failures = list()) {
  symbol <- get(paste0("wrap__", entry), envir = environment(native))
  result <- if (is.null(job)) {
    .Call(dontCheck(symbol), ...)
  } else {
    show <- if (job$progress) progress_reporter(job$label, environment())
    .Call(dontCheck(symbol), ..., list(threads = job$threads, progress = show))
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
