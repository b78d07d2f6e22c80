# The same posterior in Stan. Both sides run four chains of 1,000 after 1,000 on two cores.

# Debian keeps Boost's headers outside the BH package.
boost <- if (!dir.exists(system.file("include", package = "BH"))) "/usr/include"
# Eigen must align memory as in Debian's build of rstan, or the two crash on each other's vectors.
flags <- "-O3 -march=native -DEIGEN_MAX_ALIGN_BYTES=16 -DEIGEN_MALLOC_ALREADY_ALIGNED=1"
files <- c(decomposable = "model.stan", general = "general.stan")
models <- parallel::mclapply(files, function(file) {
  withr::with_makevars(c(CXX14FLAGS = flags), rstan::stan_model(file, boost_lib = boost))
})

# One run: its time, its least effective sample sizes, and each entry's mean and standard error.
run_stan <- function(S, n, graph, edges, metric) {
  p <- nrow(S)
  prior <- quietly(cgw_fit(S = S, n = n, graph = graph, iter = 1L, warmup = 0L))$prior
  data <- list(
    p = p, m = nrow(edges), early = edges[, 1L], late = edges[, 2L],
    root = t(chol((n - 1) * S + diag(prior$U))), alpha = prior$shape + n - 1,
    c = prior$shape[[1L]] + n - 1
  )
  model <- models[[if (graph$decomposable) "decomposable" else "general"]]
  # Stan's default start is far too wide for L, so it gets one that helps it.
  start <- function() list(l = stats::rnorm(nrow(edges), 0, 0.05), d = diag(S))
  time <- system.time(fit <- rstan::sampling(
    model, data, pars = "sigma", init = start, cores = 2L, refresh = 0L,
    control = list(metric = metric)
  ))
  # That call ends by computing effective sample sizes, which cgw leaves to summary().
  time <- time - system.time(rstan:::throw_sampler_warnings(fit))
  table <- posterior::summarise_draws(
    as.array(fit, "sigma"), "mean", "mcse_mean", "ess_bulk", "ess_tail"
  )
  list(seconds = time[["elapsed"]], ess = least_ess(table), mean = as.double(table$mean),
       error = as.double(table$mcse_mean))
}

# The graph's vertices must be in their elimination order. The machine's speed drifts, so cgw is
# timed just before and just after each of Stan's runs. The mean counts its garbage collections.
versus_stan <- function(label, S, n, graph, metric, rounds = 3L, calls = 30L) {
  edges <- graph$edges[order(graph$edges[, 2L]), ]
  ours <- function() cgw_fit(S = S, n = n, graph = graph)
  our_times <- function() system.time(for (call in 1:calls) ours(), gcFirst = FALSE) / calls
  our_ess <- row_medians(replicate(9L, least_ess(summary(ours()))))
  runs <- replicate(rounds, simplify = FALSE, {
    before <- our_times()
    theirs <- run_stan(S, n, graph, edges, metric)
    time <- (before + our_times()) / 2
    c(theirs, ours = time[["elapsed"]], cores = cores_busy(time))
  })
  each <- function(name) vapply(runs, `[[`, runs[[1L]][[name]], name)
  ratios <- function(kind) {
    describe_spread(our_ess[[kind]] / each("ours") / (each("ess")[kind, ] / each("seconds")))
  }
  report_side <- function(side, times, ess) {
    report(paste0(label, ": ", side), stats::median(times), "s, least ESS", ess[["either"]],
           "; bulk", ess[["bulk"]], "and tail", ess[["tail"]])
  }
  long <- coef(cgw_fit(S = S, n = n, graph = graph, iter = 2e4, keep_draws = FALSE))
  gap <- rowSums(c(diag(long), long[edges]) - each("mean")) / sqrt(rowSums(each("error")^2))
  report_side("cgw", each("ours"), our_ess)
  # A round far below the others is one in which the host took a core away.
  report(paste0(label, ": cores busy in cgw"), describe_spread(each("cores")))
  report_side("Stan", each("seconds"), row_medians(each("ess")))
  report(paste0(label, ": ESS a second"), ratios("either"), "times Stan; by bulk ESS alone,",
         ratios("bulk"))
  report(paste0(label, ": means"), "all", length(gap), "within", max(abs(gap)),
         "standard errors; root mean square", sqrt(mean(gap^2)))
}

edges <- band_edges(100L, 3L)
x <- normal_rows(100L, random_correlation(edges, 100L))
# Each has the metric that serves Stan better.
versus_stan("Band of width 3, p = n = 100", stats::cov(x), 100L, cgw_graph(edges), "diag_e")
versus_stan("Yeast", yeast$S, yeast$n, yeast$graph, "dense_e")
edges <- grid_edges(10L)
x <- normal_rows(100L, random_correlation(edges, 100L))
versus_stan("10 by 10 lattice, n = 100", stats::cov(x), 100L, cgw_graph(edges), "diag_e", 1L, 3L)
