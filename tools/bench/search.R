# The search without factors on sparse truths, and the calibration of its probabilities.

sparse_truth <- function(p) {
  pairs <- which(upper.tri(diag(p)), arr.ind = TRUE)
  random_correlation(pairs[sample(nrow(pairs), round(1.25 * p)), ], p, floor = 0.05)
}

search_each <- function(sets) {
  lapply(sets, function(x) {
    found <- cgw::cgw_search(x, chains = 2L, iter = 500L, warmup = 250L, seed = 1L)
    list(inclusion = found$inclusion, covariance = stats::coef(found))
  })
}

accuracy <- function(found, sigma) {
  is_edge <- sigma[upper.tri(sigma)] != 0
  is_found <- found$inclusion[upper.tri(sigma)] > 0.5
  c(2 * sum(is_found & is_edge) / sum(is_found, is_edge), norm(found$covariance - sigma, "F"))
}

edges <- NULL
for (p in c(30L, 100L)) for (n in c(100L, 400L)) {
  truths <- replicate(if (p == 30L) 20L else 5L, sparse_truth(p), simplify = FALSE)
  sets <- lapply(truths, normal_rows, n = n)
  found <- quietly(search_each(sets))
  now <- rowMeans(mapply(accuracy, found, truths))
  report(paste0("Sparse, p = ", p, ", n = ", n), "F1", now[1L], "; Frobenius error", now[2L])
  edges <- rbind(edges, do.call(rbind, Map(function(one, sigma) {
    data.frame(probability = one$inclusion[upper.tri(sigma)], truth = sigma[upper.tri(sigma)] != 0)
  }, found, truths)))
}
bins <- cut(edges$probability, c(0, 0.05, 0.25, 0.5, 0.75, 0.95, 1), include.lowest = TRUE)
print(round(sapply(split(edges, bins), function(bin) c(colMeans(bin), pairs = nrow(bin))), 3L))

variants <- list("single edges" = list(sets = FALSE, cliques = FALSE, warm_start = FALSE),
                 "all moves" = list())
for (name in names(variants)) {
  withr::with_options(list(cgw.internal.search_moves = variants[[name]]), {
    runs <- replicate(3L, quietly(cgw_search(genes())), simplify = FALSE)
  })
  report(paste("100 genes without factors,", name), mean(sapply(runs, `[[`, "disputed")),
         "disputed; mean size", mean(vapply(runs, function(run) mean(run$sizes), 0)))
}
