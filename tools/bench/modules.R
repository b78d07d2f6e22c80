# Modules against known sets of real variables, and against planted ones under a batch effect.

with_rows <- function(set, count) {
  replace(set, "x", list(set$x[withr::with_seed(1L, sample.int(nrow(set$x), count)), ]))
}

scales_of <- function(x, keys) {
  items <- sub("^-", "", unlist(keys))
  list(x = stats::na.omit(x[items]), label = rep(seq_along(keys), lengths(keys)))
}

returns <- stocks()
kept <- which(apply(abs(returns), 2L, max) < 0.3)[1:100]
sectors <- list(x = returns[, kept], label = load_data("stockdata", "huge")$info[kept, 2L])
bfi <- scales_of(psych::bfi, split(names(psych::bfi)[1:25], rep(1:5, each = 5L)))
known <- list(
  bfi = bfi, bfi_300 = with_rows(bfi, 300L),
  holzinger = list(x = lavaan::HolzingerSwineford1939[7:15], label = rep(1:3, each = 3L)),
  stocks = sectors, stocks_250 = list(x = sectors$x[1:250, ], label = sectors$label),
  spi_other = with_rows(scales_of(psychTools::spi, psychTools::spi.keys[26:32]), 600L),
  # This played no part in choosing any setting.
  other_stocks = local({
    kept <- which(apply(abs(returns), 2L, max) < 0.3)[-(1:220)]
    list(x = returns[, kept], label = load_data("stockdata", "huge")$info[kept, 2L])
  })
)
finders <- list(cgw = function(x) cgw_modules(cgw(x, seed = 1L))$module, factors = factor_modules,
                graph = graph_modules)
agreement <- sapply(finders, function(find) {
  vapply(known, function(set) {
    adjusted_rand(quietly(find(set$x)), as.integer(factor(set$label)))
  }, 0)
})
print(round(rbind(agreement, "mean of the first five" = colMeans(agreement[1:5, ])), 2L))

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
                   function(size) rowMeans(replicate(3L, assess(size)))), 2L))
