# Checks of simple arguments. Each returns the value in the form that the code needs.

is_number <- function(x) {
  is.numeric(x) && length(x) == 1L && is.finite(x)
}

check_count <- function(x, min = 1L, max = .Machine$integer.max, arg = rlang::caller_arg(x)) {
  if (!is_number(x) || x != round(x) || x < min || x > max) {
    abort_cgw("argument", "{.arg {arg}} must be a whole number from {min} to {big(max)}.")
  }
  as.integer(x)
}

check_number <- function(x, above = -Inf, below = Inf, arg = rlang::caller_arg(x)) {
  if (!is_number(x) || x <= above || x >= below) {
    limits <- c(paste(" above", above), paste(" below", below))[is.finite(c(above, below))]
    abort_cgw(
      "argument", "{.arg {arg}} must be a single finite number{limits}.",
      limits = paste(limits, collapse = " and")
    )
  }
  as.double(x)
}

check_share <- function(x, arg = rlang::caller_arg(x)) {
  if (!is_number(x) || x < 0 || x > 1) {
    abort_cgw("argument", "{.arg {arg}} must be a number from 0 to 1.")
  }
  as.double(x)
}

check_flag <- function(x, arg = rlang::caller_arg(x)) {
  if (!isTRUE(x) && !isFALSE(x)) {
    abort_cgw("argument", "{.arg {arg}} must be {.code TRUE} or {.code FALSE}.")
  }
  isTRUE(x)
}

# As with `match.arg()`, the whole vector of options means the first.
check_option <- function(x, options, arg = rlang::caller_arg(x)) {
  if (identical(x, options)) {
    return(options[[1L]])
  }
  if (!rlang::is_string(x)) {
    abort_cgw("argument", "{.arg {arg}} must be one of {some_of(options, Inf)}.")
  }
  tryCatch(rlang::arg_match0(x, options, arg), rlang_error = function(error) {
    abort_cgw("argument", "{conditionMessage(error)}")
  })
}

check_dots <- function(...) {
  if (...length() == 0L) {
    return(invisible())
  }
  given <- c(...names(), "")[[1L]]
  if (is.na(given) || !nzchar(given)) {
    abort_cgw("argument", "An argument is left over. Those after {.arg ...} must be named.")
  }
  known <- setdiff(names(formals(sys.function(sys.parent()))), "...")
  distance <- utils::adist(given, known, ignore.case = TRUE)
  synonym <- c(data = "x", level = "prob", cores = "threads")[given]
  meant <- intersect(c(synonym, known[which.min(distance)][min(distance) <= 2L]), known)
  abort_cgw("argument", c(
    "There is no argument {.arg {given}}.",
    i = if (length(meant) > 0L) "Did you mean {.arg {meant[1L]}}?",
    i = if (given == "cluster") "{.fn cgw_fit} and {.fn cgw} take clusters, and {.fn loo::loo}
                                 compares their results.",
    i = if (given == "group") "{.fn cgw} takes groups."
  ))
}
