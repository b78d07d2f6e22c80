# The held-out score on public data, against the peers. Each figure is a mean over ten splits.

returns <- clean_stocks()
sets <- list(
  bfi = list(x = stats::na.omit(psych::bfi[1:25]), n = 100L),
  stocks = list(x = returns[, 1:100], n = 250L),
  genes = list(x = genes(), n = 45L),
  ALL = list(x = leukaemia(150L), n = 96L),
  golub = list(x = t(load_data("golub", "multtest"))[, 1:80], n = 28L),
  judges = list(x = datasets::USJudgeRatings, n = 30L),
  # This played no part in choosing any setting.
  other_stocks = list(x = returns[, 201:240], n = 60L)
)
peers <- list(linear = linear_shrinkage, nonlinear = nonlinear_shrinkage, poet = poet,
              factor = factor_analysis)

assess <- function(rows) {
  lasso_time <- system.time(lasso <- graphical_lasso(rows$train))[["elapsed"]]
  time <- system.time(found <- quietly(cgw(rows$train, seed = 1L)))
  estimates <- c(
    lapply(peers, function(peer) peer(rows$train)),
    list(glasso = lasso, cgw = coef(found),
         complete = coef(quietly(cgw_fit(rows$train, "complete", prior = "learned", chains = 2L,
                                         iter = 50L, warmup = 50L, seed = 1L))))
  )
  scores <- vapply(estimates, score, 0, rows$test)
  c(scores, seconds = time[["elapsed"]], lasso_seconds = lasso_time, factors = found$factors,
    edges = nrow(found$graph$edges))
}

splits <- 10L
results <- lapply(sets, function(set) {
  sapply(seq_len(splits), function(seed) assess(split_rows(set$x, set$n, seed)))
})
print(round(t(sapply(results, rowMeans)), 3L))

# All methods share each split, so their differences are paired. The error is that of the choice of
# splits, on these data.
cat("The lead of cgw() over the best peer, with standard errors\n")
print(t(vapply(results, function(scores) {
  error <- function(values) stats::sd(values) / sqrt(splits)
  rivals <- c(names(peers), "glasso")
  best <- rivals[[which.max(rowMeans(scores[rivals, ]))]]
  lead <- scores["cgw", ] - scores[best, ]
  c(best = best, round(c(lead = mean(lead), error = error(lead), of_cgw = error(scores["cgw", ]),
                         largest_of_peers = max(apply(scores[rivals, ], 1L, error))), 4L))
}, character(5L))), quote = FALSE)
