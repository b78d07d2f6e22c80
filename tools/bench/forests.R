# Near copies: whole genomes and share prices, on a spanning forest of their strong correlations.

sets <- list(ALL = leukaemia(), Golub = t(load_data("golub", "multtest")),
             "1,500 genes of ALL" = leukaemia(1500L),
             "Monthly prices" = log(load_data("stockdata", "huge")$data[seq(1L, 1258L, 21L), ]))
for (name in names(sets)) {
  edges <- strong_forest(sets[[name]])
  runs <- vapply(seq_len(if (name == "ALL") 3L else 10L), function(seed) {
    run <- timed(cgw_fit(unname(sets[[name]]), edges, seed = seed))
    table <- summary(run$value)
    c(run$seconds, max(table$rhat), least_ess(table)[["either"]])
  }, numeric(3L))
  report(name, nrow(edges), "edges,", stats::median(runs[1L, ]), "s; largest R-hat",
         describe_spread(runs[2L, ]), "; least ESS", describe_spread(runs[3L, ]))
}

# Short paths, on which the move between modes is most of the work.
for (correlation in c(0.3, 0.99)) {
  x <- normal_rows(500L, blocks_of(6L, 5L, correlation))
  edges <- band_edges(30L, 1L)[-5L * (1:5), ]
  run <- timed(cgw_fit(x, edges, seed = 1L))
  report(paste("Six paths of five, correlated", correlation), run$seconds, "s; largest R-hat",
         max(summary(run$value)$rhat))
}
