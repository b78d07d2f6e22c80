# Messages are cli templates. Users' text reaches them only as values, named in `...`.

abort_cgw <- function(kind, message, ...) {
  cli::cli_abort(
    message,
    class = c(paste0("cgw_error_", kind), "cgw_error"),
    call = user_call(),
    .envir = list2env(list(...), parent = parent.frame())
  )
}

warn_cgw <- function(kind, message, ...) {
  cli::cli_warn(
    message,
    class = c(paste0("cgw_warning_", kind), "cgw_warning"),
    .envir = list2env(list(...), parent = parent.frame())
  )
}

inform_cgw <- function(kind, message, ...) {
  cli::cli_inform(
    message,
    class = c(paste0("cgw_message_", kind), "cgw_message"),
    .envir = list2env(list(...), parent = parent.frame())
  )
}

# The frame of the outermost function of this package, which is the one that the user called.
user_call <- function() {
  home <- environment(user_call)
  is_ours <- function(frame) identical(environment(sys.function(frame)), home)
  sys.frame(Find(is_ours, seq_len(sys.nframe())))
}

`%||%` <- function(x, fallback) {
  if (is.null(x)) fallback else x
}

# R's own errors in a formula become cgw's.
in_formula <- function(code) {
  tryCatch(code, error = function(error) {
    abort_cgw("covariates", c("{.arg covariates} could not be turned into a model matrix.",
                              x = "{conditionMessage(error)}"))
  })
}

# A warning of one or more `kinds`, from `lines` that are plain text. `...` become its fields.
warn_lines <- function(kinds, lines, ...) {
  templates <- stats::setNames(sprintf("{lines[[%d]]}", seq_along(lines)), names(lines))
  cli::cli_warn(templates, class = c(paste0("cgw_warning_", kinds), "cgw_warning"), ...)
}

# Runs code on the level between clusters, and says so in its warnings and errors.
between_clusters <- function(code) {
  marked <- function(condition) {
    condition$message[[1L]] <- paste("Between clusters:", condition$message[[1L]])
    condition
  }
  withCallingHandlers(code, cgw_error = function(error) stop(marked(error)),
                      cgw_warning = function(found) {
                        warning(marked(found))
                        invokeRestart("muffleWarning")
                      })
}
