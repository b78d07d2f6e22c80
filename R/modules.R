#' Modules: sets of variables that share something of their own
#'
#' A module is a factor that loads on four or more variables, and each variable is in one at most.
#' What several modules share, such as a batch or the market, goes to the other factors. Modules are
#' learned by [cgw()], and by a fit or search with `factors = "auto"`.
#'
#' A variable is listed in a module if more than half of the draws have it there. Modules are
#' numbered from the largest. One that holds over 80% of the variables is a general factor, and is
#' not listed.
#'
#' @param object A result of [cgw()], or another with learned factors.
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
