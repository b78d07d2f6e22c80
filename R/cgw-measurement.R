#' State a measurement model
#'
#' Says which variables measure which factors, and leaves cgw to find the correlated residuals, each
#' with its probability. Give the model as the second argument of [cgw()], or as `factors` in
#' [cgw_search()] and [cgw_fit()]. It works with ordered items, missing values, covariates, heavy
#' tails and `S`.
#'
#' @section Forms:
#' * **lavaan's syntax**, such as `"visual =~ x1 + x2 + x3; speed =~ x7 + x8 + x9"`. Text that is
#'   pasted from a PDF is read too. The table below has all that it may contain.
#' * A **fitted lavaan model** of one group, or its parameter table. Only its factors and
#'   covariances are taken: give the data, and `ordinal`, as usual.
#' * A **named list** of each factor's indicators.
#' * A **pattern matrix** of variables by factors, with 1 for a loading.
#' * A **data frame** with the columns `variable` and `module`, as from [cgw_modules()]. Variables
#'   whose module is `NA` stay in the model without a factor, and so do sets of one or two.
#'
#' | Line | Says |
#' |---|---|
#' | `f =~ x1 + x2 + x3` | The factor `f` has these indicators |
#' | `x1 ~~ x9` | These residuals are correlated: an edge that is always in |
#' | `x1 ~~ 0*x9` | They are not: an edge that is never in |
#' | `f ~~ 0*g` | These factors are uncorrelated |
#' | `f =~ NA*x1`, `f ~~ 1*f` | A free loading and a unit variance, as cgw has anyway |
#'
#' Second-order factors, regressions, labels, constraints and other fixed values are refused. So is
#' a model that the data could not identify. Only the variables that the model or a given graph
#' names are used.
#'
#' Each factor has unit variance, and the sign of its first indicator whose loading is clearly not
#' zero. Every draw is turned to that sign before draws are averaged. If two factors correlate above
#' 0.9, cgw warns that they are hardly distinct.
#'
#' @section Uncorrelated factors and bifactor models:
#' Factors are correlated, unless the model fixes a pair at zero or `orthogonal = TRUE`. With that,
#' a line `f ~~ g` frees a pair again. The factors must fall into sets that are correlated within
#' and uncorrelated between.
#'
#' For a bifactor model, state a general factor of all items beside the specific ones, and use
#' `orthogonal = TRUE`.
#'
#' @section Beside learned factors:
#' `cgw(x, model, factors = "auto")` has both kinds. Use it for sets that you know, such as sectors
#' or pathways, in data that share more than those. All columns of `x` are then used. The stated
#' factors are independent, and the learned ones carry what they share. So a stated loading is what
#' a variable shares with its own set alone, and there are no factor correlations or reliabilities.
#' Each set needs three variables. Cross-loadings are off, unless you ask for them.
#'
#' @section Cross-loadings:
#' A search also learns loadings that were not stated, so that a missing one does not show as a
#' handful of edges. `cross_loadings = FALSE` turns that off. A fit has the stated loadings only.
#'
#' @section Results:
#' `coef()`, `summary()` and `confint()` take `what = "loadings"` (with `standardized = TRUE` if
#' wanted), `"factor_correlation"`, `"reliability"` and `"total_reliability"`. The summary of a
#' search's loadings has the `probability` of each. `predict(type = "scores")` gives factor scores,
#' `plot()` a path diagram, and [cgw_syntax()] the model that was found. See [cgw_fit_indices] for
#' its fit, and [cgw_invariance] for groups.
#'
#' Both reliabilities are shares of the variance of the sum of a factor's stated indicators:
#' * `"reliability"` is McDonald's omega: the share that this factor explains, which is its squared
#'   correlation with the sum. In a bifactor model it is **hierarchical omega**.
#' * `"total_reliability"` is the share that all factors explain together, or omega total. The two
#'   are the same unless an indicator loads on another factor too.
#'
#' Reversed indicators are turned first, and residual edges count as error. For ordered items the
#' sum is of their latent values, which is more reliable than the sum of the answers.
#'
#' With thousands of rows every stated model is false, and the graph fills with small edges. Judge
#' them by their size too, with `cgw_select(found, min_correlation = 0.2)`.
#' @name cgw_measurement
#' @examplesIf requireNamespace("lavaan", quietly = TRUE)
#' model <- "visual =~ x1 + x2 + x3; textual =~ x4 + x5 + x6; speed =~ x7 + x8 + x9"
#' found <- cgw(lavaan::HolzingerSwineford1939, model, seed = 1)
#' found
#' summary(found, "reliability")
#'
#' bifactor <- c(model, "general =~ x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9")
#' fit <- cgw_fit(lavaan::HolzingerSwineford1939, model = bifactor, orthogonal = TRUE, seed = 1)
#' coef(fit, "reliability")
NULL
