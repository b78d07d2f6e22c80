# How long a default run is. It measures its Monte Carlo error and doubles its length, going on from
# the same state, until that error is small or its work is spent.
#
# The core counts the work of a chain in multiply-adds, of which a typical core does 1e10 in a
# second. A limit in seconds would let one seed give different results.

# A run aims at `mcse_targets` within the first limit. It goes on to the second only while it would
# otherwise warn.
work_limits <- c(precise = 1.4e10, usable = 1.2e11)

# A default search begins with at least the first length. Chains that still disagree at the second
# are stuck in different modes.
sweep_limits <- c(least = 256, most = 32768)

# The sweeps in `iter`, which counts draws in a fit. By default, each chain's since its warm-up.
sweep_count <- function(result, iter = result$iter) {
  as.double(iter) * kind_of_graph(result)$sweeps_per_iter(result)
}

# A search keeps the `most` draws of each chain, or those that fit in its memory. But it keeps the
# `least` whatever they take, or else the `fewest` if those would take `excess` times as much.
search_draws <- c(most = 1024, least = 50, fewest = 30, excess = 3)

# The draws of a search may take these `bytes`, and this `share` of the memory limit.
search_memory <- c(bytes = 1e8, share = 0.25)

# A variable has its variance in each draw, and about one edge, which R holds in several copies.
values_of_edges <- 12

# The sweeps from one kept draw of a search to the next. It is a power of two, so that the draws of
# a run include those that one of twice the length keeps.
search_thin <- function(setup, sweeps, chains) {
  per_variable <- sum(values_of_edges, ask_parts(setup, "stored_values"),
                      if (needs_rows(setup)) design_size(setup$data))
  bytes <- min(search_memory[["bytes"]], search_memory[["share"]] * memory_limit())
  fitting <- bytes / (8 * per_variable * length(setup$graph$vertices) * chains)
  is_short <- search_draws[["excess"]] * fitting < search_draws[["least"]]
  least <- search_draws[[if (is_short) "fewest" else "least"]]
  log_thin <- min(ceiling(log2(sweeps / min(fitting, search_draws[["most"]]))),
                  floor(log2(sweeps / least)))
  as.integer(2^max(0, log_thin))
}
