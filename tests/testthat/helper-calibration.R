# Simulation-based calibration (Talts and others 2018). tools/calibrate runs it at full length.

# Exact prior draws that share no code with the package, by rejection. With U = I, the columns of L
# are normal given the later ones, and the density of D over its proposal is at most 1.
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

calibration_cases <- function() {
  path <- cbind(c(1, 2, 2, 3, 4), c(2, 3, 4, 4, 5))
  cycle <- cbind(1:4, c(2:4, 1))
  star <- cbind(1:14, 15)
  twins <- cbind(c(1, 1, 2, 3), c(2, 4, 4, 4))
  list(
    exact = list(edges = twins, n = 6L),
    "exact, hub" = list(edges = star, n = 2L),
    block = list(edges = path, n = 4L),
    "block, known mean" = list(edges = path, n = 12L, center = FALSE),
    row = list(edges = cycle, n = 6L, c = 13),
    "block, missing" = list(edges = path, n = 12L, missing = TRUE),
    "block, missing, known mean" = list(edges = twins, n = 10L, missing = TRUE, center = FALSE),
    "row, missing" = list(edges = cycle, n = 12L, c = 13, missing = TRUE)
  )
}

# The rank of each true entry and of the true log determinant among 99 posterior draws.
# `error` is added to the shape that the fit assumes, to show that the check can fail.
calibration_ranks <- function(case, error = 0) {
  graph <- cgw::cgw_graph(case$edges, order = seq_len(max(case$edges)))
  adjacency <- unname(as.matrix(graph))
  p <- nrow(adjacency)
  alpha <- if (is.null(case[["c"]])) 2 * rowSums(adjacency * lower.tri(adjacency)) + 6
  sigma <- if (is.null(alpha)) draw_by_rows(adjacency, case[["c"]]) else draw_by_columns(adjacency,
                                                                                         alpha)
  center <- !isFALSE(case$center)
  x <- matrix(stats::rnorm(case$n * p), case$n) %*% chol(sigma) + 3 * center
  if (isTRUE(case$missing)) {
    # Missing at random: where the first variable is high, and by chance. Two rows stay whole.
    lost <- matrix(stats::runif(length(x)) < 0.15 + 0.4 * (x[, 1L] > mean(x[, 1L])), case$n)
    x[lost & col(x) > 1L & row(x) > 2L] <- NA
  }
  fit <- suppressWarnings(suppressMessages(cgw::cgw_fit(
    x, graph, U = 1, alpha = if (!is.null(alpha)) alpha + error,
    delta = if (is.null(alpha)) case[["c"]] - 2 * p + error,
    center = center, chains = 1L, iter = 99L, warmup = 100L, thin = 8L, threads = 1L
  )))
  free <- (adjacency == 1 | diag(p) == 1) & lower.tri(adjacency, diag = TRUE)
  log_det <- function(entries) 2 * sum(log(diag(chol(t(replace(adjacency, free, entries))))))
  draws <- as.matrix(fit)
  c(colSums(t(t(draws) < sigma[free])), sum(apply(draws, 1L, log_det) < log_det(sigma[free])))
}

# The smallest p-value of chi-squared tests of uniform ranks, times the number of tests.
calibration_p_value <- function(case, replications, error = 0) {
  ranks <- replicate(replications, calibration_ranks(case, error))
  test <- function(ranks) stats::chisq.test(tabulate(ranks %/% 10L + 1L, 10L))$p.value
  min(1, nrow(ranks) * apply(ranks, 1L, test))
}
