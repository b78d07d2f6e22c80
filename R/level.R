#' Rows in clusters
#'
#' Visits of patients, days of a diary and pupils in schools are not independent. With `cluster =`,
#' [cgw()], [cgw_search()] and [cgw_fit()] estimate two covariance matrices: one of the changes
#' **within** a cluster, and one of the differences **between** clusters. `cgw_level()` picks one.
#'
#' @section The model:
#' A row is its mean, plus its cluster's normal *effect*, plus a deviation of its own:
#' \deqn{x_{ij} = \mu_{ij} + u_j + e_{ij}, \quad u_j \sim N(0, \Sigma_b), \quad
#'   e_{ij} \sim N(0, \Sigma_w).}
#' Each level has the whole model: a graph or a search, with learned or stated factors. `graph`,
#' `model`, `factors`, `include`, `exclude` and the arguments of the prior hold for both levels,
#' unless they are `list(within = , between = )`. The level within chooses the variables.
#'
#' Clusters may differ in size, and some may have one row. Covariates may vary at either level, and
#' each has one coefficient for both. A variable that never changes within a cluster must be a
#' covariate. Student's t is for the deviations alone. An ordered variable's latent value has
#' variance 1 within clusters, and the level between is in those units.
#'
#' A search shrinks correlations, and most where the clusters are few. For intervals that are barely
#' shrunk, use `cgw_fit(x, "complete", cluster = )` with more clusters than variables. Its prior
#' keeps an intraclass correlation away from zero, which `prior = "learned"` does not.
#'
#' The rows of a cluster are exchangeable, so a trend in time belongs in `covariates`. There may be
#' up to 500 variables, and the time of a sweep grows with the cube of their number. With complete
#' normal rows, that time does not grow with the rows in a cluster.
#'
#' @section Reading a result:
#' The whole result prints both levels, and otherwise reads as the level within. Every reader takes
#' either level. [cgw_extend()], [cgw_combine()] and [update()][update.cgw_fit] need the whole.
#'
#' | Call | Gives |
#' |---|---|
#' | `summary(result, what = "icc")` | Intraclass correlations: the shares of variance between |
#' | `predict(result, newdata)` | Missing values, given all fitted and new rows of their cluster |
#' | `fitted(result)` | Means with each cluster's own effect |
#' | `predict(between)` | The clusters' effects, or with `type = "scores"` their scores |
#' | `log_lik()`, `loo::loo()` | A column for each cluster, which is left out as a whole |
#' | `simulate()` | Rows in the same clusters, with new effects |
#'
#' `newdata` needs the clusters' column, which for a vector is called `cluster`. A label that was
#' not fitted is a new cluster, and so is each `NA`. These readers use up to 1,000 draws. With
#' ordered columns or Student's t they simulate, which can take a minute for each thousand rows.
#' For a first look, give `log_lik()` or `loo()` a low `ndraws`.
#'
#' @param object A [cgw_fit()] or a [cgw_search()] with clusters.
#' @param level A string: `"within"` or `"between"`.
#' @returns A result of the same class, of that level.
#' @seealso `vignette("repeated")`, and [cgw_contrast()] for paired comparisons.
#' @export
#' @examples
#' chicks <- cgw_fit(ChickWeight[c("weight", "Time", "Chick")], "empty", cluster = "Chick",
#'                   covariates = ~Time, seed = 1)
#' summary(chicks, "icc")
#' head(predict(cgw_level(chicks, "between")))
cgw_level <- function(object, level = c("within", "between")) {
  object <- check_class(object, posterior_classes)
  level <- check_option(level, c("within", "between"))
  whole <- replace(object[["within"]] %||% object, "level", NULL)
  if (!has_clusters(whole)) {
    abort_cgw("argument", c("This result has one level.", i = "Fit it with {.arg cluster}."))
  }
  found <- if (level == "within") whole else replace(whole$between, "within", list(whole))
  replace(found, "level", level)
}
