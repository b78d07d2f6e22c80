#' Modules: sets of variables that belong together
#'
#' Sorts the variables into modules, such as the scales of a questionnaire, the sectors of a market
#' or sets of co-expressed genes. Each variable is in one at most. Modules are a summary of the
#' posterior correlations, so it does not matter whether factors or edges explain those.
#'
#' @section Method:
#' 1. The leading principal components of the posterior mean correlation matrix are rotated by
#'    promax, which lets them correlate.
#' 2. A component on which the members of most other modules load too, such as an unrecorded batch,
#'    counts as general and gets no members.
#' 3. In each posterior draw, a variable goes to the component on which it loads most, if that
#'    loading is above both 0.25 and `2.5 / sqrt(n)` in size.
#' 4. It is listed in a module if more than half of the draws put it there. Modules are numbered
#'    from the largest.
#'
#' Without `count`, the number of modules is one after which the eigenvalues drop, and at which
#' every module has at least three variables. A single module may hold at most 80% of the variables,
#' and there are at most 30 modules. Real sets often nest, as facets do in traits, so try other
#' values of `count`. The probabilities take the number as known.
#'
#' The printout, the plot and the networks of a result show the modules that this function gives
#' without `count`.
#'
#' @section Stating the modules:
#' Learned factors shrink the correlations within clean blocks of variables. To mend that, give each
#' module a factor of its own, as in `cgw(x, cgw_modules(found), factors = "auto")`. See
#' [cgw_measurement]. That takes the modules as known, so it suits those whose probabilities are
#' high.
#'
#' @param object A result of [cgw()], or another with learned factors.
#' @param count A whole number of modules, or `NULL` to choose it.
#' @returns A data frame with a row for each variable, in the data's order:
#' * `variable`: its name.
#' * `module`: the number of its module, or `NA`.
#' * `probability`: that it is in that module or, for `NA`, in none of those listed.
#' * `hub`: its correlation with its module's factor. The largest in size marks the module's hub.
#'
#' The attribute `scores` has each module's score for every row, unless the result is from `S`.
#' For new rows and for intervals, use [predict()][predict.cgw_fit] with `type = "scores"`.
#' @export
#' @examples
#' # Five verbal tests, and four of speed
#' cgw_modules(cgw(S = Harman74.cor$cov[5:13, 5:13], n = 145, seed = 1))
#'
#' # All 24 tests, in three modules
#' found <- cgw(S = Harman74.cor$cov, n = 145, seed = 1)
#' with(cgw_modules(found, count = 3), split(variable, module))
cgw_modules <- function(object, count = NULL) {
  object <- check_class(object, posterior_classes)
  if (learned_count(object$latent) == 0L) {
    abort_cgw("argument", c("This result has no modules, since it has no learned factors.",
                            i = "Use {.code cgw(x)}."))
  }
  if (!is.null(count) || is.null(object[["modules"]])) {
    count <- if (!is.null(count)) check_count(count, max = length(object$graph$vertices) %/% 2L)
    object[c("modules", "module_solution")] <- read_modules(object, count)
  }
  modules <- object$modules
  found <- max(0L, modules$module, na.rm = TRUE)
  if (isTRUE(found < count)) {
    inform_cgw("modules", "The data give variables to only {found} of the {count} modules.")
  }
  table <- data.frame(variable = object$graph$vertices, modules[c("module", "probability")],
                      hub = modules$loading)
  if (!is.null(object$data[["x"]])) {
    attr(table, "scores") <- module_scores(object, read_newdata(object, NULL, NULL))$fit
  }
  table
}
