# Graphs that are not decomposable: growth with size.

extra_edges <- function(p) {
  rbind(tree_edges(p), matrix(sample(p, 0.04 * p), ncol = 2L))
}

graphs <- list("Lattice five wide" = function(p) grid_edges(5L, p / 5L),
               "Tree with 2% extra edges" = extra_edges)
for (name in names(graphs)) {
  problems <- lapply(c(500L, 5000L), function(p) {
    list(x = noise(100L, p), graph = cgw_graph(graphs[[name]](p)))
  })
  times <- replicate(7L, vapply(problems, function(problem) {
    sweep_seconds(problem$x, problem$graph, 2e5 / ncol(problem$x))
  }, 0))
  tiny <- list(x = noise(100L, 4L), graph = grid_edges(2L))
  peaks <- vapply(c(list(tiny), problems), function(one) {
    in_process(function(one) {
      cgw::cgw_fit(one$x, one$graph, iter = 2L, warmup = 2L)$method
    }, one)$megabytes
  }, 0)
  report(paste0(name, ", p = 500 and 5,000"), 1e3 * row_medians(times)[[1L]], "and",
         1e3 * row_medians(times)[[2L]], "ms; ratio", describe_spread(times[2L, ] / times[1L, ]),
         "; further memory", peaks[[2L]] - peaks[[1L]], "and", peaks[[3L]] - peaks[[1L]], "MB")
}
