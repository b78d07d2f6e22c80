# The same posterior in Stan. Both sides run four chains of 1,000 after 1,000 on two cores.

# Debian keeps Boost's headers outside the BH package.
boost <- if (!dir.exists(system.file("include", package = "BH"))) "/usr/include"
model <- rstan::stan_model("model.stan", boost_lib = boost)

# The graph's vertices must be in their elimination order.
versus_stan <- function(label, S, n, graph) {
  p <- nrow(S)
  edges <- graph$edges[order(graph$edges[, 2L]), ]
  ours <- function() cgw_fit(S = S, n = n, graph = graph)
  our_seconds <- seconds(ours, 15L)
  our_ess <- stats::median(replicate(5L, least_ess(ours())))

  data <- list(
    p = p, m = nrow(edges), early = edges[, 1L], late = edges[, 2L],
    root = t(chol((n - 1) * S + diag(diag(S)))), alpha = 2 * tabulate(edges[, 2L], p) + 5 + n - 1
  )
  # Stan's default start is far too wide for L, so it gets one that helps it.
  start <- function() list(l = stats::rnorm(nrow(edges), 0, 0.05), d = diag(S))
  their_seconds <- system.time(
    theirs <- rstan::sampling(model, data, pars = "sigma", init = start, cores = 2L, refresh = 0L)
  )[["elapsed"]]
  table <- posterior::summarise_draws(
    as.array(theirs, "sigma"), "mean", "mcse_mean", "ess_bulk", "ess_tail"
  )
  their_ess <- as.double(min(table$ess_bulk, table$ess_tail))

  long <- coef(cgw_fit(S = S, n = n, graph = graph, iter = 1e5, keep_draws = FALSE))
  gap <- abs(c(diag(long), long[edges]) - as.double(table$mean)) / as.double(table$mcse_mean)
  report(paste0(label, ": cgw"), our_seconds, "s, least ESS", our_ess)
  report(paste0(label, ": Stan"), their_seconds, "s, least ESS", their_ess)
  report(paste0(label, ": ESS a second"), our_ess / our_seconds / (their_ess / their_seconds),
         "times Stan; the", length(gap), "means differ by at most", max(gap), "standard errors")
}

edges <- band_edges(100L, 3L)
x <- normal_rows(100L, random_correlation(edges, 100L))
versus_stan("Band of width 3, p = n = 100", stats::cov(x), 100L, cgw_graph(edges))
versus_stan("Yeast", yeast$S, yeast$n, yeast$graph)
