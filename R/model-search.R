# What the core needs to know of a search: its prior, its forced edges and its moves.

search_settings <- function(setup) {
  prior <- setup$prior
  p <- length(setup$graph$vertices)
  is_flat <- prior$kind == "flat"
  largest_degree <- if (is_flat) min(p - 1, ceiling((setup$data$df + 5) / 2) - 2) else p - 1
  check_forced_edges(prior, largest_degree, setup$graph$vertices, setup$data$n)
  # Factors leave few edges, so fewer pairs need to be proposed.
  proposals <- if (setup$latent$factors > 0L) {
    list(exhaustive_size = 8L, closest = 3L, strangers = 2)
  } else {
    list(exhaustive_size = 30L, closest = 6L, strangers = 4)
  }
  # Tests and benchmarks switch moves off, to see what each gives.
  moves <- utils::modifyList(c(list(sets = TRUE, cliques = TRUE, warm_start = TRUE), proposals),
                             getOption("cgw.internal.search_moves", list()))
  list(
    edge_prob = setup$edge_prob, is_flat = is_flat,
    ceiling = if (!prior$is_fixed) edge_ceiling(p, setup$latent$factors),
    largest_degree = largest_degree, include = prior$include, exclude = prior$exclude,
    clusters = correlated_clusters(setup, min(largest_degree, 100L)), moves = moves
  )
}

# Without a ceiling on the learned share of edges, weak ones would join a large graph into one
# component, whose cost is cubic. Factors are there to take what is widespread, so theirs is lower.
edge_ceiling <- function(p, factors) {
  min(1, max(0.25 * p, if (factors == 0L) 1000 else 100) / choose(p, 2L))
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

# The groups that average linkage forms while their absolute correlations average above 0.3. They
# tend to gain and lose edges together. Factors take such groups over, and at great size the search
# does without, since it also moves each variable's neighbours as a set.
correlated_clusters <- function(setup, largest) {
  p <- length(setup$graph$vertices)
  if (setup$latent$factors > 0L || p < 3L || p > 1500L) {
    return(list())
  }
  distance <- 1 - abs(crossprod(standardised_rows(setup$data)))
  tree <- stats::hclust(stats::as.dist(distance), "average")
  clusters <- list()
  for (step in which(tree$height <= 0.7)) {
    members <- lapply(tree$merge[step, ], function(part) if (part < 0L) -part else clusters[[part]])
    clusters[[step]] <- unlist(members)
  }
  clusters[lengths(clusters) <= largest]
}
