# Every form of graph, read into `size`, `edges` (a matrix of indices) and `names` (or NULL).
# `form` is "names" or "positions" for an edge list, whose vertices have no order of their own.

# `columns` are the data's names and `size` its number of variables, where there are data.
read_graph <- function(graph, columns = NULL, size = NULL, arg = "graph") {
  if (inherits(graph, "cgw_graph")) {
    check_format(graph)
    return(raw_graph(length(graph$vertices), graph$edges, if (graph$named) graph$vertices))
  }
  if (inherits(graph, "igraph")) {
    return(read_igraph(graph, arg))
  }
  if (inherits(graph, "Matrix")) {
    return(read_adjacency(graph, arg))
  }
  if (!is.matrix(graph) && !is.data.frame(graph)) {
    abort_not_graph(graph, arg)
  }
  if (is_adjacency(graph, size)) {
    read_adjacency(as_square_matrix(graph), arg)
  } else {
    read_edge_list(graph, columns, arg)
  }
}

abort_not_graph <- function(graph, arg) {
  abort_cgw("graph", c(
    "{.arg {arg}} must be an igraph, an adjacency matrix, an edge list with two columns or a
     {.cls cgw_graph}, not {.cls {class(graph)[1L]}}.",
    i = if (rlang::is_string(graph)) "Read a file first, for example with {.fn read.csv}.",
    i = if (is.atomic(graph) && length(graph) == 2L) "For one edge, use {.code cbind(from, to)}.",
    i = if (inherits(graph, "cgw_search")) "Use the {.field graph} element of the search."
  ))
}

raw_graph <- function(size, edges, names, form = "ordered") {
  list(size = size, edges = matrix(as.integer(edges), ncol = 2L), names = names, form = form)
}

read_igraph <- function(graph, arg) {
  edges <- igraph::as_edgelist(graph, names = FALSE)
  if (igraph::is_directed(graph)) {
    inform_cgw("graph", "{.arg {arg}} is directed. Each arrow is read as an undirected edge.")
  }
  edges <- edges[is_weighty(igraph::edge_attr(graph, "weight"), nrow(edges), arg), , drop = FALSE]
  names <- tidy_names(igraph::vertex_attr(graph, "name"))
  raw_graph(igraph::vcount(graph), edges, check_unique(names, paste0("`", arg, "`")))
}

# Which edges stay: as in an adjacency matrix, a weight of zero is no edge.
is_weighty <- function(weights, count, arg) {
  if (!is.numeric(weights) && !is.logical(weights)) {
    return(rep(TRUE, count))
  }
  if (anyNA(weights)) {
    abort_cgw("graph", "{.arg {arg}} has missing weights. Give a weight or drop those edges.")
  }
  inform_cgw("graph", c(
    "The weights in {.arg {arg}} are not used: a graph says only which covariances are zero.",
    i = if (any(weights == 0)) "Left out {sum(weights == 0)} edge{?s} of weight 0."
  ))
  weights != 0
}

# A square table could also be a short list of numbered edges.
is_adjacency <- function(table, size) {
  if (has_name_column(table)) {
    return(TRUE)
  }
  if (nrow(table) != ncol(table) || !is.null(named_ends(colnames(table)))) {
    return(FALSE)
  }
  values <- as.matrix(table)
  (is.numeric(values) || is.logical(values)) && !could_be_edge_list(values, size)
}

could_be_edge_list <- function(values, size) {
  if (ncol(values) < 2L || anyNA(values)) {
    return(FALSE)
  }
  ends <- values[, 1:2]
  is_labelled <- !is.null(rownames(values)) && identical(rownames(values), colnames(values))
  is_symmetric <- ncol(values) > 2L && all(values == t(values))
  all(ends >= 1, ends == round(ends), max(ends) > 1, max(ends) <= size, !is_labelled) &&
    !is_symmetric
}

read_adjacency <- function(adjacency, arg) {
  p <- nrow(adjacency)
  if (p != ncol(adjacency)) {
    abort_cgw("graph", "An adjacency matrix must be square, not {p} by {ncol(adjacency)}.")
  }
  adjacency <- align_square(adjacency, arg)
  cells <- if (inherits(adjacency, "sparseMatrix")) {
    triplets <- Matrix::mat2triplet(adjacency, uniqT = TRUE)
    list(row = triplets$i, column = triplets$j, value = triplets$x %||% rep(1, length(triplets$i)))
  } else {
    values <- as.matrix(adjacency)
    at <- which(is.na(values) | values != 0)
    list(row = (at - 1) %% p + 1, column = (at - 1) %/% p + 1, value = values[at])
  }
  check_blank_cells(cells, p, arg)
  edges <- cbind(cells$row, cells$column)[which(cells$value != 0), , drop = FALSE]
  below <- edges[edges[, 1L] > edges[, 2L], , drop = FALSE] %*% c(p, 1)
  above <- edges[edges[, 1L] < edges[, 2L], , drop = FALSE] %*% c(1, p)
  if (length(below) > 0L && length(above) > 0L && !setequal(below, above)) {
    inform_cgw("graph", "{.arg {arg}} is not symmetric. An entry in either triangle is an edge.")
  }
  raw_graph(p, edges, check_unique(colnames(adjacency), paste0("`", arg, "`")))
}

# Blanks may fill the diagonal and one whole triangle. Elsewhere their meaning is unknown.
check_blank_cells <- function(cells, p, arg) {
  side <- sign(cells$row - cells$column)[is.na(cells$value)]
  counts <- c(sum(side > 0), sum(side < 0))
  if (min(counts) > 0L || !max(counts) %in% c(0, choose(p, 2L))) {
    abort_cgw("graph", c(
      "{.arg {arg}} has missing entries.",
      i = "If a blank means no edge, use {.code {arg}[is.na({arg})] <- 0}."
    ))
  }
}
