# Exact draws from the priors, by rejection. They share no code with the package.

# With U = I, the columns of L are normal given the later ones, and the density of D over its
# proposal is at most 1.
draw_by_columns <- function(adjacency, alpha) {
  p <- nrow(adjacency)
  earlier <- rowSums(adjacency * lower.tri(adjacency))
  repeat {
    D <- 0.5 / stats::rgamma(p, (alpha - earlier) / 2 - 1)
    L <- diag(p)
    weight <- 1
    for (v in rev(which(colSums(adjacency * lower.tri(adjacency)) > 0))) {
      later <- which(adjacency[, v] == 1 & seq_len(p) > v)
      root <- chol(solve(L %*% (D * t(L)))[later, later])
      weight <- weight / prod(diag(root) * sqrt(D[later]))
      L[later, v] <- backsolve(root, stats::rnorm(length(later)))
    }
    if (stats::runif(1L) < weight) {
      return(L %*% (D * t(L)))
    }
  }
}

# The same for the G-inverse Wishart with exponent `c` on any graph, one row of Sigma at a time.
draw_by_rows <- function(adjacency, c) {
  p <- nrow(adjacency)
  earlier <- rowSums(adjacency * lower.tri(adjacency))
  repeat {
    gamma <- 0.5 / stats::rgamma(p, (c - earlier) / 2 - (rowSums(adjacency) - earlier) - 1)
    sigma <- diag(gamma)
    weight <- 1
    for (v in which(earlier > 0)) {
      joined <- which(adjacency[v, seq_len(v)] == 1)
      omega <- solve(sigma[seq_len(v - 1L), seq_len(v - 1L)])[, joined, drop = FALSE]
      root <- chol(crossprod(omega))
      weight <- weight / prod(diag(root) * gamma[joined])
      row <- backsolve(root, stats::rnorm(length(joined), 0, sqrt(gamma[[v]])))
      sigma[v, joined] <- sigma[joined, v] <- row
      sigma[v, v] <- gamma[[v]] + sum(row * (omega[joined, , drop = FALSE] %*% row))
    }
    if (stats::runif(1L) < weight) {
      return(sigma)
    }
  }
}

# The learned prior on a graph, in units of 1. A graph that is not decomposable has `c` at strength
# 1. Given `theta`, the caller has chosen the scales.
draw_learned <- function(adjacency, c = NULL, theta = stats::rgamma(nrow(adjacency), 0.5, 0.5)) {
  m <- stats::runif(1L, exp(-3.1), 1)^-2 - 2
  degree <- rowSums(adjacency)
  if (is.null(c)) {
    sigma <- draw_by_columns(adjacency, 2 * rowSums(adjacency * lower.tri(adjacency)) + 4 + m)
    scales <- (degree + 2 + m) * theta
  } else {
    sigma <- draw_by_rows(adjacency, c - 1 + m)
    scales <- (c - 3 + m - degree) * theta
  }
  structure(sigma * sqrt(tcrossprod(scales)), strength = m)
}

# `psi` with a given number of factors, or with "auto" up to `most` of them.
with_drawn_factors <- function(psi, factors, most) {
  if (identical(factors, "auto")) {
    factors <- sample(0:most, 1L)
  }
  noise <- matrix(stats::rnorm(factors * nrow(psi)), factors, nrow(psi))
  psi + crossprod(0.32 * stats::rcauchy(factors) * noise %*% chol(psi))
}

# `count` proposals from the search's learned prior at unit scales, of which those that pass the
# rejection step are kept. Each array has a row for each draw. The conditional variances `gamma` and
# the edges are independent but for the factor exp(-|beta|^2 / (2 gamma)) of each regression.
draw_search_prior <- function(count, p) {
  share <- stats::rbeta(count, 1, 1 / min(0.5, 2 / (p - 1)) - 1)
  width <- sqrt(0.1 / stats::rexp(count))
  sigma <- omega <- array(0, c(count, p, p))
  log_weight <- log_det <- 0
  for (v in seq_len(p)) {
    gamma <- 0.5 / stats::rgamma(count, 1.5)
    row <- matrix(stats::rnorm(count * p, 0, width) * (stats::runif(count * p) < share), count)
    row[, v:p] <- 0
    beta <- vapply(seq_len(p), function(u) rowSums(omega[, u, ] * row), numeric(count))
    sigma[, v, ] <- sigma[, , v] <- row
    sigma[, v, v] <- gamma + rowSums(beta * row)
    log_weight <- log_weight - rowSums(beta^2) / gamma / 2
    log_det <- log_det + log(gamma)
    beta[, v] <- -1
    omega <- omega + c(beta[, rep(seq_len(p), p)] * beta[, rep(seq_len(p), each = p)] / gamma)
  }
  kept <- width >= 0.3 & log(stats::runif(count)) < log_weight
  list(sigma = sigma[kept, , , drop = FALSE], omega = omega[kept, , , drop = FALSE],
       log_det = log_det[kept])
}

# One draw from that prior, with its scales.
draw_searched <- function(p) {
  repeat {
    found <- draw_search_prior(20L, p)$sigma
    if (nrow(found) > 0L) {
      return(found[1L, , ] * tcrossprod(exp(stats::rnorm(p, stats::rnorm(1L, 0, 2)) / 2)))
    }
  }
}

# `Lambda Lambda'` for the variables' `factors`, which are independent.
draw_independent <- function(factors) {
  pattern <- outer(factors, seq_len(max(factors)), `==`)
  tcrossprod((pattern * stats::rnorm(length(factors))) %*%
               diag(sqrt(0.5 / stats::rexp(max(factors)))))
}

# `Lambda Phi Lambda'` for the variables' `factors`, with cross-loadings if `are_crossed`. Factors
# are correlated within `sets`.
draw_measurement <- function(factors, are_crossed, sets) {
  pattern <- outer(factors, seq_len(max(factors)), `==`)
  is_crossed <- are_crossed & stats::runif(length(pattern)) < stats::rbeta(1L, 1, 19)
  loadings <- ifelse(pattern, 1, 0.5 * is_crossed) * stats::rnorm(length(pattern))
  phi <- diag(ncol(pattern))
  for (set in split(seq_along(sets), sets)) {
    phi[set, set] <- solve(stats::rWishart(1L, length(set) + 1, diag(length(set)))[, , 1L])
  }
  structure(loadings %*% phi %*% t(loadings), size = abs(stats::cov2cor(phi)[1L, 2L]))
}
