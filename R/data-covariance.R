# Covariance and scale matrices, as tables print them.

# A square matrix of doubles with one set of names, or none.
as_square <- function(square, arg) {
  check_not_result(square, arg)
  if (inherits(square, "nearPD")) {
    square <- square$mat
  }
  if (is.data.frame(square) || inherits(square, "Matrix") || is_number(square)) {
    check_no_sep_line(as.matrix(square), arg)
    square <- as_square_matrix(square)
  }
  if (!all(is.matrix(square), is.numeric(square), diff(dim(square)) == 0L, length(square) > 0L)) {
    abort_cgw("data", c(
      "{.arg {arg}} must be a square numeric matrix.",
      i = if (is.character(square)) {
        notation_hint(as_utf8(square)) %||%
          "It holds text. Check the file's separator and decimal mark."
      }
    ))
  }
  storage.mode(square) <- "double"
  align_square(square, arg)
}

# On the correlation scale, two triangles may differ by what `printing` two decimals does, and
# anything below `rounding` is not worth a word.
asymmetry <- c(printing = 0.011, rounding = 1e-8)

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
  # A variance of zero leaves NaN.
  largest <- max(gap, 0, na.rm = TRUE)
  if (largest > asymmetry[["printing"]]) {
    abort_cgw("data", "{.arg {arg}} is not symmetric: at {some_of(labels[at])} it has both
                       {square[rbind(at)]} and {square[rbind(rev(at))]}.",
              at = which(gap == largest, arr.ind = TRUE)[1L, ])
  }
  if (largest > asymmetry[["rounding"]]) {
    inform_cgw("data", "{.arg {arg}} is slightly asymmetric, so its triangles were averaged.")
  }
  # Halving first cannot overflow.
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
  if (any(left > asymmetry[["rounding"]])) {
    abort_cgw("indefinite", c(
      "{.arg {arg}} is not positive semi-definite, so it cannot be a covariance matrix.",
      x = "The entries of {.val {worst}} do not fit with those of the other variables.",
      i = "Look for a misprint or a wrong sign.",
      i = if (arg == "S") "Pairwise and polychoric correlations can be like this. Pass the rows as
                           {.arg x}, with their {.code NA}s and with {.arg ordinal}.",
      i = "Or use the nearest valid matrix: {.code Matrix::nearPD({arg}, keepDiag = TRUE)$mat}."
    ), worst = labels[rest[which.max(rowSums(left))]])
  }
  structure(unname(root) * rep(unit, each = rank), dependent = rest)
}

covariance_advice <- "Pass it as {.arg S}, with variances or ones on its diagonal, and with the
                      number of observations as {.arg n}."

# Refuses a covariance or correlation matrix, which would pass for as many rows as columns.
check_not_covariance <- function(table) {
  square <- numeric_square(table)
  if (!is.null(square) && looks_like_covariance(square)) {
    abort_cgw("data", c("{.arg x} looks like a correlation or covariance matrix, not observations:
                         it is square, and symmetric or a triangle.", i = covariance_advice))
  }
}

# The table as a square matrix of numbers, or NULL.
numeric_square <- function(table) {
  is_square <- nrow(table) == ncol(table) || has_name_column(table)
  square <- if (is_square && nrow(table) > 1L) as_square_matrix(table)
  if (is.numeric(square)) square
}

# A table is taken for symmetric if its triangles differ by this share of its range. Rounding may
# also take a correlation a little past 1.
covariance_look <- c(share_of_range = 0.03, largest_correlation = 1.05)

# Published tables have anything on the diagonal: blanks, reliabilities or standard deviations.
looks_like_covariance <- function(square) {
  above <- square[upper.tri(square)]
  below <- t(square)[upper.tri(square)]
  if (nrow(square) == 2L) {
    unit <- sqrt(prod(pmax(diag(square), 0)))
    return(isTRUE(abs(above - below) < asymmetry[["printing"]] * unit &&
                    abs(above) < covariance_look[["largest_correlation"]] * unit))
  }
  allowed <- covariance_look[["share_of_range"]] * diff(range(square, na.rm = TRUE))
  is_symmetric <- isTRUE(all(abs(above - below) <= allowed))
  is_symmetric || xor(all(above %in% c(0, NA)), all(below %in% c(0, NA)))
}
