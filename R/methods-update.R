#' Fit again with changes
#'
#' Repeats a fit, a search or an estimate with some arguments changed. It works from the data and
#' settings that the result stores, so it needs nothing from the session that made it. The result
#' holds only the variables that it used: pass `x` again for a graph with more.
#'
#' @param object A [cgw_fit()], [cgw_search()] or [cgw_mle()].
#' @param ... Named arguments of the function that made `object`. `NULL` restores a default.
#' @returns An object of the same class.
#' @importFrom stats update
#' @name update.cgw_fit
#' @export
#' @examples
#' fit <- cgw_fit(trees, "complete", seed = 1)
#' update(fit, prior = "learned", graph = "Girth + Height ~~ Volume")
update.cgw_posterior <- function(object, ...) {
  object <- check_whole(check_format(object))
  changes <- list(...)
  if (!all(nzchar(rlang::names2(changes)))) {
    abort_cgw("argument", "The changes must be named, as in {.code update(fit, graph = other)}.")
  }
  arguments <- with_changed_factors(result_arguments(object, names(changes)), changes,
                                    is_search(object))
  arguments[names(changes)] <- changes
  if (is.null(arguments[["cluster"]]) && has_clusters(object)) {
    arguments <- at_level(arguments, "within")
  }
  do.call(class(object)[[1L]], Filter(Negate(is.null), arguments), quote = TRUE)
}

#' @export
update.cgw_mle <- update.cgw_posterior
