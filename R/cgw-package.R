#' cgw: Bayesian inference in Gaussian covariance graph models
#'
#' In a covariance graph a missing edge means a zero covariance. cgw implements the covariance
#' graph Wishart family of Khare and Rajaratnam (2011). [cgw_fit()] estimates the covariance matrix
#' on a given graph, [cgw_compare()] gives Bayes factors between graphs, and [cgw()] learns the
#' graph from the data. [rcgw()] and [cgw_normconst()] are the distribution itself. [cgw_model] has
#' the factors, covariates, heavy tails and ordered categories that real data need. Start with
#' `vignette("cgw")`.
#'
#' @section Options:
#' * `cgw.threads`: the default number of threads. Without it, all cores are used, or as many as
#'   the future package allows if that is loaded.
#' * `cgw.progress`: whether long runs show a bar. Without it, they do in interactive sessions.
#' * `cgw.memory_limit`: the most bytes that one call may need. Larger requests are refused before
#'   they start. Without it the limit is 8 GB, or on Linux what the machine, the container or
#'   batch job, and the process allow, if that is less.
#' * `cgw.design_limit`: the most rows times squared columns in the covariates' design, by default
#'   `1e10`. R cannot be interrupted while it works on a larger one.
#'
#' @section Conditions:
#' Errors inherit from `cgw_error`, warnings from `cgw_warning` and messages from `cgw_message`.
#' Each has a subclass for its cause, such as `cgw_error_improper` or `cgw_warning_convergence`.
#'
#' @section Stored results:
#' Results are plain R data, so [saveRDS()] stores them whole and later versions of cgw open them.
#' Rely only on the elements that a help page lists. Two kinds of old result need a new run:
#' * A search that kept no draws gives its graph and its mean. For intervals or predictions, run
#'   [cgw_search()] again, with `prior = "flat"` for the same model.
#' * If a result's factors have another prior than today's, [cgw_extend()] runs it again and says
#'   so. Use [update()][update.cgw_fit] on it before [cgw_combine()].
#'
#' @useDynLib cgw, .registration = TRUE
#' @importFrom rlang .data
#' @importFrom stats coef confint predict
#' @aliases NULL cgw-package
#' @keywords internal
"_PACKAGE"
