# Covariance and scale matrices, as tables print them.

# A square matrix of doubles with one set of names, or none.
as_square <- function(square, arg) {
  if (is.data.frame(square) || inherits(square, "Matrix") || is_number(square)) {
    square <- as_square_matrix(square)
  }
  if (!all(is.matrix(square), is.numeric(square), diff(dim(square)) == 0L, length(square) > 0L)) {
    abort_cgw("data", c(
      "{.arg {arg}} must be a square numeric matrix.",
      i = if (is.character(square)) "It holds text. Check the file's separator and decimal mark."
    ))
  }
  storage.mode(square) <- "double"
  align_square(square, arg)
}

# Mirrors a single triangle, and averages away the asymmetry that rounding leaves.
symmetrise <- function(square, labels, arg) {
  square <- mirror_triangle(square, arg)
  bad <- !is.finite(square) | diag(diag(square) < 0, nrow(square))
  if (any(bad)) {
    abort_cgw("data", "{.arg {arg}} has {square[rbind(at)]} at {some_of(labels[at])}. Its entries
                       must be finite, and its diagonal not negative.",
              at = which(bad, arr.ind = TRUE)[1L, ])
  }
  gap <- abs(square - t(square)) / tcrossprod(sqrt(diag(square)))
  largest <- max(gap, 0, na.rm = TRUE)
  if (largest > 0.011) {
    abort_cgw("data", "{.arg {arg}} is not symmetric: at {some_of(labels[at])} it has both
                       {square[rbind(at)]} and {square[rbind(rev(at))]}.",
              at = which(gap == largest, arr.ind = TRUE)[1L, ])
  }
  if (largest > 1e-8) {
    inform_cgw("data", "{.arg {arg}} is slightly asymmetric, so its triangles were averaged.")
  }
  square / 2 + t(square) / 2
}

mirror_triangle <- function(square, arg) {
  upper <- upper.tri(square)
  is_empty <- function(values) all(is.na(values) | values == 0)
  halves <- list(square[upper], t(square)[upper])
  empty <- vapply(halves, is_empty, NA)
  if (all(empty)) {
    empty <- vapply(halves, anyNA, NA)
  }
  if (sum(empty) == 1L) {
    inform_cgw("data", "{.arg {arg}} has one triangle filled, which was mirrored.")
    square[upper] <- halves[[which(!empty)]]
    square <- t(square)
    square[upper] <- halves[[which(!empty)]]
  }
  square
}

# A matrix with as many rows as `square` has rank, and `square` as its cross product.
# Its attribute `dependent` lists the variables that the others determine.
matrix_root <- function(square, labels, arg) {
  sd <- sqrt(diag(square))
  unit <- ifelse(sd > 0, sd, 1)
  correlation <- square / tcrossprod(unit)
  factor <- suppressWarnings(chol(correlation, pivot = TRUE, tol = 1e-13 * nrow(square)))
  pivot <- attr(factor, "pivot")
  rank <- attr(factor, "rank")
  root <- factor[seq_len(rank), order(pivot), drop = FALSE]
  rest <- pivot[seq_along(pivot) > rank]
  left <- abs(correlation[rest, rest, drop = FALSE] - crossprod(root[, rest, drop = FALSE]))
  if (any(left > 1e-8)) {
    abort_cgw("indefinite", c(
      "{.arg {arg}} is not positive semi-definite, so it cannot be a covariance matrix.",
      x = "The entries of {.val {worst}} do not fit with those of the other variables.",
      i = "Look for a misprint or a wrong sign. Rounding and pairwise deletion can also do this."
    ), worst = labels[rest[which.max(rowSums(left))]])
  }
  structure(unname(root) * rep(unit, each = rank), dependent = rest)
}
