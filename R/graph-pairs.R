# Pairs are the rows of a matrix, with the lower position first, in ascending order.
all_pairs <- function(p) {
  cbind(rep(seq_len(p), p - seq_len(p)), sequence(p - seq_len(p), seq_len(p) + 1L))
}

# A pair as one number is exact in a double while its positions are below `key_base`.
key_base <- 2^26
most_vertices <- 1e7

pair_keys <- function(pairs) {
  pairs[, 1L] * key_base + pairs[, 2L]
}

distinct_pairs <- function(pairs) {
  keys <- sort(unique(pair_keys(pairs)))
  cbind(as.integer(keys %/% key_base), as.integer(keys %% key_base))
}

complete_edges <- function(size) {
  check_memory(20 * choose(size, 2L), paste("The complete graph on", big(size), "variables"),
               "Use {.code factors} on a sparse graph instead.")
  all_pairs(size)
}
