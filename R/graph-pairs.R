# Pairs are the rows of a matrix, with the lower position first, in ascending order.
all_pairs <- function(p) {
  cbind(rep(seq_len(p), p - seq_len(p)), sequence(p - seq_len(p), seq_len(p) + 1L))
}

pair_keys <- function(pairs) {
  pairs[, 1L] * 2^26 + pairs[, 2L]
}

distinct_pairs <- function(pairs) {
  keys <- sort(unique(pair_keys(pairs)))
  cbind(as.integer(keys %/% 2^26), as.integer(keys %% 2^26))
}

connected_pairs <- function(p, edges) {
  component <- new_graph(raw_graph(p, edges, NULL))$index$component
  pairs <- all_pairs(p)
  pairs[component[pairs[, 1L]] == component[pairs[, 2L]], , drop = FALSE]
}
