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
