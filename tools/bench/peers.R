# The estimators that a user might pick instead, and the score that compares them.

# Rows for training and rows held out, both standardised by the first.
split_rows <- function(x, n, seed) {
  x <- unname(as.matrix(x))
  kept <- withr::with_seed(seed, sample(nrow(x), n))
  x <- scale(x, colMeans(x[kept, ]), apply(x[kept, ], 2L, stats::sd))
  list(train = x[kept, ], test = x[-kept, ])
}

# The normal log likelihood of rows, for each value.
score <- function(sigma, rows) {
  values <- eigen(sigma, symmetric = TRUE, only.values = TRUE)$values
  if (min(values) <= 1e-10) {
    return(-Inf)
  }
  -(mean(log(2 * pi * values)) + mean(rows * t(solve(sigma, t(rows))))) / 2
}

# The estimate at the setting that scores best in four-fold cross-validation.
tuned <- function(x, settings, estimate) {
  folds <- split(seq_len(nrow(x)), seq_len(nrow(x)) %% 4L)
  totals <- vapply(settings, function(setting) {
    sum(vapply(folds, function(out) score(estimate(x[-out, ], setting), x[out, ]), 0))
  }, 0)
  estimate(x, settings[[which.max(totals)]])
}

graphical_lasso <- function(x) {
  tuned(x, c(0.02, 0.04, 0.07, 0.1, 0.15, 0.22, 0.3), function(x, penalty) {
    glasso::glasso(stats::cov(x), penalty, thr = 1e-3)$w
  })
}

linear_shrinkage <- function(x) {
  unclass(corpcor::cov.shrink(x, verbose = FALSE))
}

# Ledoit and Wolf (2022): each eigenvalue is shrunk by a smoothed Stein shrinker and its conjugate.
nonlinear_shrinkage <- function(x) {
  p <- ncol(x)
  ratio <- p / (nrow(x) - 1)
  spectrum <- eigen(stats::cov(x), symmetric = TRUE)
  inverses <- 1 / utils::head(spectrum$values, nrow(x) - 1L)
  width <- (min(ratio, 1 / ratio)^2 / p)^0.35
  transform <- vapply(inverses, function(at) mean(1 / (1 - 1i * width - at / inverses)), 0i)
  values <- if (ratio <= 1) 1 / (inverses * Mod(1 - ratio + ratio * transform)^2) else
    c(1 / (inverses * Mod(transform)^2), rep(1 / ((ratio - 1) * mean(inverses)), p - nrow(x) + 1L))
  values <- values * sum(spectrum$values) / sum(values)
  tcrossprod(spectrum$vectors * rep(sqrt(values), each = p))
}

leading_part <- function(S, count) {
  spectrum <- eigen(S, symmetric = TRUE)
  kept <- seq_len(count)
  spectrum$vectors[, kept, drop = FALSE] * rep(sqrt(spectrum$values[kept]), each = nrow(S))
}

# Maximum likelihood by the EM algorithm of Rubin and Thayer (1982).
factor_analysis <- function(x) {
  counts <- c(1:6, 8L, 10L, 12L, 15L, 20L)
  tuned(x, counts[counts < min(ncol(x), 0.7 * nrow(x))], function(x, count) {
    S <- stats::cov(x)
    loadings <- leading_part(S, count)
    unique <- pmax(diag(S) - rowSums(loadings^2), 0.05)
    for (step in 1:60) {
      spread <- solve(diag(count) + crossprod(loadings / sqrt(unique)))
      weights <- (loadings / unique) %*% spread
      cross <- S %*% weights
      loadings <- cross %*% solve(spread + crossprod(weights, cross))
      unique <- pmax(diag(S) - rowSums(loadings * cross), 0.01)
    }
    tcrossprod(loadings) + diag(unique)
  })
}

# Fan, Liao and Mincheva (2013): principal components, and soft thresholds on what they leave.
poet <- function(x) {
  grid <- expand.grid(count = c(0:3, 5L, 7L, 10L, 14L), size = c(1:4 / 4, 1.5, 2, 3))
  grid <- grid[grid$count < ncol(x) - 1L, ]
  tuned(x, split(grid, seq_len(nrow(grid))), function(x, setting) {
    common <- tcrossprod(leading_part(stats::cov(x), setting$count))
    rest <- stats::cov(x) - common
    correlation <- stats::cov2cor(rest)
    cut <- setting$size * sqrt(log(ncol(x)) / nrow(x)) * (1 - diag(ncol(x)))
    common + rest * pmax(0, 1 - cut / abs(correlation))
  })
}

# WGCNA's modules in one block, at its usual power for unsigned networks.
# Parallel analysis chooses the number, and each variable goes to its largest oblimin loading.
factor_modules <- function(x) {
  utils::capture.output(parallel <- psych::fa.parallel(x, fa = "pc", plot = FALSE, n.iter = 10L))
  apply(abs(psych::fa(x, parallel$ncomp)$loadings), 1L, which.max)
}

# Exploratory graph analysis (Golino and Epskamp 2017): the walktrap communities of the graphical
# lasso with the best extended BIC.
graph_modules <- function(x) {
  R <- stats::cor(x)
  penalties <- max(abs(R - diag(ncol(x)))) * 10^seq(-1, 0, length.out = 25L)
  path <- lapply(penalties, function(rho) glasso::glasso(R, rho, penalize.diagonal = FALSE)$wi)
  criterion <- function(K) {
    edges <- sum(K[upper.tri(K)] != 0)
    nrow(x) * (sum(R * K) - c(determinant(K)$modulus)) + edges * (log(nrow(x)) + 2 * log(ncol(x)))
  }
  best <- path[[which.min(vapply(path, criterion, 0))]]
  partial <- abs(stats::cov2cor((best + t(best)) / 2))
  network <- igraph::graph_from_adjacency_matrix(partial, "upper", weighted = TRUE, diag = FALSE)
  c(igraph::membership(igraph::cluster_walktrap(network)))
}

wgcna_modules <- function(x) {
  # It looks for its own `cor()` on the search path.
  withr::local_package("WGCNA")
  modules <- WGCNA::blockwiseModules(x, power = 6, maxBlockSize = ncol(x), minModuleSize = 15,
                                     numericLabels = TRUE, nThreads = 2L)$colors
  replace(unname(modules), modules == 0, NA)
}
