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
    check_count(vertices, max = most_vertices)
    return(NULL)
  }
  if (!is.atomic(vertices) || length(vertices) == 0L || anyNA(vertices)) {
    abort_cgw("argument", "{.arg vertices} must be a vector of names, or a number of vertices.")
  }
  check_unique(as_utf8(vertices), "`vertices`")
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
