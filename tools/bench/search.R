# The graph search: accuracy against thresholding, calibration, mixing and time.

sparse_truth <- function(p) {
  pairs <- which(upper.tri(diag(p)), arr.ind = TRUE)
  random_correlation(pairs[sample(nrow(pairs), round(1.25 * p)), ], p, floor = 0.05)
}

# Blocks of five, with correlations from 0.5 to 0.9 in size.
block_truth <- function(p) {
  loadings <- stats::runif(p, 0.7, 0.95) * sample(c(-1, 1), p, TRUE)
  block <- (seq_len(p) - 1L) %/% 5L
  tcrossprod(loadings) * outer(block, block, `==`) + diag(1 - loadings^2)
}

trial <- function(sigma, n) {
  x <- normal_rows(n, sigma)
  upper <- upper.tri(sigma)
  truth <- sigma[upper] != 0
  search <- quietly(cgw_search(x, chains = 2L))
  p_values <- stats::pbeta(stats::cor(x)[upper]^2, 1 / 2, (n - 2) / 2, lower.tail = FALSE)
  passed <- stats::p.adjust(p_values, "BH") < 0.05
  mask <- replace(0 * sigma, upper, passed)
  f1 <- function(found) 2 * sum(found & truth) / (sum(found) + sum(truth))
  list(
    scores = c(
      f1(search$inclusion[upper] > 0.5), f1(passed), norm(coef(search) - sigma, "F"),
      norm(stats::cov(x) * (mask + t(mask) + diag(nrow(sigma))) - sigma, "F")
    ),
    edges = data.frame(probability = search$inclusion[upper], truth)
  )
}

for (family in c("sparse", "block")) {
  edges <- NULL
  for (p in c(30L, 100L)) for (n in c(100L, 400L)) {
    trials <- replicate(if (p == 30L) 20L else 5L, trial(get(paste0(family, "_truth"))(p), n),
                        FALSE)
    scores <- rowMeans(sapply(trials, `[[`, "scores"))
    report(paste0(family, ", p = ", p, ", n = ", n), "F1", scores[1L], "against", scores[2L],
           "; Frobenius error", scores[3L], "against", scores[4L])
    edges <- do.call(rbind, c(list(edges), lapply(trials, `[[`, "edges")))
  }
  bins <- cut(edges$probability, c(0, 0.05, 0.25, 0.5, 0.75, 0.95, 1), include.lowest = TRUE)
  print(round(sapply(split(edges, bins), function(bin) c(colMeans(bin), pairs = nrow(bin))), 3L))
}

variants <- list(
  "single edges" = c(FALSE, FALSE, FALSE), "and sets" = c(TRUE, FALSE, FALSE),
  "and cliques" = c(TRUE, TRUE, FALSE), "and the warm start (default)" = c(TRUE, TRUE, TRUE)
)
for (name in names(variants)) {
  moves <- as.list(stats::setNames(variants[[name]], c("sets", "cliques", "warm_start")))
  withr::with_options(list(cgw.internal.search_moves = moves), {
    time <- system.time(runs <- replicate(4L, quietly(cgw_search(genes())), simplify = FALSE))
  })
  apart <- utils::combn(runs, 2L, function(pair) {
    sum(abs(pair[[1L]]$inclusion - pair[[2L]]$inclusion) > 0.5) / 2
  })
  report(paste("100 genes,", name), "runs differ on at most", max(apart), "edges, their chains on",
         mean(sapply(runs, `[[`, "disputed")), "; mean size", mean(sapply(runs, `[[`, "sizes")),
         ";",
         1e3 * time[["elapsed"]] * 2 / (4 * 4 * 1500), "ms a sweep")
}

time <- system.time(search <- quietly(cgw_search(stocks())))
report("452 stocks", time[["elapsed"]], "s;", mean(search$sizes), "edges a sweep,",
       nrow(search$graph$edges), "in the median graph,", search$disputed, "disputed")
