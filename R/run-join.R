# Joining runs, and thinning them.

# The edges of stretches that follow each other in one chain.
join_edges <- function(stretches) {
  lapply(stats::setNames(nm = names(stretches[[1L]])), function(name) {
    parts <- lapply(stretches, `[[`, name)
    if (is.matrix(parts[[1L]])) do.call(rbind, parts) else unlist(parts, use.names = FALSE)
  })
}

# Several runs or results, as if their chains had run together.
bind_chains <- function(runs) {
  each <- function(name) lapply(runs, `[[`, name)
  c(
    lapply(stats::setNames(nm = unname(draw_fields())), function(name) bind_draws(each(name), 2L)),
    list(
      moments = bind_moments(each("moments")),
      state = do.call(c, each("state")),
      work = sum(unlist(each("work"))) / length(runs),
      algorithm = runs[[1L]]$algorithm,
      edge_draws = do.call(c, each("edge_draws"))
    ),
    if (!is.null(runs[[1L]][["between"]])) list(between = bind_chains(each("between")))
  )
}

# A run that continued the chains of `earlier`, with all that came before.
append_run <- function(earlier, run) {
  for (name in draw_fields()) {
    run[name] <- list(bind_draws(list(earlier[[name]], run[[name]]), 1L))
  }
  # Each chain now has four stretches. The cut between two that is nearest the middle halves it.
  ends <- cumsum(c(earlier$moments$count[1:2], run$moments$count[1:2]))
  is_late <- 1:4 > which.min(abs(ends[1:3] - ends[[4L]] / 2))
  firsts <- rep(2L * seq_along(run$state) - 1L, each = 2L)
  run$moments <- pool_moments(bind_moments(list(earlier$moments, run$moments)),
                              c(firsts + is_late[1:2], firsts + is_late[3:4]))
  if (!is.null(run$edge_draws)) {
    run$edge_draws <- Map(function(...) join_edges(list(...)), earlier$edge_draws, run$edge_draws)
  }
  run$work <- run$work + (earlier[["work"]] %||% 0)
  if (!is.null(run[["between"]])) {
    run$between <- append_run(earlier$between, run$between)
  }
  run
}

# The result with the draws that a larger `thin` keeps. They are counted from the end, as in the
# core.
thinned <- function(result, thin) {
  step <- thin %/% result$thin
  if (step <= 1L) {
    return(result)
  }
  count <- nrow(result$draws)
  result$thin <- thin
  with_draws_at(result, count - step * (rev(seq_len(count %/% step)) - 1L))
}

# The result with only these draws of each chain.
with_draws_at <- function(result, kept) {
  for (name in draw_fields()) {
    result[name] <- list(result[[name]][kept, , , drop = FALSE])
  }
  result$moments <- moments_of(result$draws)
  if (!is.null(result[["between"]])) {
    result$between <- with_draws_at(replace(result$between, "thin", result$thin), kept)
  }
  kind_of_graph(result)$with_draws_at(result, kept)
}

# Joins arrays along their iterations (1) or their chains (2). NULL if any is missing.
bind_draws <- function(arrays, along) {
  if (any(vapply(arrays, is.null, NA))) {
    return(NULL)
  }
  sizes <- vapply(arrays, function(array) dim(array)[[along]], 1L)
  dim <- replace(dim(arrays[[1L]]), along, sum(sizes))
  check_memory(2 * prod(dim), "Joining the draws", "Keep fewer draws.")
  joined <- array(0, dim)
  for (i in seq_along(arrays)) {
    at <- sum(sizes[seq_len(i - 1L)]) + seq_len(sizes[[i]])
    if (along == 1L) joined[at, , ] <- arrays[[i]] else joined[, at, ] <- arrays[[i]]
  }
  joined
}

# The `edges` of a search's draws lie one draw after another. This keeps those of the `chosen` ones.
edges_of_draws <- function(edges, chosen) {
  lengths <- edges$lengths
  kept <- sequence(lengths[chosen], (cumsum(lengths) - lengths + 1)[chosen])
  edges[c("lengths", "ends", "values")] <- list(lengths[chosen], edges$ends[kept, , drop = FALSE],
                                                edges$values[kept])
  edges
}
