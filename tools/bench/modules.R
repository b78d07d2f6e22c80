# Planted modules under a batch effect that nobody recorded, against WGCNA.

assess <- function(batch_size) {
  module <- rep(c(1:5, NA), c(60L, 40L, 30L, 20L, 20L, 130L))
  loadings <- ifelse(is.na(module), 0, stats::runif(300L, 0.45, 0.85))
  x <- noise(80L, 5L)[, replace(module, is.na(module), 1L)] * rep(loadings, each = 80L) +
    noise(80L, 300L) * rep(sqrt(1 - loadings^2), each = 80L) +
    outer(rep(c(-1, 1), 40L), stats::rnorm(300L, 0, batch_size))
  ours <- timed(cgw_modules(cgw(x))$module)
  theirs <- timed(wgcna_modules(x))
  c(cgw = adjusted_rand(ours$value, module), WGCNA = adjusted_rand(theirs$value, module),
    cgw_seconds = ours$seconds, WGCNA_seconds = theirs$seconds)
}

print(round(sapply(c("No batch" = 0, "Batch" = 0.7),
                   function(size) rowMeans(replicate(2L, assess(size)))), 2L))
