# All 12,625 genes of the ALL data, on a spanning forest of their strong correlations.

x <- t(Biobase::exprs(load_data("ALL", "ALL")))
edges <- strong_forest(x)

# A fresh process, so that its peak memory is that of the fit.
found <- callr::r(function(x, edges) {
  options(cgw.threads = 2L)
  fit_time <- system.time(fit <- suppressWarnings(cgw::cgw_fit(x, edges, seed = 1L)))
  status <- grep("VmHWM", readLines("/proc/self/status"), value = TRUE)
  summary_time <- system.time(table <- summary(fit))
  list(
    fit = fit_time[["elapsed"]], summary = summary_time[["elapsed"]], table = table,
    peak = 1024 * as.numeric(gsub("[^0-9]", "", status)) / 1e6, draws = 8 * length(fit$draws) / 1e6
  )
}, list(x, edges))

report("Graph", nrow(edges), "edges")
report("Default fit", found$fit, "s; summary()", found$summary, "s")
report("Peak memory of the process", found$peak, "MB for", found$draws, "MB of draws")
rhat <- found$table$rhat
report("R-hat", "median", sprintf("%.3f,", stats::median(rhat)), "largest", max(rhat), "with",
       sum(rhat > 1.01), "of", length(rhat), "above 1.01 and", sum(rhat > 1.1), "above 1.1")
ess <- pmin(found$table$ess_bulk, found$table$ess_tail)
report("Effective sample size", "median", stats::median(ess), "least", min(ess))
