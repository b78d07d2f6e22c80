# Arguments that have a value for each vertex.

# Where each vertex is in an argument with these `names` and this `size`.
vertex_places <- function(names, size, graph, frame, arg) {
  p <- length(graph$vertices)
  if (!is.null(names) && graph$named && !is_numbering(graph$vertices, names)) {
    return(match_all_names(graph$vertices, names, "the graph", paste0("`", arg, "`")))
  }
  if (size == p) {
    return(seq_len(p))
  }
  if (!identical(size, frame$size)) {
    abort_cgw("size", "{.arg {arg}} has size {size}, and there {?is/are} {p} variable{?s}.")
  }
  frame$columns
}

# The variables' names on a vector, a square matrix, or a matrix of one row or column.
vector_names <- function(values) {
  if (length(dim(values)) < 2L) {
    return(tidy_names(names(values)))
  }
  tidy_names(if (ncol(values) > 1L) colnames(values) else rownames(values))
}

# A number for all vertices, or one for each.
by_vertex <- function(values, graph, frame, arg) {
  if (!is.numeric(values) || length(values) == 0L || !all(is.finite(values))) {
    abort_cgw("prior", "{.arg {arg}} must hold finite numbers.")
  }
  names <- vector_names(values)
  if (length(values) == 1L && (is.null(names) || !graph$named)) {
    return(rep(as.double(values), length(graph$vertices)))
  }
  as.double(values[vertex_places(names, length(values), graph, frame, arg)])
}
