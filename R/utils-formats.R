# The classes of results, and the versions of their stored layouts.

result_classes <- c("cgw_fit", "cgw_search", "cgw_mle")
posterior_classes <- c("cgw_fit", "cgw_search")

is_search <- function(object) {
  inherits(object, "cgw_search")
}

# A graph's layout has not changed. Fits, searches and estimates are at `format_version`.
graph_format_version <- 1L
format_version <- 7L

check_version <- function(object) {
  if (!isTRUE(object$format_version <= format_version)) {
    abort_cgw("format", c(
      "This {.cls {class(object)[1L]}} is damaged, or was saved by a newer version of cgw.",
      i = "Update cgw to open it."
    ))
  }
  object
}

check_not_result <- function(x, arg) {
  if (inherits(x, result_classes)) {
    abort_cgw("data", c(
      "{.arg {arg}} must be data, not the result of {.fn {class(x)[1L]}}.",
      i = "To fit the same data in another way, use {.fn update}. To fit a search's graph, use
           {.code cgw_fit(data, search)}.",
      i = "To compare fits, use {.fn loo::loo}, or for two groups {.fn cgw_contrast}.",
      i = "To compare graphs, use {.code cgw_compare(data, list(a = graph, b = other))}."
    ))
  }
}

has_clusters <- function(object) {
  !is.null(object$data$clusters)
}

has_groups <- function(object) {
  !is.null(object[["group"]])
}

# A result or a run, and any level between its clusters.
levels_of <- function(object) {
  c(list(object), if (!is.null(object[["between"]])) list(object$between))
}
