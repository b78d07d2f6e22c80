#' Fit indices
#'
#' `print()` and `glance()` say how well a given graph or a stated measurement model fits, by the
#' indices of structural equation modelling.
#'
#' | Column | Is | Good by convention |
#' |---|---|---|
#' | `rmsea` | The misfit for each degree of freedom and row | Below 0.06; poor above 0.08 |
#' | `cfi` | The share of the misfit of a model without correlations that is gone | Above 0.95 |
#' | `srmr` | The root mean square gap between observed and fitted correlations | Below 0.08 |
#' | `ppp` | The posterior predictive p-value: how often the model's own data fit worse | Near 0.5 |
#'
#' cgw warns if the RMSEA is above 0.08 and the p-value below 0.01.
#'
#' **A search is judged with all that it added.** `cgw(x, model)` finds edges and cross-loadings, so
#' it nearly always fits. For the fit of the model as you stated it, use
#' `cgw_fit(x, model = model)`. Report both, and what was added.
#'
#' @section Method:
#' Let \eqn{S} be the estimate of the saturated model, with \eqn{n} degrees of freedom and \eqn{p}
#' variables. A posterior draw \eqn{\Sigma} has the deviance
#' \deqn{D = n \{\mathrm{tr}(\Sigma^{-1} S) - \log|\Sigma^{-1} S| - p\}.}{D = n (tr(Sigma^-1 S) -
#' log|Sigma^-1 S| - p).}
#' Data that are simulated from that draw have a deviance \eqn{D_{rep}}{D_rep}, and `ppp` is the
#' probability that this exceeds \eqn{D}. The noncentrality \eqn{\lambda} is the posterior mean of
#' \eqn{D - D_{rep}}{D - D_rep}, and \eqn{\lambda_0} is the same for a model without correlations.
#' \deqn{\mathrm{RMSEA} = \sqrt{\lambda / (n \cdot df)}, \qquad \mathrm{CFI} = 1 - \lambda /
#' \lambda_0.}{RMSEA = sqrt(lambda / (n df)),  CFI = 1 - lambda / lambda0.}
#' Here \eqn{df} is the number of covariances less the number of parameters, in which a search's
#' edges and cross-loadings count by their probabilities. The SRMR is that of the posterior mean.
#' With hundreds of rows the indices are close to those of maximum likelihood, which [cgw_mle()]
#' gives. With few they lack its upward bias, but they include any misfit that the prior causes.
#'
#' @section Missing values, ordered items, heavy tails and clusters:
#' There \eqn{S} comes from a short fit of the complete graph, and the spread of its draws stands
#' for that of \eqn{D_{rep}}{D_rep}. The indices estimate what complete normal rows would give, and
#' the p-value is approximate. With a few hundred rows of binary items, or with a third of the
#' values missing, they are noisy and the SRMR is large by chance alone. Go by the p-value there.
#' * For **ordered items** they are those of the latent correlations. They match lavaan's
#'   `rmsea.robust` and `cfi.robust`. Its plain and scaled indices for ordered items often look
#'   better.
#' * With **clusters** each level is judged alone, and `glance()` of the whole gives the level
#'   within. Between clusters there is only the SRMR, since that matrix is often nearly singular.
#' * With **groups** they are of the covariance matrix that all groups share.
#'
#' @section When they are missing:
#' The indices are `NA` for a saturated model, with no more rows or clusters than variables, and
#' above 400 variables, or 100 if they need the short fit. The printout says why. `ppp` needs the
#' draws.
#' @references
#' Garnier-Villarreal, M. and Jorgensen, T. D. (2020). Adapting fit indices for Bayesian structural
#' equation modeling: comparison to maximum likelihood. *Psychological Methods* 25, 46-70.
#'
#' Hu, L. and Bentler, P. M. (1999). Cutoff criteria for fit indexes in covariance structure
#' analysis. *Structural Equation Modeling* 6, 1-55.
#' @name cgw_fit_indices
#' @examples
#' fit <- cgw_fit(S = yeast$S, n = yeast$n, graph = yeast$graph, seed = 1)
#' glance(fit)[c("rmsea", "cfi", "srmr", "ppp")]
NULL
