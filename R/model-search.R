# What the core needs to know of a search: its prior, its forced edges and its moves.

# Up to `exhaustive_size` variables, a sweep proposes every pair. Beyond, each variable is offered
# its `closest` partners, and so many `random_partners`. Factors leave few edges, and so need fewer.
search_proposals <- list(
  alone = list(exhaustive_size = 30L, closest = 6L, random_partners = 4),
  with_factors = list(exhaustive_size = 8L, closest = 3L, random_partners = 2)
)

search_settings <- function(setup) {
  prior <- setup$prior
  p <- length(setup$graph$vertices)
  is_flat <- prior$kind == "flat"
  # The flat prior gives a proper posterior only while `df + 5` is above twice each degree, plus 2.
  largest_degree <- if (is_flat) min(p - 1, ceiling((setup$data$df + 5) / 2) - 2) else p - 1
  check_forced_edges(prior, largest_degree, setup$graph$vertices, setup$data$n)
  proposals <- search_proposals[[if (has_factors(setup)) "with_factors" else "alone"]]
  # Tests and benchmarks switch moves off, to see what each gives.
  moves <- utils::modifyList(c(list(sets = TRUE, cliques = TRUE, warm_start = TRUE), proposals),
                             getOption("cgw.internal.search_moves", list()))
  list(
    edge_prob = setup$edge_prob, is_flat = is_flat,
    ceiling = if (!prior$is_fixed) edge_ceiling(setup),
    largest_degree = largest_degree, include = prior$include, exclude = prior$exclude,
    clusters = correlated_clusters(setup, largest_degree), moves = moves
  )
}

# Without a ceiling on the learned share of edges, weak ones would join a large graph into one
# component, whose cost is cubic. The ceiling allows so many edges `per_variable`, or a number in
# all. Factors are there to take what is widespread, so theirs is lower.
most_edges <- c(per_variable = 0.25, alone = 1000, with_factors = 100)

edge_ceiling <- function(setup) {
  p <- length(setup$graph$vertices)
  in_all <- most_edges[[if (has_factors(setup)) "with_factors" else "alone"]]
  min(1, max(most_edges[["per_variable"]] * p, in_all) / choose(p, 2L))
}

forced_edges <- function(graph, source, columns, arg) {
  if (is.null(graph)) {
    return(matrix(integer(), 0L, 2L))
  }
  placed <- place_graph(graph, source, arg)
  if (placed$raw$form == "complete") {
    return(all_pairs(length(columns)))
  }
  ends <- matrix(match(placed$places[placed$raw$edges], columns), ncol = 2L)
  if (anyNA(ends)) {
    abort_cgw("graph", "{.arg {arg}} has an edge to an empty column.")
  }
  new_graph(raw_graph(length(columns), ends, NULL))$edges
}

check_forced_edges <- function(prior, largest_degree, labels, n) {
  edges <- rbind(prior$include, prior$exclude)
  twice <- anyDuplicated(pair_keys(edges))
  if (twice > 0L) {
    abort_cgw("graph", "The edge between {.val {labels[edges[twice, ]]}} is in both {.arg include}
                        and {.arg exclude}.")
  }
  crowded <- tabulate(prior$include, length(labels)) > largest_degree
  if (any(crowded)) {
    abort_cgw("improper", "With {n} observations a variable can have at most {largest_degree}
                           edges, and {.arg include} gives more to {some_of(labels[crowded])}.")
  }
}

# Clusters form while their absolute correlations average above the `least_correlation`, up to this
# `size`. Beyond so many `variables` the search does without, since it also moves each variable's
# neighbours as a set.
cluster_limits <- c(least_correlation = 0.3, size = 100, variables = 1500)

# The sets that average linkage forms, which tend to gain and lose edges together. Factors take such
# sets over.
correlated_clusters <- function(setup, largest_degree) {
  p <- length(setup$graph$vertices)
  if (has_factors(setup) || p < 3L || p > cluster_limits[["variables"]]) {
    return(list())
  }
  distance <- 1 - abs(crossprod(standardised_rows(setup$data)))
  tree <- stats::hclust(stats::as.dist(distance), "average")
  # Each step merges two things: a variable if its number is negative, or else an earlier cluster.
  clusters <- list()
  for (step in which(tree$height <= 1 - cluster_limits[["least_correlation"]])) {
    members <- lapply(tree$merge[step, ], function(one) if (one < 0L) -one else clusters[[one]])
    clusters[[step]] <- unlist(members)
  }
  clusters[lengths(clusters) <= min(largest_degree, cluster_limits[["size"]])]
}
