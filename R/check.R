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

# All pairs without an edge, by position.
missing_edge_tests <- function(object) {
  data <- object$data
  if (is.null(data[["S"]])) fitted_rows(object)
  check_memory(10 * length(object$graph$vertices)^2, "Checking all pairs", "Fit fewer variables.")
  absent <- unname(as.matrix(object$graph) == 0)
  pairs <- which(absent & lower.tri(absent), arr.ind = TRUE)
  df <- if (data$df > 1L) data$df - 1 else NA
  test <- function(rows) {
    correlation <- stats::cov2cor(crossprod(rows))[pairs]
    cbind(correlation, p_value = stats::pbeta(correlation^2, 1 / 2, df / 2, lower.tail = FALSE))
  }
  is_latent <- !inherits(object, "cgw_mle") &&
    (has_missing(data) || lacks_scale(data, object$latent))
  draws <- if (is_latent) noise_draws(object, 20L)
  found <- if (is_latent) 0 else test(deviations_of(data))
  for (draw in draws) {
    found <- found + test(noise_of(object, draw)) / length(draws)
  }
  data.frame(pairs, found, p_adjusted = stats::p.adjust(found[, "p_value"], "BH"), row.names = NULL)
}
