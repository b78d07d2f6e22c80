# The default prior on graphs that are not decomposable: bias, error and coverage of 90% intervals.

wheel_edges <- function(p) {
  rbind(star_edges(p), band_edges(p - 1L, 1L), c(1L, p - 1L))
}

random_edges <- function(p, degree) {
  igraph::as_edgelist(igraph::sample_pa(p, m = degree / 2, directed = FALSE))
}

assess <- function(edges, n) {
  graph <- cgw_graph(edges)
  p <- length(graph$vertices)
  sigma <- random_correlation(edges, p)
  x <- normal_rows(n, sigma)
  # The alternative has c = 2 * (largest degree) + 5, under which every prior mean exists.
  deltas <- list(default = NULL, alternative = 2 * max(tabulate(edges)) + 5 - 2 * p)
  sapply(deltas, function(delta) {
    fit <- quietly(cgw_fit(x, graph, delta = delta, chains = 2L, iter = 400L, warmup = 200L))
    table <- summary(fit, prob = 0.9)
    truth <- sigma[cbind(as.integer(table$row), as.integer(table$col))]
    covered <- table$lower < truth & truth < table$upper
    is_edge <- table$row != table$col
    c(
      variance = mean(table$mean[!is_edge]),
      slope = sum((table$mean * truth)[is_edge]) / sum(truth[is_edge]^2),
      error = sqrt(mean((table$mean - truth)^2)),
      cover_variances = mean(covered[!is_edge]), cover_edges = mean(covered[is_edge])
    )
  })
}

graphs <- list("7 by 7 grid" = grid_edges(7L), "wheel of 40" = wheel_edges(40L),
               "scale-free, 50 vertices" = random_edges(50L, 4L))
for (name in names(graphs)) for (n in c(25L, 100L)) {
  cat(name, "with n =", n, "\n")
  print(round(t(rowMeans(replicate(20L, assess(graphs[[name]], n)), dims = 2L)), 2L))
}
