# The evidence, and maximum likelihood against ggm.

time <- system.time(evidence <- cgw_evidence(genes(), band_edges(100L, 2L), prior = "conjugate",
                                             tol = 0.1))
report("Evidence, 100 genes on a band of width 2", time[["elapsed"]], "s for",
       sprintf("%.2f", evidence), "with a standard error of", attr(evidence, "se"))

x <- normal_rows(250L, 0.3 + 0.7 * diag(30L))
for (prior in c("conjugate", "learned")) {
  time <- system.time(table <- cgw_compare(x, c("complete", "empty"), prior = prior))
  report(paste0("30 variables correlated 0.3, ", prior), table$graph[[1L]], "wins by",
         -table$log_bf[[2L]], "with standard errors up to", max(table$se), "in",
         time[["elapsed"]], "s")
}

versus_ggm <- function(label, edges) {
  x <- scale(normal_rows(200L, random_correlation(edges, 100L)))
  colnames(x) <- paste0("v", 1:100)
  adjacency <- as.matrix(cgw_graph(edges, vertices = colnames(x)))
  ours <- function() cgw_mle(x, adjacency, threads = 1L)
  theirs <- function() ggm::fitCovGraph(adjacency, stats::cov(x) * 199 / 200, 200L)
  best <- coef(cgw_mle(x, adjacency, tol = 1e-13))
  # The two take turns, so that a busy spell on the machine slows both.
  times <- replicate(9L, c(seconds(ours, 9L), seconds(theirs, 1L)))
  report(label, 1e3 * stats::median(times[1L, ]), "ms,",
         stats::median(times[2L, ] / times[1L, ]), "times ggm; errors",
         max(abs(coef(ours()) - best)), "and", max(abs(theirs()$Shat - best)))
}

versus_ggm("Maximum likelihood, band of width 3", band_edges(100L, 3L))
versus_ggm("Maximum likelihood, 10 by 10 grid", grid_edges(10L))
