# Tests of the pairs that a graph leaves out.

# With latent parts, the tests are averaged over the noise of so many draws.
pair_test_draws <- 20L

# All pairs without an edge, by position. The square of a null correlation is Beta(1/2, df/2).
missing_edge_tests <- function(object) {
  data <- object$data
  if (is.null(data[["S"]])) fitted_rows(object)
  check_memory(10 * length(object$graph$vertices)^2, "Checking all pairs", "Fit fewer variables.")
  absent <- unname(as.matrix(object$graph) == 0)
  pairs <- which(absent & lower.tri(absent), arr.ind = TRUE)
  df <- if (noise_df(data) > 1L) noise_df(data) - 1 else NA
  test <- function(rows) {
    correlation <- stats::cov2cor(crossprod(rows))[pairs]
    cbind(correlation, p_value = stats::pbeta(correlation^2, 1 / 2, df / 2, lower.tail = FALSE))
  }
  if (needs_rows(object) || lacks_scale(object)) {
    draws <- noise_draws(object, pair_test_draws)
    found <- 0
    for (draw in draws) {
      found <- found + test(noise_of(object, draw)) / length(draws)
    }
  } else {
    found <- test(deviations_of(data))
  }
  data.frame(pairs, found, p_adjusted = stats::p.adjust(found[, "p_value"], "BH"), row.names = NULL)
}
