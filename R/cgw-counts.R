#' Counts and proportions
#'
#' cgw has no model for counts. Sequencing reads and the like can still be analysed on the log
#' scale, once each sample's depth is taken out. Otherwise all columns rise and fall with the depth,
#' and unrelated ones look correlated.
#'
#' @section The route:
#' 1. Drop columns whose typical count is below about 10.
#' 2. Take `log1p()` of the counts.
#' 3. Give each row's **log depth** in `covariates`. Estimate it as the row's median, after each
#'    column's mean is subtracted, as in the example. A log size factor from another package serves
#'    too.
#'
#' For proportions, go back to the counts if you have them. If not, take the logarithms of the
#' proportions, and go on with step 3. Zeros must then be replaced by a small value, which gives
#' false correlations where they are common.
#'
#' @section Limits:
#' * **Do not subtract the log depth**, as an offset would. `log1p()` of a low count rises more
#'   slowly than the log depth does, so subtracting it makes all rare columns correlate. A covariate
#'   gives each column a slope of its own.
#' * **The log of the row's total** is a good depth only if no column dominates it. If one has half
#'   of the reads, all the others look correlated.
#' * **Low counts hide correlation.** Counting noise weakens a correlation of 0.6 to about 0.5 at
#'   300 reads and 0.2 at 10, and erases it at 1. Single-cell data need a model for counts.
#' * What most columns share cannot be told from depth, and is taken out with it.
#' @name cgw_counts
#' @examples
#' set.seed(1)
#' depth <- exp(rnorm(100, sd = 0.6))
#' counts <- matrix(rpois(2000, 200 * depth * exp(rnorm(2000, sd = 0.4))), 100)
#'
#' logs <- log1p(counts)
#' log_depth <- apply(scale(logs, scale = FALSE), 1, median)
#' cgw(logs, covariates = log_depth, seed = 1)
NULL
