#' Draws of any function of the covariance matrix
#'
#' `cgw_draws()` gives whole matrices, or the value of a function on each. It is the way to an
#' interval for a portfolio's risk, an eigenvalue, a reliability or a regression coefficient.
#'
#' @param object A [cgw_fit()] or a [cgw_search()].
#' @param f A function or `NULL`. It gets one drawn matrix at a time, with the variables' names, so
#'   the matrices are never all held at once.
#' @param ... Further arguments to `f`.
#' @param what A string: the quantity, as in [summary.cgw_fit()].
#' @param ndraws A whole number of draws, spread evenly through the chains, or `NULL` for all.
#' @returns Without `f`, an array whose last dimension runs over the draws, one chain after another.
#'   With `f`, a vector if its values are numbers, such an array if they are vectors or matrices of
#'   one size, and otherwise a list. Numbers have the class `cgw_draws`, by which `summary()` gives
#'   their intervals and diagnostics, and `posterior::as_draws()` knows their chains.
#' @export
#' @examples
#' returns <- 100 * diff(log(EuStockMarkets))
#' fit <- cgw_fit(returns, "complete", family = "student", iter = 250, warmup = 250, seed = 1)
#' weights <- rep(1 / 4, 4)
#' quantile(cgw_draws(fit, function(S) sqrt(weights %*% S %*% weights)), c(0.05, 0.5, 0.95))
#' cgw_draws(fit, what = "correlation", ndraws = 2)
cgw_draws <- function(object, f = NULL, ..., what = "covariance", ndraws = NULL) {
  object <- check_class(object, posterior_classes)
  what <- check_what(what)
  chosen <- choose_draws(object, ndraws)
  if (is.null(f)) {
    check_dots(...)
    return(drawn_values(object, what, chosen))
  }
  if (!is.function(f)) {
    abort_cgw("argument", c("{.arg f} must be a function or {.code NULL}.",
                            i = if (is.character(f)) "For another quantity, use {.arg what}."))
  }
  values <- lapply(batches(length(chosen), length(object$graph$vertices)^2), function(batch) {
    draws <- drawn_values(object, what, chosen[batch])
    each <- if (is.null(dim(draws))) draws else last_slices(draws)
    lapply(each, function(draw) f(draw, ...))
  })
  values <- simplify_draws(unlist(values, recursive = FALSE))
  if (!is.numeric(values)) values else
    structure(values, chains = if (is.null(ndraws)) object$chains else 1L,
              class = c("cgw_draws", if (is.array(values)) class(values) else "numeric"))
}

last_slices <- function(draws) {
  rank <- length(dim(draws))
  lapply(asplit(draws, rank), function(draw) if (rank == 2L) c(draw) else draw)
}

simplify_draws <- function(values) {
  first <- values[[1L]]
  if (!all(vapply(values, is.atomic, NA), lengths(values) == length(first), length(first) > 0L)) {
    return(values)
  }
  all <- unlist(values, use.names = FALSE)
  if (length(first) == 1L) all else
    array(all, c(dim(first) %||% length(first), length(values)),
          c(dimnames(as.array(first)), list(NULL)[length(dimnames(as.array(first))) > 0L]))
}

# Iterations by chains by values.
chained_draws <- function(x) {
  shape <- utils::head(dim(x), -1L)
  labels <- Map(function(names, size) names %||% seq_len(size),
                (dimnames(x) %||% vector("list", length(shape)))[seq_along(shape)], shape)
  labels <- if (length(shape) == 0L) "value" else
    sprintf("value[%s]", do.call(paste, c(unname(expand.grid(labels)), sep = ",")))
  if (length(shape) == 1L && !is.null(rownames(x))) {
    labels <- make.unique(rownames(x))
  }
  chains <- attr(x, "chains")
  array(t(matrix(x, length(labels))),
        c(length(x) / length(labels) / chains, chains, length(labels)),
        list(NULL, NULL, labels))
}

#' @export
summary.cgw_draws <- function(object, prob = 0.95, ...) {
  check_dots(...)
  draws <- chained_draws(object)
  data.frame(variable = dimnames(draws)[[3L]],
             statistics_table(draw_statistics(draws + 0, check_number(prob, 0, 1), ncol(draws))))
}

#' @export
print.cgw_draws <- function(x, ...) {
  print(structure(unclass(x), chains = NULL), ...)
  invisible(x)
}

# The last dimension would no longer run over the draws.
#' @export
t.cgw_draws <- function(x) {
  t(structure(unclass(x), chains = NULL))
}

#' @rawNamespace S3method(posterior::as_draws, cgw_draws, values_to_draws)
#' @rawNamespace S3method(posterior::as_draws_array, cgw_draws, values_to_draws)
values_to_draws <- function(x, ...) {
  posterior::as_draws_array(chained_draws(x))
}

#' @rawNamespace S3method(posterior::as_draws_df, cgw_draws, values_to_draws_df)
values_to_draws_df <- function(x, ...) {
  posterior::as_draws_df(values_to_draws(x))
}
