#' Factors, covariates, heavy tails and ordered categories
#'
#' [cgw()], [cgw_fit()] and [cgw_search()] share one model. Row \eqn{i} of the data is
#' \deqn{B' c_i + (A f_i + e_i) / \sqrt{w_i},}{B' c[i] + (A f[i] + e[i]) / sqrt(w[i]),}
#' with covariates \eqn{c_i}{c[i]}, standard normal factors \eqn{f_i}{f[i]}, and normal residuals
#' \eqn{e_i}{e[i]} whose covariance \eqn{\Psi} has the graph's zeros. The covariance of the
#' variables is \eqn{\Sigma = A A' + \Psi}. [cgw()] has factors by default, and ordered columns are
#' known by their class. You must ask for the other parts. They work in any combination, with
#' missing values too. `vignette("model")` has the priors.
#'
#' @section Factors:
#' Real variables share common causes, so few of their covariances are zero. A sparse graph alone
#' then erases real correlation. With `factors`, latent factors take what many variables share, and
#' **the graph is that of the residuals**: the pairs that are related beyond the factors.
#'
#' A number gives that many factors. `"auto"`, which [cgw()] uses, learns their number. `$factors`
#' counts those that stand out from the noise. Weaker ones still take part in the covariance.
#' Learned factors have no fixed order, sign or rotation, so `coef(what = "loadings")` aligns the
#' draws to a varimax rotation, largest factor first. [cgw_modules()] sorts the variables into sets.
#' To state factors yourself, in place of learned ones or beside them, see [cgw_measurement].
#'
#' @section Covariates:
#' Batches, groups or a market index that shift the means would otherwise pass for correlation. The
#' coefficients have a flat prior, and factors get contrasts as in [lm()]. Covariates may not have
#' missing values. With no other latent part, draws can be exact, and [cgw_evidence()] and
#' [cgw_mle()] work too.
#'
#' @section Heavy tails:
#' With `family = "student"` the rows are multivariate t, and the degrees of freedom `nu` are
#' learned. One extreme row then cannot create edges. A missing edge means uncorrelated, not
#' independent. Covariances are those of the variables, which needs `nu` above 2. One `nu` serves
#' all columns, so transform those that alone are heavy-tailed. Rows of zeros are left out.
#'
#' @section Ordered categories:
#' An ordered or binary column is a latent variable cut at thresholds. It is reported with unit
#' variance, so its correlations are polychoric or polyserial. Categories that no row has are left
#' out. There may be up to 30. Predictions are in the column's own numbers, or for a factor in the
#' positions of its levels.
#'
#' @section Limits:
#' Covariates, heavy tails and ordered categories need the rows, not `S`. Factors and ordered
#' categories need `keep_draws = TRUE`, and ordered categories need `center = TRUE`. Latent parts
#' rule out exact draws, the evidence and maximum likelihood. Compare such fits with `loo::loo()`.
#'
#' @name cgw_model
#' @examples
#' found <- cgw(mtcars, ordinal = c("cyl", "vs", "am"), iter = 2000, seed = 1)
#' round(coef(found, "loadings"), 2)
#'
#' fit <- cgw_fit(iris, "complete", covariates = ~Species, family = "student", seed = 1)
#' round(coef(fit, "coefficients"), 2)
NULL
