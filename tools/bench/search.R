# The search on known truths: against cgw 0.1.0, against thresholding, and its calibration.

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
  before <- rowMeans(mapply(accuracy, in_process(search_each, sets, is_released = TRUE)$value,
                            truths))
  report(paste0("Sparse, p = ", p, ", n = ", n), "F1", now[1L], "against", before[1L],
         "; Frobenius error", now[2L], "against", before[2L])
  edges <- rbind(edges, do.call(rbind, Map(function(one, sigma) {
    data.frame(probability = one$inclusion[upper.tri(sigma)], truth = sigma[upper.tri(sigma)] != 0)
  }, found, truths)))
}
bins <- cut(edges$probability, c(0, 0.05, 0.25, 0.5, 0.75, 0.95, 1), include.lowest = TRUE)
print(round(sapply(split(edges, bins), function(bin) c(colMeans(bin), pairs = nrow(bin))), 3L))

planted <- replicate(10L, {
  ends <- matrix(sample(60L, 40L), 20L)
  psi <- replace(diag(60L), rbind(ends, ends[, 2:1]), 0.5)
  x <- normal_rows(150L, tcrossprod(0.6 * noise(60L, 3L)) + psi)
  found <- quietly(cgw_search(x, factors = "auto"))
  hits <- sum(as.matrix(found$graph)[ends])
  c(hits, nrow(found$graph$edges) - hits, found$factors)
})
report("Three factors and 20 edges, p = 60, n = 150", mean(planted[1L, ]), "found,",
       mean(planted[2L, ]), "false, with", mean(planted[3L, ]), "factors")

for (size in c(5L, 10L)) {
  errors <- replicate(5L, {
    # Correlations from 0.5 to 0.9 in size.
    loadings <- stats::runif(100L, 0.7, 0.95) * sample(c(-1, 1), 100L, TRUE)
    block <- (0:99) %/% size
    sigma <- tcrossprod(loadings) * outer(block, block, `==`) + diag(1 - loadings^2)
    x <- normal_rows(100L, sigma)
    c(norm(coef(quietly(cgw_search(x, factors = "auto"))) - sigma, "F"),
      norm(thresholding(x) - sigma, "F"))
  })
  report(paste0("Blocks of ", size, ", p = n = 100"), "Frobenius error", mean(errors[1L, ]),
         "against thresholding's", mean(errors[2L, ]))
}

variants <- list("single edges" = list(sets = FALSE, cliques = FALSE, warm_start = FALSE),
                 "all moves" = list())
for (name in names(variants)) {
  withr::with_options(list(cgw.internal.search_moves = variants[[name]]), {
    runs <- replicate(3L, quietly(cgw_search(genes())), simplify = FALSE)
  })
  report(paste("100 genes without factors,", name), mean(sapply(runs, `[[`, "disputed")),
         "disputed; mean size", mean(sapply(runs, `[[`, "sizes")))
}
