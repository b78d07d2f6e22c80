#' Which missing edges do the data contradict?
#'
#' A posterior predictive check of each pair without an edge, with its sample correlation as the
#' statistic. Under every posterior draw such a pair is independent, so the predictive distribution
#' is known exactly and nothing is simulated. The tail probabilities are adjusted by the method of
#' Benjamini and Hochberg.
#'
#' Missing values are filled in from 20 posterior draws, and the results averaged. That is valid if
#' they are missing at random, and errs towards passing the graph.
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
  df <- if (data$df > 1L) data$df - 1 else NA
  test <- function(scatter) {
    correlation <- stats::cov2cor(scatter)[pairs]
    cbind(correlation, p_value = stats::pbeta(correlation^2, 1 / 2, df / 2, lower.tail = FALSE))
  }
  test_rows <- function(x) test(crossprod(centred(x, colMeans(x) * data$center)))
  found <- if (has_missing(data)) {
    mean_over_completions(fit, test_rows)
  } else if (is.null(data[["S"]])) {
    test_rows(data$x)
  } else {
    test(data$S)
  }
  data.frame(pairs, found, p_adjusted = stats::p.adjust(found[, "p_value"], "BH"), row.names = NULL)
}

# The mean of `statistic(x)` over data completed from draws spread through the chains.
mean_over_completions <- function(fit, statistic, count = 20L) {
  chosen <- round(seq(1, fit$iter * fit$chains, length.out = count))
  posterior <- pick_draws(row_posterior(fit, NULL), chosen)
  x <- fit$data$x
  gaps <- which(is.na(x), arr.ind = TRUE)
  values <- gap_draws(fit, posterior, x, fit$seed[[1L]], new_job(progress = FALSE))
  total <- 0
  for (draw in seq_len(count)) {
    x[gaps] <- values[draw, ] + posterior$offset[gaps[, 2L]]
    total <- total + statistic(x)
  }
  total / count
}
