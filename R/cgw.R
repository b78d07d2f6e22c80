#' Learn the factors and the graph
#'
#' The one call for a table of data. It estimates the covariance matrix as the sum of two parts:
#' * **factors**, for what many variables share;
#' * a **graph** of the pairs that are related beyond those, each with its probability.
#'
#' From the correlations it then reads **modules**: sets of variables that belong together.
#'
#' It is [cgw_search()] with `factors = "auto"`. It runs until its Monte Carlo errors are small, or
#' until it reaches a limit of work. It prints the errors that it reached, and warns if they are too
#' large to use. [cgw_output] explains what it prints, and [cgw_model] the model.
#'
#' Rows are taken to be independent and normal, unless `cluster`, `family` or ordered columns say
#' otherwise. For repeated measures, see [cgw_level()].
#' Estimates are shrunk towards a simple structure. That predicts well, but it pulls the largest
#' correlations in. For intervals that are barely shrunk, use `cgw_fit(x, "complete")` with more
#' rows than variables.
#'
#' @param model A measurement model as in [cgw_measurement], or `NULL` to learn the factors. With
#'   `factors = "auto"` too, the result has both kinds.
#' @param ... Named arguments of [cgw_search()], such as `covariates`, `family`, `ordinal`, `seed`,
#'   or `S` and `n`.
#' @inheritParams cgw_search
#' @returns A [cgw_search()]. Read it with [summary()][cgw_select], [coef()][summary.cgw_fit],
#'   [cgw_modules()] and [plot()][plot.cgw_fit].
#' @export
#' @examples
#' found <- cgw(mtcars, seed = 1)
#' found
#' confint(found, "Rho[hp,cyl]")
cgw <- function(x = NULL, model = NULL, ..., group = NULL, cluster = NULL) {
  arguments <- c(list(...), list(group = group, cluster = cluster))
  if (!is.null(arguments[["factors"]])) {
    arguments$model <- model
  } else if (!is.null(cluster) && is_by_level(model)) {
    arguments$factors <- lapply(model, `%||%`, "auto")
  } else {
    arguments$factors <- model %||% "auto"
  }
  # The data stay out of the call, which a traceback would print.
  search <- function(...) cgw_search(x, ...)
  do.call(search, arguments, quote = TRUE)
}
