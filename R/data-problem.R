# Bringing data and graph together, in the data's column order.

# Returns the `graph`, the `frame` by which the prior's arguments are read, and what `read_data()`
# does.
read_problem <- function(source, graph, center, na, na_options = c("fail", "omit")) {
  if (is.null(graph)) {
    abort_cgw("argument", c("{.arg graph} is missing.", i = "To learn one, use {.fn cgw}."))
  }
  placed <- place_graph(graph, source)
  report_left_out(source, placed$columns)
  graph <- arrange_graph(placed, source, placed$columns)
  c(list(graph = graph, frame = list(columns = placed$columns, size = ncol(source$table))),
    read_data(source, placed$columns, graph$vertices, center, na, na_options))
}

# Finds the data's column for each vertex (`places`), and the `columns` that take part.
place_graph <- function(graph, source, arg = "graph") {
  size <- ncol(source$table)
  graph <- own_graph(graph)
  raw <- read_graph(graph, source$names, size, arg)
  if (!is.null(source$names) && is_numbering(raw$names, source$names)) {
    raw$names <- NULL
  }
  if (!is.null(raw$names) && !is.null(source$names)) {
    places <- match_all_names(
      raw$names, source$names, paste0("`", arg, "`"), paste0("`", source$arg, "`"),
      hint = layout_hint(source$table, raw$names)
    )
    columns <- sort(places)
  } else if (raw$form == "names") {
    abort_cgw("names", c(
      "The edge list {.arg {arg}} has names, and the columns of {.arg {source$arg}} have none.",
      i = layout_hint(source$table, raw$names) %||% "Name the columns, or list edges by position."
    ))
  } else if (raw$form != "ordered") {
    places <- seq_len(raw$size)
    columns <- union(usable_columns(source), raw$edges)
    check_sizes(raw$size, size, source, arg, raw$size <= size)
  } else {
    places <- columns <- if (raw$size == size) seq_len(size) else usable_columns(source)
    check_sizes(raw$size, length(columns), source, arg, raw$size == length(columns))
    ids <- numeric_names(source$names)
    if (setequal(ids, seq_len(size)) && is.unsorted(ids)) {
      warn_of_numbered_columns(source$names, arg)
    }
  }
  if (isTRUE(source$of_clusters)) {
    columns <- all_between_columns(raw, columns, source)
  }
  list(raw = raw, places = places, columns = sort(columns), given = graph)
}

# The level within clusters has chosen the variables. An edge list need not name them all.
all_between_columns <- function(raw, columns, source) {
  if (raw$form == "ordered" && length(columns) < ncol(source$table)) {
    abort_cgw("size", "Both levels have the same variables, and this graph lacks
                       {some_of(source$names[-columns])}.")
  }
  seq_len(ncol(source$table))
}

check_sizes <- function(vertices, columns, source, arg, is_fine) {
  if (!is_fine) {
    abort_cgw("size", c(
      "{.arg {arg}} has {vertices} vertices, and {.arg {source$arg}} has {columns} column{?s}.",
      i = if (vertices == nrow(source$table)) "If the variables are in the rows, use {.code t(x)}."
      else "Drop any identifier column, or name both so that they can be matched."
    ))
  }
}

report_left_out <- function(source, columns) {
  others <- source$names[-columns]
  if (length(others) > 0L && !all(empty_columns(source$table[, -columns, drop = FALSE]))) {
    inform_cgw("columns", c(
      "Left out columns that the graph lacks: {some_of(others)}.",
      i = "To keep variables without edges, list them in {.code cgw_graph(vertices = )}."
    ))
  }
}

# The graph on `columns`, with the data's names. A graph with a vertex order of its own finds its
# elimination order there, so that permuting the data cannot change the prior.
arrange_graph <- function(placed, source, columns) {
  raw <- placed$raw
  places <- match(placed$places, columns)
  names <- source$names[columns] %||% raw$names[order(places)]
  edges <- if (raw$form == "complete") complete_edges(length(columns)) else places[raw$edges]
  arranged <- raw_graph(length(columns), edges, names)
  if (raw$form != "ordered") {
    return(new_graph(arranged))
  }
  is_aligned <- identical(places, seq_along(columns))
  own <- if (inherits(placed$given, "cgw_graph")) {
    placed$given
  } else {
    new_graph(if (is_aligned) arranged else raw)
  }
  if (is_aligned && identical(own$vertices, arranged$names %||% own$vertices)) {
    own[c("estimates", "module")] <- NULL
    return(own)
  }
  new_graph(arranged, places[own$index$order])
}

# The graph of a call without data. Where it has no names, or as an edge list of positions no size,
# it takes them from the other arguments.
read_bare_graph <- function(graph, ...) {
  given <- lapply(Filter(Negate(is.function), list(...)), function(values) {
    if (is.data.frame(values)) as_square_matrix(values) else values
  })
  graph <- own_graph(graph)
  if (!inherits(graph, "cgw_graph")) {
    size <- max(vapply(given, NROW, 1L), 0L)
    raw <- read_graph(graph, Find(length, lapply(given, vector_names)), if (size > 1L) size)
    if (raw$form %in% c("positions", "complete")) {
      raw <- with_vertices(raw, NULL, max(raw$size, size))
    }
    graph <- new_graph(raw)
  }
  p <- length(check_version(graph)$vertices)
  names <- Find(function(names) length(names) == p, lapply(given, vector_names))
  if (is.null(names) || graph$named && !is_numbering(graph$vertices, names)) {
    return(graph)
  }
  new_graph(raw_graph(p, graph$edges, check_unique(names, "`U`")), graph$index$order)
}
