#' Fitted values and residuals
#'
#' `fitted()` gives each cell's mean given its row's covariates, and `residuals()` the data less
#' that. Factors are not taken out, so the residuals have the covariance that `coef()` estimates.
#' For an ordered variable the mean is that of its categories' numbers.
#'
#' @param object A [cgw_fit()], [cgw_search()] or [cgw_mle()] of rows, not of `S`.
#' @param ... Nothing.
#' @returns A matrix like the data. Residuals are `NA` where the data are.
#' @importFrom stats fitted
#' @name fitted.cgw_fit
#' @export
#' @examples
#' fit <- cgw_fit(iris, "complete", covariates = ~Species, seed = 1)
#' head(fitted(fit), 3)
#' round(cor(residuals(fit)), 2)
fitted.cgw_posterior <- function(object, ...) {
  check_dots(...)
  object <- check_format(object)
  x <- fitted_rows(object)
  design <- design_of(object$data)
  x[] <- design %*% matrix(basis_draws(object), ncol(design), ncol(x))
  x[] <- through_parts(x, object, "row_means")
  through_parts(x, object, "expected_rows")
}

#' @export
fitted.cgw_mle <- fitted.cgw_posterior

#' @rdname fitted.cgw_fit
#' @importFrom stats residuals
#' @export
residuals.cgw_posterior <- function(object, ...) {
  fitted_rows(check_format(object)) - fitted(object, ...)
}

#' @export
residuals.cgw_mle <- residuals.cgw_posterior
