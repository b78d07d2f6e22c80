# The default prior and the learned one: the coverage of 90% intervals.

wheel_edges <- function(p) {
  rbind(star_edges(p), band_edges(p - 1L, 1L), c(1L, p - 1L))
}

random_edges <- function(p, degree) {
  igraph::as_edgelist(igraph::sample_pa(p, m = degree / 2, directed = FALSE))
}

coverage <- function(sigma, n) {
  x <- normal_rows(n, sigma)
  sapply(c("conjugate", "learned"), function(prior) {
    fit <- quietly(cgw_fit(x, sigma != 0, prior = prior, chains = 2L, iter = 400L, warmup = 200L))
    limits <- confint(fit, level = 0.9)
    is_free <- sigma != 0 & lower.tri(sigma, diag = TRUE)
    is_covered <- limits[, 1L] < sigma[is_free] & sigma[is_free] < limits[, 2L]
    tapply(is_covered, ifelse(diag(nrow(sigma))[is_free] == 1, "variances", "covariances"), mean)
  })
}

assess <- function(label, truth, n, times) {
  found <- 100 * rowMeans(replicate(times, coverage(truth(), n)), dims = 2L)
  report(paste0(label, ", n = ", n), "variances", found["variances", 1L], "->",
         found["variances", 2L], "; covariances", found["covariances", 1L], "->",
         found["covariances", 2L])
}

for (band in list(c(3, 0.9), c(3, 0.6), c(8, 0.9), c(8, 0.6), c(8, 0.15))) {
  sigma <- stats::toeplitz(c(1, band[[2L]] * pmax(0, 1 - 1:39 / (band[[1L]] + 1))))
  assess(paste0("Band of width ", band[[1L]], ", r = ", band[[2L]]), function() sigma, 30L, 40L)
}
graphs <- list("7 by 7 grid" = grid_edges(7L), "Wheel of 40" = wheel_edges(40L),
               "Scale-free, 50 vertices" = random_edges(50L, 4L))
for (name in names(graphs)) for (n in c(25L, 100L)) {
  assess(name, function() random_correlation(graphs[[name]], max(graphs[[name]])), n, 12L)
}
