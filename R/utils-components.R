# Principal components, for starts, checks and rotations.

# Subspace iteration takes so many `steps`, with some `spare` vectors (Halko, Martinsson and Tropp
# 2011). It pays once the matrix has so many rows and columns `per_component`, and `more`.
subspace <- c(steps = 4L, spare = 10L, per_component = 20L, more = 200L)

# An eigenvalue of a correlation matrix that is below this is rounding error.
zero_eigenvalue <- 1e-10

# The first eigenvalues and eigenvectors of `crossprod(rows)`. Large problems take a few steps of
# subspace iteration, which is as accurate as a start or a check needs. A Lanczos package would be
# one more dependency, for a small part of a run.
principal_components <- function(rows, count) {
  if (min(dim(rows)) > subspace[["per_component"]] * count + subspace[["more"]]) {
    width <- count + subspace[["spare"]]
    basis <- with_own_seed(1L, matrix(stats::rnorm(nrow(rows) * width), nrow(rows)))
    for (step in seq_len(subspace[["steps"]])) {
      basis <- qr.Q(qr(rows %*% crossprod(rows, basis)))
    }
    rows <- crossprod(basis, rows)
  }
  is_wide <- nrow(rows) < ncol(rows)
  found <- eigen(if (is_wide) tcrossprod(rows) else crossprod(rows), symmetric = TRUE)
  # Components beyond the rank have the value zero.
  kept <- pmin(seq_len(count), length(found$values))
  values <- pmax(found$values[kept], 0) * !duplicated(kept)
  vectors <- found$vectors[, kept, drop = FALSE]
  if (is_wide) {
    norms <- ifelse(values > zero_eigenvalue, sqrt(values), Inf)
    vectors <- divided(crossprod(rows, vectors), norms)
  }
  # Libraries of linear algebra differ in the signs, and a seed's result must not.
  signs <- ifelse(c(generic_weights(nrow(vectors)) %*% vectors) < 0, -1, 1)
  list(values = values, vectors = divided(vectors, signs))
}

varimax_rotation <- function(loadings) {
  if (ncol(loadings) < 2L) diag(ncol(loadings)) else
    stats::varimax(loadings, normalize = FALSE, eps = 1e-4)$rotmat
}

rotate_varimax <- function(loadings) {
  loadings %*% varimax_rotation(loadings)
}
