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

should_double <- function(result) {
  done <- sweep_count(result)
  doubled_work <- result$work * (result$warmup + 2 * done) / (result$warmup + done)
  if (2 * done > sweep_limits[["most"]]) {
    return(FALSE)
  }
  if (any(are_unusable(result))) {
    return(doubled_work <= work_limits[["usable"]])
  }
  is_precise <- all(result$mcse$error <= mcse_targets[result$mcse$what], na.rm = TRUE)
  !is_precise && doubled_work <= work_limits[["precise"]]
}

# The sweeps in `iter`, which counts draws in a fit. By default, each chain's since its warm-up.
sweep_count <- function(result, iter = result$iter) {
  as.double(iter) * if (is_search(result)) 1L else result$thin
}

# A search keeps the `most` draws of each chain, or those that fit in `search_bytes`. But it keeps
# the `least` whatever they take, or else the `fewest` if that would be three times as much.
search_draws <- c(most = 1024, least = 50, fewest = 30)
search_bytes <- 1e8

# The sweeps from one kept draw of a search to the next. It is a power of two, so that the draws of
# a run include those that one of twice the length keeps.
search_thin <- function(setup, sweeps, chains) {
  # A variable has its variance, and about one edge, which is copied.
  each <- 12 + setup$latent$factors + max(0, category_counts(setup$data)) +
    needs_rows(setup$data, setup$latent) * design_size(setup$data)
  room <- min(search_bytes, memory_limit() / 4) / (8 * each * length(setup$graph$vertices) * chains)
  least <- search_draws[[if (3 * room >= search_draws[["least"]]) "least" else "fewest"]]
  fitting <- ceiling(log2(sweeps / min(room, search_draws[["most"]])))
  as.integer(2^max(0, min(fitting, floor(log2(sweeps / least)))))
}

# The `thin` of a run that doubles. A fit keeps its number of draws, if it keeps them at all.
doubled_thin <- function(result) {
  if (is_search(result)) search_thin(result, 2 * sweep_count(result), result$chains) else
    result$thin * if (is.null(result[["draws"]])) 1L else 2L
}
