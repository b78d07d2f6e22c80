#' Check a graph and find its structure
#'
#' Every function that takes a graph calls this one. Call it yourself to look at the graph, to
#' choose the vertex order, or to add vertices that have no edges.
#'
#' @section Forms of a graph:
#' * An **igraph**. Arrows count as undirected edges.
#' * An **adjacency matrix**: a base matrix, a `Matrix` or a data frame, whose first column may hold
#'   the names. Any non-zero entry is an edge, the diagonal is ignored and one triangle is enough.
#' * An **edge list**: a matrix or data frame of names or of column positions. The ends are the
#'   columns `from` and `to`, or else the first two. Loops and repeats are dropped. A list of names
#'   has only the vertices that it mentions, and takes their order from the data.
#' * **`"complete"`** or **`"empty"`**, on all the variables of the data.
#' * A **list of sets** of names, such as the items of each scale. Each set is a clique.
#' * **lavaan's syntax** for covariances, such as `"a ~~ b + c; c ~~ d"`.
#' * An object of the **network** or **graph** package.
#' * A `cgw_graph`, or a search, fit or estimate, which stands for its graph.
#'
#' Numbers are positions, unless the data's columns are named by numbers. A network from qgraph,
#' bootnet or huge is refused: its missing edges are zero *partial* correlations, which is another
#' model.
#'
#' An edge of weight 0 is no edge, and other weights are not used. In an edge list the weights are
#' the column `weight`, `value` or `Freq`, or an unnamed third column. Weights that look like uncut
#' correlations or probabilities draw a warning.
#'
#' @section The order:
#' The order is part of the prior (see [cgw_prior]). In a *perfect* order the later neighbours of
#' each vertex are all adjacent; one exists when the graph is *decomposable*. A *Hasse* order also
#' keeps the graph's zeros in the inverse of the Cholesky factor; one exists when the graph is
#' *homogeneous*, which means that it has no induced path or cycle on four vertices. Only a Hasse
#' order gives exact draws and closed forms.
#'
#' Without `order`, a homogeneous graph gets a Hasse order and any other decomposable graph a
#' perfect one: the graph's own order if that qualifies. The order does not matter on components
#' that are not decomposable.
#'
#' @param graph An igraph, an adjacency matrix, an edge list or another form in [cgw_graph()].
#' @param order A character or integer vector, or `NULL`: every vertex once, by name or position,
#'   the first vertex first.
#' @param vertices A character vector, a number of vertices, or `NULL`: all vertices, in the order
#'   in which results are to list them.
#' @returns A list of class `cgw_graph`, which has [plot()][plot.cgw_graph], [as.matrix()],
#'   [as.data.frame()] and [igraph::as.igraph()] methods:
#' * `vertices` and `order`: the names, in the two orders.
#' * `edges`: a two-column matrix of positions in `vertices`.
#' * `decomposable` and `homogeneous`: flags.
#' * `cliques` and `separators`: lists of names, if the graph is decomposable. The cliques have the
#'   running intersection property, and a separator is listed as often as it occurs.
#' * `hasse`: if the graph is homogeneous, its Hasse diagram. `nodes` lists the classes of vertices
#'   with the same neighbours, and `parent` gives the node above each, or `NA`.
#' * `cycle`: if the graph is not decomposable, a cycle without a chord.
#' * `residual`: `TRUE` if it is the graph of what factors leave, and otherwise absent.
#' * `covariates`: the names of any that its search adjusted for.
#' @export
#' @examples
#' edges <- data.frame(from = c("a", "b"), to = c("b", "c"))
#' graph <- cgw_graph(edges, vertices = c("a", "b", "c", "d"))
#' graph
#' graph$cliques
#' as.matrix(graph)
#'
#' # Perfect, but not a Hasse order
#' cgw_graph(edges, order = c("a", "b", "c"))
cgw_graph <- function(graph, order = NULL, vertices = NULL) {
  graph <- own_graph(graph)
  keeps_order <- inherits(graph, "cgw_graph") && is.null(order)
  if (keeps_order && is.null(vertices)) {
    return(check_format(graph))
  }
  names <- vertex_names(vertices)
  size <- if (is.null(names)) vertices else length(names)
  raw <- read_graph(graph, names, size)
  if (!is.null(size)) {
    raw <- with_vertices(raw, names, size)
  }
  if (keeps_order) {
    order <- union((raw$places %||% seq_len(raw$size))[graph$index$order], seq_len(raw$size))
  }
  with_origin(new_graph(raw, read_order(order, raw)), graph)
}

# A graph made from a learned one remembers what was taken out before that was learned.
with_origin <- function(graph, origin) {
  for (field in c("residual", "covariates")[inherits(origin, "cgw_graph")]) {
    graph[[field]] <- origin[[field]]
  }
  graph
}

vertex_names <- function(vertices) {
  if (is.null(vertices)) {
    return(NULL)
  }
  if (is.numeric(vertices) && length(vertices) == 1L) {
    check_count(vertices, max = 1e7)
    return(NULL)
  }
  if (!is.atomic(vertices) || length(vertices) == 0L || anyNA(vertices)) {
    abort_cgw("argument", "{.arg vertices} must be a vector of names, or a number of vertices.")
  }
  check_unique(as_utf8(vertices), "`vertices`")
}

# The same edges among `size` vertices. `places` says where the graph's own vertices went.
with_vertices <- function(raw, names, size) {
  if (raw$form == "complete") {
    raw$edges <- complete_edges(size)
  } else if (!is.null(raw$names) && !is.null(names) && !is_numbering(raw$names, names)) {
    raw$places <- match_all_names(raw$names, names, "the graph", "`vertices`")
    raw$edges[] <- raw$places[raw$edges]
  } else if (raw$size > size || raw$form != "positions" && raw$size != size) {
    abort_cgw("size", "The graph has {raw$size} vertices, and {.arg vertices} has {size}.")
  }
  raw$names <- names %||% raw$names
  raw$size <- size
  raw
}

complete_edges <- function(size) {
  check_memory(20 * choose(size, 2L), paste("The complete graph on", big(size), "variables"),
               "Use {.code factors} on a sparse graph instead.")
  all_pairs(size)
}

read_order <- function(order, raw) {
  if (is.null(order)) {
    return(NULL)
  }
  labels <- raw$names %||% as.character(seq_len(raw$size))
  if (!is.numeric(order)) {
    order <- check_unique(as_utf8(order), "`order`")
    order <- match_all_names(order, labels, "`order`", "the graph")
  }
  lacking <- setdiff(seq_len(raw$size), order)
  if (length(order) != raw$size || length(lacking) > 0L) {
    abort_cgw("order", c(
      "{.arg order} must hold each of the {raw$size} vertices once.",
      x = if (length(lacking) > 0L) "It lacks {some_of(labels[lacking])}."
    ))
  }
  as.integer(order)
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
