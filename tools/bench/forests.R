# Whole genomes, on a spanning forest of their strong correlations.

# Near copies on a path make two modes: either edge can hold their correlation, but not both.
# Joining each such group into a clique removes the choice.
with_copies_joined <- function(x, edges) {
  z <- scale(x) / sqrt(nrow(x) - 1)
  is_close <- abs(colSums(z[, edges[, 1L]] * z[, edges[, 2L]])) > 0.85
  groups <- igraph::components(igraph::make_graph(c(t(edges[is_close, ])), ncol(x), FALSE))
  cliques <- Filter(function(set) length(set) > 2L, split(seq_len(ncol(x)), groups$membership))
  rbind(edges, do.call(rbind, lapply(cliques, function(set) t(utils::combn(set, 2L)))))
}

assess <- function(label, x, edges) {
  run <- in_process(function(x, edges) {
    time <- system.time(fit <- cgw::cgw_fit(x, edges, seed = 1L))
    list(seconds = time[["elapsed"]], table = summary(fit))
  }, unname(x), edges)
  table <- run$value$table
  report(label, nrow(edges), "edges,", run$value$seconds, "s,", run$megabytes, "MB; largest R-hat",
         max(table$rhat), "with", sum(table$rhat > 1.05), "of", nrow(table),
         "above 1.05; least ESS", least_ess(table)[["either"]])
}

sets <- list(ALL = leukaemia(), Golub = t(load_data("golub", "multtest")))
for (name in names(sets)) {
  edges <- strong_forest(sets[[name]])
  assess(paste0(name, ", forest"), sets[[name]], edges)
  assess(paste0(name, ", near copies joined"), sets[[name]],
         with_copies_joined(sets[[name]], edges))
}
