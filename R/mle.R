#' Maximum likelihood on any graph
#'
#' `"icf"` maximises the likelihood by iterative conditional fitting (Chaudhuri, Drton and
#' Richardson 2007). `"dual"` is the estimate of Kauermann (1996), whose inverse agrees with that of
#' the sample covariance on the graph. It is unique and, if the graph is right, as efficient in
#' large samples.
#'
#' The divisor is `n`, not `n - 1`. The likelihood has no maximum when the sample covariance of a
#' connected component is singular, which is an error. It can have several local maxima when the
#' graph fits badly; the search starts from the diagonal. The deviance and the dual estimate need
#' the whole sample covariance to be non-singular. Standard errors come from the expected
#' information.
#'
#' @inheritParams cgw_evidence
#' @param method A string: `"icf"` or `"dual"`.
#' @param tol A positive number: the iteration stops once no entry changes by more than this on the
#'   correlation scale.
#' @param max_iter A whole number: the most cycles through the variables.
#' @param object A `cgw_mle`.
#' @param what A string: `"covariance"`, `"correlation"`, `"precision"`, `"partial"`, `"mean"` or
#'   `"coefficients"`. `coef()` and `confint()` take it too.
#' @param prob A number: the level of the Wald intervals.
#' @returns A list of class `cgw_mle` with the elements `deviance` (against the complete graph),
#'   `df.residual`, `p_value`, `logLik`, `converged`, `iterations`, `method` and `graph`.
#'
#'   `coef()` and `as.matrix()` give the matrix. `coef()` takes `sparse`, and a `what` of
#'   `"covariance"`, `"correlation"`, `"precision"`, `"partial"`, `"mean"` or `"coefficients"`.
#'   `summary()` and `as.data.frame()` give a data frame with the columns `row`, `col`, `estimate`,
#'   `se`, `lower` and `upper`. `anova()` gives likelihood-ratio tests of nested estimates, or of
#'   one against the complete graph. [logLik()], [AIC()], [BIC()], [deviance()], [vcov()],
#'   [confint()], [predict()][predict.cgw_fit], [plot()][plot.cgw_fit], [cgw_check()], `tidy()` and
#'   `glance()` work too. The last has the [fit indices][cgw_fit_indices].
#' @references
#' Chaudhuri, S., Drton, M. and Richardson, T. S. (2007). Estimation of a covariance matrix with
#' zeros. *Biometrika* 94, 199-216.
#'
#' Kauermann, G. (1996). On a dualization of graphical Gaussian models. *Scandinavian Journal of
#' Statistics* 23, 105-116.
#' @order 1
#' @export
#' @examples
#' fit <- cgw_mle(S = yeast$S, n = yeast$n, graph = yeast$graph)
#' fit
#' head(summary(fit))
#' BIC(fit)
cgw_mle <- function(x = NULL, graph = NULL, ..., method = c("icf", "dual"), covariates = NULL,
                    factors = 0, family = "normal", ordinal = NULL, S = NULL, n = NULL,
                    center = TRUE, na = c("fail", "omit"), tol = 1e-8, max_iter = 5000,
                    threads = NULL) {
  check_dots(...)
  method <- check_option(method, c("icf", "dual"))
  settings <- list(tol = check_number(tol, above = 0), max_iter = check_count(max_iter))
  problem <- read_problem(read_source(x, S, n, covariates, ordinal), graph, center, na)
  check_no_latent("Maximum likelihood", factors, family, problem$data)
  warn_if_residual(graph, 0L, problem$data)
  graph <- problem$graph
  graph$residual <- NULL
  data <- problem$data
  p <- length(graph$vertices)
  # The core holds a dozen matrices on one component, and R three copies of a regular scatter.
  check_memory(sum(12 * max(tabulate(graph$index$component))^2, if (data$df >= p) 3 * p^2),
               "The fit")
  # Without a prior the shape plays no part, but the core asks for a proper one.
  model <- new_model(graph, list(U = numeric(p), shape = graph$index$bound), data_model(data))
  factor <- scatter_factor(model$rows, data)
  report_on_data(problem, is_regular = !is.null(factor))
  if (method == "dual") {
    settings$inverse <- chol2inv(factor %||% abort_no_maximum(NULL))
  }
  found <- native("point_estimate", native_graph(graph), model, settings,
                  job = new_job(threads, FALSE), names = graph$vertices,
                  failures = list(singular = abort_no_maximum, breakdown = abort_no_maximum))
  if (found$change > tol) {
    warn_cgw("convergence", c(
      "The estimate was not reached in {max_iter} cycle{?s}: the last changed it by
       {signif(found$change, 2L)}.",
      i = "Raise {.arg max_iter}. See {.code ?cgw_mle}."
    ))
  }
  new_mle(found, factor, graph, data, method, found$change <= tol)
}

abort_no_maximum <- function(vertices, details) {
  abort_cgw("no_maximum", c(
    "The estimate does not exist, because the sample covariance is singular or all but singular.",
    x = if (!is.null(vertices)) "The variables connected to {.val {vertices}} determine it.",
    i = "It needs more observations than variables, and no collinear columns. {.fn cgw_fit} does
         not."
  ))
}

new_mle <- function(found, factor, graph, data, method, converged) {
  n <- data$n
  p <- length(graph$vertices)
  saturated <- if (is.null(factor)) NA else 2 * sum(log(diag(factor))) + p
  deviance <- max(0, n * (found$discrepancy - saturated))
  df <- choose(p, 2L) - nrow(graph$edges)
  structure(
    list(
      entries = found$entries / n,
      deviance = deviance,
      df.residual = df,
      p_value = if (df > 0) stats::pchisq(deviance, df, lower.tail = FALSE) else NA_real_,
      logLik = -n / 2 * (found$discrepancy + p * log(2 * pi / n)),
      converged = converged,
      iterations = found$cycles,
      method = method,
      graph = graph,
      data = data,
      format_version = format_version
    ),
    class = "cgw_mle"
  )
}
