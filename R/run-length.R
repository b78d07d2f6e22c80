# How long a default run is. It measures its Monte Carlo error and goes on from the same state, until
# that is small or its work is spent.
#
# The core counts the work of a chain in multiply-adds, of which a typical core does 1e10 in a
# second. A limit in seconds would let one seed give different results.

# A run aims at `mcse_targets` within the first limit. It goes on to the second only while it would
# otherwise warn.
work_limits <- c(precise = 1.5e10, usable = 1e11)

# Chains that still disagree after so many sweeps are stuck in different modes.
most_sweeps <- 32000

# Measuring takes time, so a run grows by at least the first factor. An error from a short run is
# rough, so it grows by at most the second.
growth_range <- c(1.3, 8)

# A run aims this far beyond the length that its error asks for, to spare one more round.
growth_margin <- 1.2

# The sweeps after the warm-up that each chain of `result` should have. When it is done, those are
# the ones that it has.
next_length <- function(result) {
  done <- sweep_count(result)
  # The square of an error falls in step with the length.
  wanted <- max(0, (result$mcse$error / mcse_targets[result$mcse$what])^2, na.rm = TRUE)
  is_unusable <- any(are_unusable(result))
  if (wanted <= 1 && !is_unusable) {
    return(done)
  }
  limit <- max(work_limits[["precise"]],
               if (is_unusable) min(work_limits[["usable"]], 2 * result$work))
  affordable <- done + (limit - result$work) * (result$warmup + done) / result$work
  most <- min(growth_range[[2L]], affordable / done, most_sweeps / done)
  growth <- max(growth_range[[1L]], growth_margin * wanted)
  if (!is_search(result)) {
    # A fit keeps its number of draws, by keeping every second, fourth or eighth.
    growth <- 2^ceiling(log2(growth))
    most <- 2^floor(log2(max(1, most)))
  }
  if (most < growth_range[[1L]]) done else round(done * min(growth, most))
}

# The sweeps of each chain since its warm-up.
sweep_count <- function(result) {
  as.double(result$iter) * if (is_search(result)) 1L else result$thin
}

# A search keeps at most so many draws of each chain, and so many bytes in all. It keeps the least
# number whatever they take, or else the fewest if that would be three times as much.
search_draws <- c(most = 1000, least = 50, fewest = 30)
search_bytes <- 1e8

# The sweeps from one kept draw to the next, for chains of this length. It is a power of two, so that
# the draws of a shorter run include those that a longer one keeps.
thin_for <- function(setup, sweeps, chains) {
  if (!is_search(setup)) {
    return(as.integer(if (is.null(setup[["draws"]])) setup$thin else sweeps / setup$iter))
  }
  # A variable has its variance, and about one edge, which is copied.
  each <- 12 + setup$latent$factors + max(0, category_counts(setup$data)) +
    needs_rows(setup$data, setup$latent) * design_size(setup$data)
  room <- min(search_bytes, memory_limit() / 4) / (8 * each * length(setup$graph$vertices) * chains)
  least <- search_draws[[if (3 * room >= search_draws[["least"]]) "least" else "fewest"]]
  fitting <- ceiling(log2(sweeps / min(room, search_draws[["most"]])))
  as.integer(2^max(0, min(fitting, floor(log2(sweeps / least)))))
}
