#' cgw: Bayesian inference in Gaussian covariance graph models
#'
#' In a covariance graph a missing edge means a zero covariance. [cgw()] learns the graph
#' and the covariance matrix, [cgw_fit()] estimates the matrix on a given graph, and [cgw_compare()]
#' weighs graphs against each other. [cgw_model] has the factors, covariates, heavy tails and
#' ordered categories that real data need. Start with `vignette("cgw")`.
#'
#' @section Options:
#' * `cgw.threads`: the default number of threads. Without it, all cores are used, or as many as
#'   the future package allows if that is loaded.
#' * `cgw.progress`: whether long runs show a bar. Without it, they do in interactive sessions.
#' * `cgw.memory_limit`: the most bytes that one call may need. Larger requests are refused before
#'   they start. Without it the limit is 8 GB, or on Linux what the machine, the container and the
#'   process allow, if that is less.
#' * `cgw.design_limit`: the most rows times squared columns in the covariates' design, by default
#'   `1e10`. R cannot be interrupted while it works on a larger one.
#'
#' @section Conditions:
#' Errors inherit from `cgw_error`, warnings from `cgw_warning` and messages from `cgw_message`.
#' Each has a subclass for its cause, such as `cgw_error_improper` or `cgw_warning_convergence`.
#'
#' @section Stored results:
#' Results are plain R data with a `format_version`, and later versions of cgw open them. Rely only
#' on the elements that a help page lists. A search stored by cgw 0.1.0 has no draws, so intervals,
#' predictions and [cgw_extend()] need it to be run again, with `prior = "flat"` for its model.
#' Results with factors from cgw 0.2.0, and with `factors = "auto"` from cgw 0.3.0, have another
#' prior than today's. They open whole, with their modules, and [cgw_extend()] runs them again.
#' Where their chains pooled several starts, `summary()` takes R-hat and ESS by start.
#'
#' @useDynLib cgw, .registration = TRUE
#' @importFrom rlang .data
#' @importFrom stats coef confint predict
#' @aliases NULL cgw-package
#' @keywords internal
"_PACKAGE"
