# The edges that the chains of a search saw.

# The pairs that any sweep had, with their `probability` and its `spread` over the chains.
tally_edges <- function(chains) {
  ends <- distinct_pairs(do.call(rbind, lapply(chains, `[[`, "seen")))
  shares <- lapply(chains, function(chain) {
    at <- match(pair_keys(chain$seen), pair_keys(ends))
    replace(numeric(nrow(ends)), sort(unique(at)), rowsum(chain$counts, at)) / length(chain$sizes)
  })
  list(ends = ends, probability = pmin(1, Reduce(`+`, shares) / length(shares)),
       spread = do.call(pmax, shares) - do.call(pmin, shares))
}

# The edges above a probability, best first, with the false discovery rate (`fdr`) down to each.
ranked_edges <- function(tally, threshold) {
  at <- which(tally$probability > threshold)
  at <- at[order(-tally$probability[at], tally$ends[at, 2L], tally$ends[at, 1L])]
  probability <- tally$probability[at]
  last_tied <- rank(-probability, ties.method = "max")
  list(ends = tally$ends[at, , drop = FALSE], probability = probability, spread = tally$spread[at],
       fdr = cumsum(1 - probability)[last_tied] / last_tied)
}
