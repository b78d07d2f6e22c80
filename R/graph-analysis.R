# The checked graph: its order, cliques and components, and the layout of its entries.

raw_graph <- function(size, edges, names, form = "ordered") {
  list(size = size, edges = matrix(as.integer(edges), ncol = 2L), names = names, form = form)
}

new_graph <- function(raw, order = NULL) {
  p <- raw$size
  if (p == 0L) {
    abort_cgw("graph", c("The graph has no vertices.", i = "Name them in {.arg vertices}."))
  }
  labels <- raw$names %||% as.character(seq_len(p))
  found <- native("analyse_graph", list(size = p, edges = raw$edges, order = order), names = labels)
  edges <- found$edges
  position <- order(found$order)
  earlier <- tabulate(found$order[pmax(position[edges[, 1L]], position[edges[, 2L]])], p)
  hasse <- if (!is.null(found$hasse)) {
    parent <- found$hasse$parent
    list(nodes = named_sets(found$hasse$nodes, labels), parent = replace(parent, parent == 0L, NA))
  }
  structure(
    list(
      vertices = labels,
      edges = edges,
      order = labels[found$order],
      decomposable = length(found$cycle) == 0L,
      homogeneous = !is.null(hasse),
      cliques = named_sets(found$cliques, labels),
      separators = named_sets(found$separators, labels),
      hasse = hasse,
      cycle = if (length(found$cycle) > 0L) labels[found$cycle],
      named = !is.null(raw$names),
      index = list(
        order = found$order,
        earlier = earlier,
        later = tabulate(edges, p) - earlier,
        component = found$component,
        kind = c("hasse", "perfect", "general")[found$kind],
        bound = found$bound
      ),
      format_version = graph_format_version
    ),
    class = "cgw_graph"
  )
}

named_sets <- function(sets, labels) {
  if (is.null(sets)) {
    return(NULL)
  }
  ids <- seq_along(sets$sizes)
  groups <- structure(rep.int(ids, sets$sizes), levels = as.character(ids), class = "factor")
  unname(split(labels[sets$members], groups))
}

# A search's own edges change from draw to draw, so its chains take the vertices alone.
native_graph <- function(graph, has_edges = TRUE) {
  p <- length(graph$vertices)
  if (has_edges) list(size = p, edges = graph$edges, order = graph$index$order) else
    list(size = p, edges = matrix(integer(), 0L, 2L), order = seq_len(p))
}

degrees <- function(graph) {
  graph$index$earlier + graph$index$later
}

entry_count <- function(graph) {
  length(graph$vertices) + nrow(graph$edges)
}

# The row and column of each free entry: the lower triangle, column by column.
entry_positions <- function(graph) {
  diagonal <- seq_along(graph$vertices)
  positions <- cbind(c(diagonal, graph$edges[, 2L]), c(diagonal, graph$edges[, 1L]))
  positions[order(positions[, 2L], method = "radix"), , drop = FALSE]
}

# The matrix with `values` at `positions` and, if `symmetric`, at their mirror images.
entries_to_matrix <- function(values, positions, names, sparse = FALSE, symmetric = TRUE) {
  p <- length(names)
  if (sparse) {
    return(Matrix::sparseMatrix(
      positions[, 1L], positions[, 2L], x = as.double(values),
      dims = c(p, p), dimnames = list(names, names), symmetric = symmetric
    ))
  }
  check_memory(p^2, "A dense matrix", "Use {.code sparse = TRUE}.")
  result <- matrix(0, p, p, dimnames = list(names, names))
  result[positions] <- values
  if (symmetric) {
    result[positions[, 2:1, drop = FALSE]] <- values
  }
  result
}

connected_pairs <- function(p, edges) {
  component <- new_graph(raw_graph(p, edges, NULL))$index$component
  pairs <- all_pairs(p)
  pairs[component[pairs[, 1L]] == component[pairs[, 2L]], , drop = FALSE]
}

check_hasse <- function(graph, what, way_out) {
  at <- graph$index$kind != "hasse"
  if (any(at)) {
    abort_cgw("not_hasse", c(
      "{what} needs a homogeneous graph in a Hasse order.",
      x = if (graph$homogeneous) "This graph is homogeneous, but its order is not a Hasse order."
      else "The graph is not homogeneous among {some_of(graph$vertices[at])}.",
      i = way_out
    ))
  }
}

check_decomposable <- function(graph, what, way_out) {
  if (!graph$decomposable) {
    abort_cgw("not_decomposable", c(
      "{what} needs a decomposable graph.",
      x = "The cycle {some_of(graph$cycle, 10L)} has no chord.",
      i = way_out
    ))
  }
}
