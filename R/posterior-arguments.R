# The arguments that would make a result again.

# `changed` names those that the caller will replace.
result_arguments <- function(object, changed = character()) {
  arguments <- list(center = object$data$center)
  if (!any(c("x", "S") %in% changed)) {
    arguments <- c(arguments, data_arguments(object))
  }
  if (inherits(object, posterior_classes)) {
    schedule <- unclass(object)[c("chains", if (!object$is_automatic) c("iter", "warmup"))]
    # A search remembers a warm-up and a thinning that the user chose.
    schedule[names(object[["chosen"]])] <- object[["chosen"]]
    arguments <- c(arguments, schedule,
                   list(seed = object$seed[[1L]], factors = 0L, orthogonal = FALSE))
  }
  through_parts(arguments, object, "arguments", changed)
}

data_arguments <- function(object) {
  unnamed <- if (object$graph$named) identity else unname
  if (is.null(object$data[["S"]])) {
    list(x = through_parts(unnamed(fitted_rows(object)), object, "as_given"))
  } else {
    list(S = unnamed(object$data$S), n = object$data$n)
  }
}

# A result with one kind of factor gives it up for the other, unless both are asked for. One with
# both kinds keeps the kind that does not change.
with_changed_factors <- function(arguments, changes, is_search) {
  has_both <- !is.null(arguments[["model"]]) && !identical(arguments$factors, 0L)
  if ("model" %in% names(changes) && !has_both) {
    arguments$factors <- if (is.null(changes[["model"]]) && is_search) "auto" else 0L
  }
  if ("factors" %in% names(changes) && (!has_both || is_stated(changes$factors))) {
    arguments$model <- NULL
  }
  arguments
}
