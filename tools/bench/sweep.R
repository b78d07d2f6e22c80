# One sweep of the block sampler: against the plain and the dense form, and as p grows.

dense_sweep <- function(L, U, alpha, later) {
  p <- nrow(L)
  unit <- diag(p)
  N <- forwardsolve(L, unit)
  D <- rowSums((N %*% U) * N) / 2 / stats::rgamma(p, alpha / 2 - 1)
  for (v in rev(seq_len(p - 1L))) {
    P <- later[[v]]
    own <- forwardsolve(L, unit[, v], transpose = TRUE)
    omega <- t(forwardsolve(L, forwardsolve(L, unit[, P, drop = FALSE]) / D, transpose = TRUE))
    pulled <- U %*% own
    root <- chol(sum(own * pulled) * omega[, P, drop = FALSE])
    step <- backsolve(root, omega %*% pulled, transpose = TRUE) + stats::rnorm(length(P))
    L[P, v] <- L[P, v] + backsolve(root, step)
  }
  L
}

edges <- band_edges(100L, 3L)
x <- normal_rows(100L, random_correlation(edges, 100L))
later <- split(edges[, 2L], edges[, 1L])
U <- crossprod(x) + diag(100L)
L <- dense_sweep(diag(100L), U, 110, later)
dense <- seconds(function() dense_sweep(L, U, 110, later), 15L)
fast <- stats::median(replicate(5L, sweep_seconds(x, edges, 2e4)))
report("Band of width 3, p = n = 100", 1e6 * fast, "us;", dense / fast, "times the dense form")

graphs <- list(band = function(p) band_edges(p, 3L), tree = tree_edges, star = star_edges)
for (name in names(graphs)) {
  problems <- lapply(10^(3:5), function(p) {
    list(x = noise(100L, p), graph = cgw_graph(graphs[[name]](p)))
  })
  time_of <- function(problem) sweep_seconds(problem$x, problem$graph, 2e6 / ncol(problem$x))
  # The sizes take turns and get equal work, so that drift in the machine's speed favours none.
  times <- replicate(3L, c(
    vapply(problems, time_of, 0),
    withr::with_options(list(cgw.internal.plain_sweep = TRUE), time_of(problems[[1L]]))
  ))
  time <- 1e3 * row_medians(times)
  report(paste0("A ", name, " at p = 1,000, 10,000, 100,000"), time[1L], time[2L], time[3L],
         "ms; steps of", time[2L] / time[1L], "and", time[3L] / time[2L], "; the plain sweep takes",
         time[4L] / time[1L], "times as long")
}

x <- noise(100L, 1000L)
gappy <- replace(x, stats::runif(length(x)) < 0.1, NA)
band <- cgw_graph(band_edges(1000L, 3L))
ratios <- replicate(7L, sweep_seconds(gappy, band, 500L) / sweep_seconds(x, band, 2000L))
report("The band with 10% of cells missing", describe_spread(ratios), "complete sweeps")
