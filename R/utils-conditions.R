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

# A few names for a message, with a count of the rest.
some_of <- function(names, most = 5L) {
  shown <- toString(encodeString(utils::head(as.character(names), most), quote = "\""))
  if (length(names) > most) paste(shown, "and", big(length(names) - most), "more") else shown
}

big <- function(count) {
  format(count, big.mark = ",", scientific = FALSE, trim = TRUE)
}

counted <- function(count, one, many = paste0(one, "s")) {
  paste(big(count), if (count == 1L) one else many)
}

`%||%` <- function(x, fallback) {
  if (is.null(x)) fallback else x
}
