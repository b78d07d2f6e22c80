#' Measurement invariance
#'
#' Does a scale measure the same thing in each group? Groups may differ in a factor's mean and
#' spread although every item works alike. [cgw_contrast()] tells those two kinds of difference
#' apart, for a result of `cgw(x, model, group = )` or for two results with the same stated factors.
#'
#' | `what` | Compares | In the units of |
#' |---|---|---|
#' | `"loadings"` | Each loading, at equal spreads | Pooled standardised loadings |
#' | `"intercepts"` | Each intercept or threshold, at equal means | The data, or the latent value |
#' | `"factors"` | Each factor's `mean` and `sd`, as `col` says | The factor in group `a` |
#'
#' An item differs if its interval excludes zero. *Metric* invariance holds if no loading differs,
#' and *scalar* invariance if no intercept differs either. The factors' differences allow for the
#' items that do differ, as under partial invariance. The intervals are not adjusted for their
#' number, so about one in twenty excludes zero by chance.
#'
#' @section Method:
#' Each group is fitted alone, with the edges and cross-loadings whose probability in all groups
#' together is above 0.9, and with factors of mean 0 and variance 1. If the items work alike, then
#' \deqn{\lambda_b = s \lambda_a, \qquad \mu_b = \mu_a + \lambda_a m,}{lambda_b = s lambda_a,
#' mu_b = mu_a + lambda_a m,}
#' where \eqn{\lambda} and \eqn{\mu} are an item's loading and mean, and \eqn{s} and \eqn{m} are the
#' factor's standard deviation and mean in group `b`. Each posterior draw takes \eqn{s} and \eqn{m}
#' from the majority of the items, by a robust regression. What is left is each item's own
#' difference. This is the idea of alignment (Asparouhov and Muthén 2014).
#'
#' Groups' means and thresholds are compared at the covariates of all rows. Two separate results are
#' each at their own, and then draw a warning. Results from `S` have no means to compare. An ordered
#' item is measured by its residual standard deviation, as in item response theory, and `col`
#' numbers its thresholds.
#'
#' @section Limits:
#' * **Most of a factor's items must work alike.** A difference that most share is read as the
#'   factor's own. With two items there is no majority, and a difference shows in both.
#' * If an item's loading differs, the gap in its intercept depends on where the factor is. It is
#'   given midway between the groups' means.
#' * An ordered item whose residual variance differs shows that in its loading and thresholds.
#' * With clusters, the loadings are those of the level that [cgw_contrast()] names, and they are
#'   taken to hold for the groups' means too. Means allow for paired rows. Loadings and thresholds
#'   do not, so their intervals can be too wide.
#' @references
#' Asparouhov, T. and Muthén, B. (2014). Multiple-group factor analysis alignment. *Structural
#' Equation Modeling* 21, 495-508.
#' @name cgw_invariance
#' @examplesIf requireNamespace("lavaan", quietly = TRUE)
#' model <- "visual =~ x1 + x2 + x3; textual =~ x4 + x5 + x6; speed =~ x7 + x8 + x9"
#' found <- cgw(lavaan::HolzingerSwineford1939, model, group = "school", seed = 1)
#' head(cgw_contrast(found, "intercepts"), 3)
#' cgw_contrast(found, "factors")
NULL
