# Monte Carlo errors from batches of draws.

# Standard errors from estimates by independent batches, which are the rows.
batch_errors <- function(estimates) {
  count <- nrow(estimates)
  sqrt(colSums(centred(estimates, colMeans(estimates))^2) / (count * (count - 1L)))
}

# A standard error from fewer batches would itself be too rough.
least_batches <- 8

# The means of batches of `draws`, a matrix with one chain after another. A batch is a piece of a
# chain.
batch_means_of <- function(draws, object) {
  per_chain <- max(start_count(object), ceiling(least_batches / object$chains))
  count <- min(nrow(draws), object$chains * per_chain)
  batch <- ceiling(seq_len(nrow(draws)) * count / nrow(draws))
  rowsum(draws, batch) / tabulate(batch)
}
