# Dense formulae that share no code with the package.

inverse_wishart_draws <- function(n, df, U) {
  array(apply(stats::rWishart(n, df, solve(U)), 3L, solve), c(dim(U), n))
}

log_wishart_constant <- function(df, U) {
  p <- nrow(U)
  df * p / 2 * log(2) + p * (p - 1) / 4 * log(pi) + sum(lgamma((df + 1 - seq_len(p)) / 2)) -
    df / 2 * log(det(U))
}

log_normal_density <- function(x, mean, sigma) {
  seen <- !is.na(x)
  sigma <- sigma[seen, seen, drop = FALSE]
  -(log(det(2 * pi * sigma)) + stats::mahalanobis(x[seen], mean[seen], sigma)) / 2
}

# The block Gibbs sampler on a complete graph, with the conditional mean that Theorem 2 of the paper
# prints or with the corrected one.
dense_gibbs <- function(sweeps, U, alpha, printed) {
  p <- nrow(U)
  L <- diag(p)
  draws <- array(0, c(p, p, sweeps))
  for (sweep in seq_len(sweeps)) {
    N <- forwardsolve(L, diag(p))
    D <- rowSums((N %*% U) * N) / 2 / stats::rgamma(p, alpha / 2 - 1)
    for (v in seq_len(p - 1L)) {
      later <- (v + 1L):p
      N <- forwardsolve(L, diag(p))
      omega <- crossprod(N / D, N)
      pulled <- drop(U %*% N[v, ])
      w <- sum(N[v, ] * pulled)
      root <- chol(w * omega[later, later])
      centre <- if (printed) pulled[later] / w else
        L[later, v] + chol2inv(root) %*% (omega %*% pulled)[later]
      L[later, v] <- centre + backsolve(root, stats::rnorm(p - v))
    }
    draws[, , sweep] <- L %*% (D * t(L))
  }
  draws
}
