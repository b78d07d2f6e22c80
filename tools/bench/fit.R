# Whole fits: threads, exact draws and hubs.

x <- noise(100L, 1000L)
band <- cgw_graph(band_edges(1000L, 3L))
for (chains in 4:3) {
  # The two settings take turns to go first, so that drift in the machine's speed favours neither.
  times <- vapply(1:7, function(round) {
    threads <- if (round %% 2L == 0L) 2:1 else 1:2
    vapply(threads, function(threads) {
      time <- system.time(cgw_fit(x, band, chains = chains, threads = threads), gcFirst = FALSE)
      c(time[["elapsed"]], cores_busy(time))
    }, c(0, 0))[, threads]
  }, matrix(0, 2L, 2L, dimnames = list(c("wall", "cores"), NULL)))
  report(paste(chains, "chains on a band, p = 1,000"), stats::median(times["wall", 2L, ]),
         "s on two threads,",
         describe_spread(times["wall", 1L, ] / times["wall", 2L, ], c(0.25, 0.75)),
         "times as fast as one, with", stats::median(times["cores", 2L, ]), "cores busy")
}

U <- crossprod(noise(200L, 100L))
complete <- cgw_graph(matrix(1, 100L, 100L))
ours <- seconds(function() rcgw(1000L, complete, U, delta = 11, threads = 1L))
theirs <- seconds(function() {
  draws <- stats::rWishart(1000L, 110, chol2inv(chol(U)))
  for (i in 1:1000) draws[, , i] <- chol2inv(chol(draws[, , i]))
})
report("1,000 exact draws, complete graph, p = 100", ours, "s on one thread,", theirs / ours,
       "times as fast as rWishart and chol2inv")

x <- noise(100L, 10001L)
star <- seconds(function() quietly(cgw_fit(x, star_edges(10001L))), 1L)
path <- seconds(function() cgw_fit(x, band_edges(10001L, 1L)), 1L)
report("A star with 10,000 leaves", star, "s,", star / path, "times a path's", path, "s")

x <- noise(100L, 3001L)
uneven <- x * rep(replace(rep(1, 3001L), 5L, 1e4), each = 100L)
times <- vapply(list(x, uneven), function(x) {
  seconds(function() quietly(cgw_fit(x, star_edges(3001L), U = 1)), 3L)
}, 0)
report("A star with one leaf in huge units, U = 1", times[[2L]] / times[[1L]], "times as long")
