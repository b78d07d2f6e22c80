# Every form of graph, read into `size`, `edges` (a matrix of indices) and `names` (or NULL).
# `form` is "names" or "positions" for an edge list, whose vertices have no order of their own, and
# "complete" for the graph with every edge among whatever variables there are.

# `columns` are the data's names and `size` its number of variables, where there are data.
read_graph <- function(graph, columns = NULL, size = NULL, arg = "graph") {
  graph <- own_graph(graph)
  if (inherits(graph, "cgw_graph")) {
    check_version(graph)
    return(raw_graph(length(graph$vertices), graph$edges, if (graph$named) graph$vertices))
  }
  if (inherits(graph, "Matrix")) {
    if (ncol(graph) != 2L) {
      return(read_adjacency(graph, arg))
    }
    graph <- as.matrix(graph)
  }
  if (!is.matrix(graph) && !is.data.frame(graph)) {
    return(read_other_graph(graph, columns, size, arg))
  }
  if (is_adjacency(graph, size)) {
    read_adjacency(as_square_matrix(graph), arg)
  } else {
    read_edge_list(graph, columns, arg)
  }
}

# A result stands for its graph.
own_graph <- function(graph) {
  if (inherits(graph, result_classes)) check_version(graph)$graph else graph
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
    # A symmetric one stores one triangle, and stands for both.
    triplets <- Matrix::mat2triplet(methods::as(adjacency, "generalMatrix"), uniqT = TRUE)
    list(row = triplets$i, column = triplets$j, value = triplets$x %||% rep(1, length(triplets$i)))
  } else {
    values <- as.matrix(adjacency)
    at <- which(is.na(values) | values != 0)
    list(row = (at - 1) %% p + 1, column = (at - 1) %/% p + 1, value = values[at])
  }
  check_blank_cells(cells, p, arg)
  kept <- which(cells$value != 0 & cells$row != cells$column)
  edges <- cbind(cells$row, cells$column)[kept, , drop = FALSE]
  if (any(cells$value[kept] != 1)) {
    is_first <- !duplicated(pmin(edges[, 1L], edges[, 2L]) * p + pmax(edges[, 1L], edges[, 2L]))
    is_weighty(cells$value[kept][is_first], sum(is_first), p, arg)
  }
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
