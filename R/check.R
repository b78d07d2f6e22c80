#' Which missing edges do the data contradict?
#'
#' A posterior predictive check of each pair without an edge, with its sample correlation as the
#' statistic. Under the model such a pair is independent, so the predictive distribution is known
#' exactly. The tail probabilities are adjusted by the method of Benjamini and Hochberg (1995).
#'
#' Covariates are taken out first. Missing values, factors and the weights of heavy tails are drawn
#' under 20 posterior draws, and the latent values behind categories under the last draw of each
#' chain. The results are averaged, which errs towards passing the graph (Johnson 2007). With
#' factors the correlations are those of the residuals. A search is checked on its median graph.
#'
#' @param fit A [cgw_fit()], [cgw_search()] or [cgw_mle()].
#' @param fdr A number between 0 and 1: the false discovery rate.
#' @returns A data frame with a row for each contradicted pair, worst first, and the columns `row`,
#'   `col`, `correlation`, `p_value` and `p_adjusted`. `plot(fit, type = "check")` shows all pairs.
#' @references
#' Benjamini, Y. and Hochberg, Y. (1995). Controlling the false discovery rate. *Journal of the
#' Royal Statistical Society B* 57, 289-300.
#'
#' Johnson, V. E. (2007). Bayesian model assessment using pivotal quantities. *Bayesian Analysis* 2,
#' 719-734.
#' @export
#' @examples
#' cgw_check(cgw_mle(mtcars, "mpg + hp ~~ wt; hp ~~ qsec"))
cgw_check <- function(fit, fdr = 0.05) {
  pairs <- missing_edge_tests(check_class(fit, result_classes))
  pairs <- pairs[which(pairs$p_adjusted <= check_number(fdr, 0, 1)), ]
  pairs <- pairs[order(pairs$p_value), ]
  pairs[c("row", "col")] <- lapply(pairs[c("row", "col")], function(at) fit$graph$vertices[at])
  rownames(pairs) <- NULL
  pairs
}
