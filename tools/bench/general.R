# Graphs that are not decomposable: growth with size, and speed against cgw 0.1.0.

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

# The released sampler would take 20 minutes for as many draws, so it runs a twentieth as long.
edges <- grid_edges(30L)
x <- normal_rows(100L, random_correlation(edges, 900L))
speed <- function(x, edges, iter) {
  time <- system.time(fit <- cgw::cgw_fit(x, edges, iter = iter, warmup = iter, chains = 2L))
  table <- summary(fit)
  c(seconds = time[["elapsed"]], least = min(table$ess_bulk), draws = 2 * iter)
}
now <- in_process(speed, x, edges, 1000L)$value
before <- in_process(speed, x, edges, 50L, is_released = TRUE)$value
report("30 by 30 lattice", now[["seconds"]], "s for a least ESS of", now[["least"]], "in",
       now[["draws"]], "draws")
report("The same in cgw 0.1.0", before[["seconds"]], "s for", before[["draws"]], "draws")
# So few draws cannot give a least ESS, so each of them counts as independent.
report("ESS a second", "at least",
       now[["least"]] / now[["seconds"]] / (before[["draws"]] / before[["seconds"]]),
       "times that of cgw 0.1.0")
