# Covariance matrices to simulate from. Each has `sigma`, its rows `n`, and any residual `edges`.

pairs_of <- function(p, edges, value) {
  replace(matrix(0, p, p), rbind(edges, edges[, 2:1]), value)
}

blocks_of <- function(count, size, correlation) {
  block <- rep(seq_len(count), each = size)
  correlation * outer(block, block, `==`) + diag(1 - correlation, count * size)
}

truths <- list(
  items = function() {
    edges <- rbind(c(1L, 2L), c(3L, 7L), c(9L, 12L))
    common <- 0.49 * (0.4 + 0.6 * (blocks_of(3L, 4L, 1)))
    list(sigma = common + 0.51 * (diag(12L) + pairs_of(12L, edges, 0.35)), n = 300L, edges = edges)
  },
  planted = function() {
    edges <- matrix(sample.int(60L, 40L), ncol = 2L)
    list(sigma = tcrossprod(0.6 * noise(60L, 3L)) + diag(60L) + pairs_of(60L, edges, 0.5), n = 150L,
         edges = edges)
  },
  sparse = function() {
    edges <- t(utils::combn(30L, 2L))[stats::runif(435L) < 2.5 / 30, ]
    weights <- pairs_of(30L, edges,
                        stats::runif(nrow(edges), 0.5, 1) * sign(stats::rnorm(nrow(edges))))
    list(sigma = diag(30L) + weights / (0.3 - min(eigen(weights, TRUE, TRUE)$values)), n = 100L,
         edges = edges)
  },
  blocks = function() list(sigma = blocks_of(10L, 10L, 0.5), n = 100L),
  weak = function() {
    list(sigma = as.matrix(Matrix::bdiag(blocks_of(1L, 5L, 0.49), blocks_of(1L, 5L, 0.09))),
         n = 200L)
  },
  noise = function() list(sigma = diag(30L), n = 100L, edges = matrix(0L, 0L, 2L)),
  bfi = function() list(sigma = stats::cor(stats::na.omit(psych::bfi[1:25])), n = 100L),
  stocks = function() list(sigma = stats::cor(clean_stocks()[, 1:40]), n = 100L),
  attitude = function() list(sigma = stats::cor(datasets::attitude), n = 30L)
)

rows_from <- function(truth) {
  x <- normal_rows(truth$n, unname(truth$sigma))
  `colnames<-`(x, paste0("v", seq_len(ncol(x))))
}

# Hubert and Arabie's. Variables in no module count as alone.
adjusted_rand <- function(a, b) {
  together <- lapply(list(a, b), function(module) c(stats::dist(module)) %in% 0)
  sums <- vapply(together, sum, 0)
  expected <- prod(sums) / length(together[[1L]])
  if (all(sums == 0)) 1 else
    (sum(together[[1L]] & together[[2L]]) - expected) / (mean(sums) - expected)
}
