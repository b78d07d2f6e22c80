# Where the vertices of a drawn graph go.

# A matrix of coordinates. `strengths` draw the ends of the `edges` together.
graph_layout <- function(size, edges, strengths, look) {
  if (is.matrix(look$layout)) {
    return(unname(look$layout))
  }
  network <- igraph::add_edges(igraph::make_empty_graph(size, directed = FALSE), c(t(edges)))
  network <- igraph::set_edge_attr(network, "weight", value = pmax(strengths, 0.05))
  component <- igraph::components(network)$membership
  if (look$layout == "circle") {
    return(on_circle(size)[order(order(look$group %||% component)), , drop = FALSE])
  }
  if (look$layout == "groups") {
    return(group_layout(look$group))
  }
  pack_components(split(seq_len(size), component), function(members) {
    component_layout(igraph::induced_subgraph(network, members), look$layout == "auto")
  })
}

on_circle <- function(size) {
  angles <- 2 * pi * (seq_len(size) - 1L) / size
  if (size == 1L) cbind(0, 0) else cbind(sin(angles), cos(angles))
}

# Each group on a circle, and those on a larger one.
group_layout <- function(group) {
  sizes <- tabulate(group)
  centres <- on_circle(length(sizes)) * (0.42 * length(sizes) + 0.3)
  layout <- centres[as.integer(group), , drop = FALSE]
  for (level in seq_along(sizes)) {
    at <- which(as.integer(group) == level)
    layout[at, ] <- layout[at, ] + on_circle(length(at)) * sqrt(length(at) / max(sizes))
  }
  layout
}

# Lays out each component alone and packs them in rows, the largest first. Given the `least`
# size to leave room for, each has space for a title too.
pack_components <- function(members, layout_of, least = 0) {
  members <- members[order(lengths(members), decreasing = TRUE)]
  sides <- pmax(lengths(members), least)^0.6
  spans <- if (least > 0) 0.7 * lengths(members)^0.6 else sides - 0.75
  width <- max(sides[[1L]], 1.2 * sqrt(sum(sides^2)))
  layout <- matrix(0, sum(lengths(members)), 2L)
  corner <- c(0, 0)
  height <- sides[[1L]]
  for (i in seq_along(members)) {
    if (corner[[1L]] + sides[[i]] > width) {
      corner <- c(0, corner[[2L]] + height)
      height <- sides[[i]]
    }
    own <- layout_of(members[[i]]) * spans[[i]]
    layout[members[[i]], ] <- centred(own, -(corner + c(sides[[i]], height) / 2))
    corner[[1L]] <- corner[[1L]] + sides[[i]]
  }
  cbind(layout[, 1L], -layout[, 2L])
}

# Coordinates from -0.5 to 0.5. Edges of small dense graphs overlap least on a circle.
component_layout <- function(part, allows_circle) {
  size <- igraph::vcount(part)
  if (size <= 2L) {
    return(cbind(0, seq_len(size) - (size + 1) / 2))
  }
  is_round <- size <= 3L || size <= 12L && igraph::ecount(part) >= 1.5 * size
  points <- if (allows_circle && is_round) {
    on_circle(size)
  } else if (size <= 1000L) {
    lengths <- 1.5 - igraph::edge_attr(part, "weight")
    with_own_seed(1L, igraph::layout_with_kk(part, weights = lengths))
  } else {
    with_own_seed(1L, igraph::layout_with_fr(part))
  }
  if (size <= 150L) {
    points <- spread_out(points)
  }
  ranges <- apply(points, 2L, range)
  centred(points, colMeans(ranges)) / max(diff(ranges))
}

# Pushes apart the points whose labels would overlap.
spread_out <- function(points) {
  room <- 0.7 * max(diff(apply(points, 2L, range))) / sqrt(nrow(points))
  for (step in 1:30) {
    distances <- pmax(as.matrix(stats::dist(points)), room / 100)
    push <- pmax(room / distances - 1, 0) / 4
    points <- points + rowSums(push) * points - push %*% points
  }
  points
}
