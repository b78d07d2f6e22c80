# Whether data could fix the loadings of a measurement model.

identification <- list(
  # Beyond these multiply-adds the test takes seconds, and so many indicators pass it in practice.
  most_work = 2e9,
  # The random point is well away from zero.
  least_loading = 0.3, correlation = 0.3,
  # Anything smaller is rounding error.
  zero_eigenvalue = 1e-9, zero_weight = 1e-6
)

# Why no amount of data could fix the loadings, or NULL. The model is identified where the
# derivatives of the covariances that no edge frees are independent, which a random point shows.
unidentified <- function(pattern, edges, sets) {
  sizes <- colSums(pattern > 0)
  if (any(sizes < 2L)) {
    return(paste(some_of(names(which(sizes < 2L))), "has fewer than two indicators."))
  }
  p <- nrow(pattern)
  free <- which(pattern > 0, arr.ind = TRUE)
  links <- correlated_factors(sets)
  if (choose(p, 2L) * (nrow(free) + nrow(links))^2 > identification$most_work) {
    return(NULL)
  }
  pairs <- all_pairs(p)
  pairs <- pairs[!pair_keys(pairs) %in% pair_keys(edges), , drop = FALSE]
  loadings <- (pattern > 0) * with_own_seed(1L, {
    stats::runif(length(pattern), identification$least_loading, 1)
  })
  correlations <- identification$correlation * outer(sets, sets, `==`)
  # With `Sigma = L C L'`, a loading `L[v, h]` has the derivative `e_v (L C)[, h]'` and its
  # transpose. A correlation `C[g, h]` has `L[, g] L[, h]'` and its transpose.
  common <- loadings %*% `diag<-`(correlations, 1)
  both <- function(a, b) {
    a[pairs[, 1L], , drop = FALSE] * b[pairs[, 2L], , drop = FALSE] +
      a[pairs[, 2L], , drop = FALSE] * b[pairs[, 1L], , drop = FALSE]
  }
  derivatives <- cbind(both(diag(p)[, free[, 1L]], common[, free[, 2L]]),
                       both(loadings[, links[, 1L], drop = FALSE],
                            loadings[, links[, 2L], drop = FALSE]))
  found <- eigen(crossprod(derivatives), symmetric = TRUE)
  null <- found$vectors[, found$values < identification$zero_eigenvalue, drop = FALSE]
  if (ncol(null) > 0L) {
    is_loose <- rowSums(null^2)[seq_len(nrow(free))] > identification$zero_weight
    paste("Other loadings of", some_of(colnames(pattern)[unique(free[is_loose, 2L])]),
          "would give the same covariances.")
  }
}
