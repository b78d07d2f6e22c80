#' Which missing edges do the data contradict?
#'
#' A posterior predictive check of each pair without an edge, with its sample correlation as the
#' statistic. Under every posterior draw such a pair is independent, so the predictive distribution
#' is known exactly and nothing is simulated. The tail probabilities are adjusted by the method of
#' Benjamini and Hochberg. With missing values, each pair uses the rows that have both.
#'
#' @param fit A [cgw_fit()].
#' @param fdr A number between 0 and 1: the false discovery rate.
#' @returns A data frame with a row for each contradicted pair, worst first, and the columns `row`,
#'   `col`, `correlation`, `p_value` and `p_adjusted`. `plot(fit, type = "check")` shows all pairs.
#' @export
#' @examples
#' chain <- data.frame(from = c("mpg", "wt", "hp"), to = c("wt", "hp", "qsec"))
#' cgw_check(cgw_fit(mtcars, chain, seed = 1))
cgw_check <- function(fit, fdr = 0.05) {
  pairs <- missing_edge_tests(check_class(fit, "cgw_fit"))
  pairs <- pairs[which(pairs$p_adjusted <= check_number(fdr, 0, 1)), ]
  pairs <- pairs[order(pairs$p_value), ]
  pairs[c("row", "col")] <- lapply(pairs[c("row", "col")], function(at) fit$graph$vertices[at])
  rownames(pairs) <- NULL
  pairs
}

# All pairs without an edge, by position.
missing_edge_tests <- function(fit) {
  data <- fit$data
  check_memory(10 * length(fit$graph$vertices)^2, "Checking all pairs", "Fit fewer variables.")
  absent <- unname(as.matrix(fit$graph) == 0)
  pairs <- which(absent & lower.tri(absent), arr.ind = TRUE)
  sample <- sample_correlations(data)
  correlation <- sample$correlation[pairs]
  df <- (if (is.matrix(sample$n)) sample$n[pairs] else sample$n) - data$center - 1
  p_value <- stats::pbeta(correlation^2, 1 / 2, ifelse(df > 0, df / 2, NA), lower.tail = FALSE)
  data.frame(pairs, correlation, p_value, p_adjusted = stats::p.adjust(p_value, "BH"))
}

sample_correlations <- function(data) {
  if (!has_missing(data)) {
    scatter <- data[["S"]] %||% crossprod(centred(data$x, data$mean))
    return(list(correlation = stats::cov2cor(scatter), n = data$n))
  }
  seen <- !is.na(data$x)
  values <- replace(centred(data$x, data$mean), !seen, 0)
  n <- crossprod(seen)
  sums <- crossprod(values, seen) * data$center
  squares <- crossprod(values^2, seen) - sums^2 / n
  products <- crossprod(values) - sums * t(sums) / n
  list(correlation = products / sqrt(pmax(squares * t(squares), 0)), n = n)
}
