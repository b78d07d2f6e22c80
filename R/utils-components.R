# Principal components, for starts, checks and rotations.

# The first eigenvalues and eigenvectors of `crossprod(rows)`. Large problems take a few steps of
# subspace iteration, which is as accurate as a start or a check needs. A Lanczos package would be
# one more dependency, for a small part of a run.
principal_components <- function(rows, count) {
  if (min(dim(rows)) > 20L * count + 200L) {
    basis <- with_own_seed(1L, matrix(stats::rnorm(nrow(rows) * (count + 10L)), nrow(rows)))
    for (step in 1:4) {
      basis <- qr.Q(qr(rows %*% crossprod(rows, basis)))
    }
    rows <- crossprod(basis, rows)
  }
  is_wide <- nrow(rows) < ncol(rows)
  found <- eigen(if (is_wide) tcrossprod(rows) else crossprod(rows), symmetric = TRUE)
  kept <- pmin(seq_len(count), length(found$values))
  values <- pmax(found$values[kept], 0) * !duplicated(kept)
  vectors <- found$vectors[, kept, drop = FALSE]
  if (is_wide) {
    vectors <- divided(crossprod(rows, vectors), ifelse(values > 1e-10, sqrt(values), Inf))
  }
  list(values = values, vectors = vectors)
}

varimax_rotation <- function(loadings) {
  if (ncol(loadings) < 2L) diag(ncol(loadings)) else
    stats::varimax(loadings, normalize = FALSE, eps = 1e-4)$rotmat
}

rotate_varimax <- function(loadings) {
  loadings %*% varimax_rotation(loadings)
}
