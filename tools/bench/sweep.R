# One sweep of the block sampler: against the dense form in R, as p grows, and against the peak
# rate.

# The difference of two fits, so that reading the data does not count. The problems, in the rows,
# take turns and get equal work, so that drift in the machine's speed favours none.
sweep_seconds <- function(problems, rounds = 25L, visits = 5e6) {
  one_sweep <- function(problem) {
    time <- function(thin) {
      # Otherwise a small problem would pay for the garbage of the large one before it.
      gc()
      seconds(function() {
        cgw_fit(problem$x, problem$graph, method = "gibbs", chains = 1, iter = 1, warmup = 0,
                thin = thin)
      }, 1L)
    }
    sweeps <- visits / ncol(problem$x)
    (time(sweeps + 1) - time(1)) / sweeps
  }
  rbind(replicate(rounds, vapply(problems, one_sweep, 0)))
}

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

peak_flops <- function() {
  folder <- withr::local_tempdir()
  file.copy("peak.c", folder)
  withr::local_dir(folder)
  withr::local_envvar(PKG_CFLAGS = if (R.version$arch == "x86_64") "-mavx2 -mfma" else "")
  system2(file.path(R.home("bin"), "R"), c("CMD", "SHLIB", "peak.c"), stdout = FALSE)
  dyn.load(paste0("peak", .Platform$dynlib.ext))
  1e8 * 12 * 4 * 2 / seconds(function() .C("multiply_add", 100000000L, 1))
}

edges <- band_edges(100L, 3L)
x <- normal_rows(100L, random_correlation(edges, 100L))
later <- split(edges[, 2L], edges[, 1L])
U <- crossprod(x) + diag(100L)
L <- dense_sweep(diag(100L), U, 110, later)
dense <- seconds(function() dense_sweep(L, U, 110, later), 15L)
fast <- stats::median(sweep_seconds(list(list(x = x, graph = cgw_graph(edges))), 5L))
report("Band of width 3, p = n = 100", 1e6 * fast, "us;", dense / fast, "times the dense form")

# Each variable sums four neighbouring ones of noise. Such a band is close to singular, so the sweep
# finds few terms too small to matter.
moving_sums <- function(n, p) {
  x <- noise(n, p + 3L)
  Reduce(`+`, lapply(0:3, function(lag) x[, lag + seq_len(p)]))
}

time_sizes <- function(edges, rows = noise) {
  sweep_seconds(lapply(10^(3:5), function(p) list(x = rows(100L, p), graph = cgw_graph(edges(p)))))
}

band <- function(p) band_edges(p, 3L)
times <- list(band = time_sizes(band), tree = time_sizes(tree_edges), star = time_sizes(star_edges),
              `strong band` = time_sizes(band, moving_sums))
for (name in names(times)) {
  time <- 1e3 * row_medians(times[[name]])
  step <- function(i) describe_spread(times[[name]][i + 1L, ] / times[[name]][i, ], c(0.25, 0.75))
  report(paste0("A ", name, " at p = 1,000, 10,000, 100,000"), time[1L], time[2L], time[3L],
         "ms; steps of", step(1L), "and", step(2L))
}

# A vertex of the band needs 13 passes of multiply-adds over its 100 rows.
rate <- 2 * 13 * 100 * 1000 / stats::median(times$band[1L, ])
peak <- peak_flops()
report("Band at p = 1,000", rate / 1e9, "GFLOP/s,", 100 * rate / peak, "% of the peak of",
       peak / 1e9)
