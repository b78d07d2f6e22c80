# Graphs that are not tables: words, syntax, sets and other packages' objects.

read_other_graph <- function(graph, columns, size, arg) {
  if (inherits(graph, "igraph")) {
    read_igraph(graph, columns, size, arg)
  } else if (is_graph_word(graph)) {
    raw_graph(0L, integer(), NULL, if (graph == "complete") "complete" else "positions")
  } else if (inherits(graph, "formula") || is_syntax(graph)) {
    read_syntax(if (is.character(graph)) graph else deparse1(graph), columns, arg)
  } else if (inherits(graph, "network")) {
    read_network(graph, columns, size, arg)
  } else if (isS4(graph) && inherits(graph, "graph")) {
    read_bioconductor_graph(graph, columns, size, arg)
  } else if (is_list_of_sets(graph)) {
    read_sets(graph, columns, arg)
  } else {
    abort_not_graph(graph, arg)
  }
}

is_graph_word <- function(graph) {
  rlang::is_string(graph, c("complete", "empty"))
}

abort_not_graph <- function(graph, arg) {
  rivals <- c("qgraph", "bootnetResult", "bootnet", "huge", "select", "sim", "bdgraph", "ssgraph",
              "mgm", "IsingFit")
  if (inherits(graph, rivals) || is.list(graph) && all(c("w", "wi") %in% names(graph))) {
    abort_cgw("graph", c(
      "{.arg {arg}} is a network of conditional independence, which is another model.",
      x = "There a missing edge is a zero partial correlation. Here it is a zero correlation.",
      i = "Learn a graph of this kind with {.fn cgw_search}. If the edges really are marginal
           correlations, pass their adjacency matrix."
    ))
  }
  abort_cgw("graph", c(
    "{.arg {arg}} must be an igraph, an adjacency matrix, an edge list or another form in
     {.code ?cgw_graph}, not {.cls {class(graph)[1L]}}.",
    i = if (rlang::is_string(graph)) "Use {.val complete}, {.val empty} or {.val a ~~ b + c}. Read
                                      a file first, for example with {.fn read.csv}.",
    i = if (is.atomic(graph) && length(graph) == 2L) "For one edge, use {.code cbind(from, to)}."
  ))
}

read_igraph <- function(graph, columns, size, arg) {
  attributes <- igraph::edge_attr(graph)
  weights <- attributes[is_weight_name(names(attributes))]
  from_vertex_list(
    igraph::vcount(graph), igraph::as_edgelist(graph, names = FALSE),
    igraph::vertex_attr(graph, "name"), if (length(weights) > 0L) weights[[1L]],
    igraph::is_directed(graph), columns, size, arg
  )
}

read_network <- function(graph, columns, size, arg) {
  rlang::check_installed("network", "to read its graphs.")
  if (network::network.naedgecount(graph) > 0L) {
    abort_cgw("graph", "{.arg {arg}} has edges that are marked as missing.")
  }
  edges <- network::as.matrix.network.edgelist(graph)
  from_vertex_list(
    network::network.size(graph), edges[, 1:2, drop = FALSE], network::network.vertex.names(graph),
    network::get.edge.attribute(graph, "weight"), network::is.directed(graph), columns, size, arg
  )
}

read_bioconductor_graph <- function(graph, columns, size, arg) {
  names <- graph::nodes(graph)
  weights <- graph::edgeWeights(graph)[names]
  edges <- cbind(rep(seq_along(names), lengths(weights)),
                 match(unlist(lapply(weights, names)), names))
  weights <- unlist(weights, use.names = FALSE)
  is_once <- graph::isDirected(graph) | edges[, 1L] < edges[, 2L]
  from_vertex_list(length(names), edges[is_once, , drop = FALSE], names,
                   if (any(weights != 1)) weights[is_once], graph::isDirected(graph), columns, size,
                   arg)
}

# The graph of a package that lists `count` vertices, and edges by their positions in that list.
from_vertex_list <- function(count, edges, names, weights, is_directed, columns, size, arg) {
  if (is_directed) {
    inform_cgw("graph", "{.arg {arg}} is directed. Each arrow is read as an undirected edge.")
  }
  edges <- edges[is_weighty(weights, nrow(edges), count, arg), , drop = FALSE]
  names <- check_unique(tidy_names(names), paste0("`", arg, "`"))
  if (is.null(names) || !all(grepl("^[1-9][0-9]{0,6}$", names))) {
    return(raw_graph(count, edges, names))
  }
  # A graph made from numbered edges has the numbers as names, in their order of appearance. They
  # mean what they would in a table.
  numbers <- as.integer(names)
  if (max(numbers) == count) {
    raw_graph(count, numbers[edges], as.character(seq_len(count)))
  } else if (isTRUE(max(numbers) <= size) && is.null(numbers_as_names(numbers, columns, arg))) {
    raw_graph(max(numbers), numbers[edges], NULL, "positions")
  } else {
    raw_graph(count, edges, names)
  }
}

is_list_of_sets <- function(graph) {
  is_set <- function(set) is.null(dim(set)) && mode(set) %in% c("character", "numeric")
  is.list(graph) && !is.object(graph) && length(graph) > 0L && all(vapply(graph, is_set, NA))
}

read_sets <- function(sets, columns, arg) {
  if (!is.null(named_ends(names(sets))) && length(unique(lengths(sets))) == 1L) {
    return(read_edge_list(as.data.frame(sets), columns, arg))
  }
  sets <- lapply(sets, function(set) unique(edge_ends(set)))
  modes <- unique(lapply(sets[lengths(sets) > 0L], mode))
  if (anyNA(sets, recursive = TRUE) || length(modes) > 1L) {
    abort_cgw("graph", "The sets in {.arg {arg}} must all be names or all positions, with none
                        missing.")
  }
  if (any(names(sets) %in% c(columns, unlist(sets)))) {
    warn_cgw("graph", c(
      "Each set in {.arg {arg}} is read as a clique, and its name is not used.",
      i = "If it lists the neighbours of the variable that names it, use {.code stack({arg})}."
    ))
  }
  check_memory(3 * sum(lengths(sets)^2), "The edges of the cliques")
  # A loop at each member keeps those that are alone in their sets.
  ends <- lapply(sets, function(set) {
    unname(rbind(cbind(set, set), matrix(set[all_pairs(length(set))], ncol = 2L)))
  })
  ends <- do.call(rbind, ends)
  index_ends(list(ends[, 1L], ends[, 2L]), columns, arg)
}

# lavaan's lines for covariances, such as `a ~~ b + c`. A covariance fixed at zero is no edge.
read_syntax <- function(text, columns, arg) {
  text <- gsub("\\s*[+]\\s*", "+", gsub("~\\s*~\\s*", "~~", plain_syntax(text)))
  lines <- trimws(strsplit(text, "[;\n]")[[1L]])
  ends <- lapply(lines[nzchar(lines)], function(line) {
    sides <- strsplit(line, "~~", fixed = TRUE)[[1L]]
    terms <- lapply(strsplit(sides, "+", fixed = TRUE), trimws)
    if (length(sides) != 2L || any(grepl("~|[+]$", sides)) || !all(nzchar(unlist(terms)))) {
      abort_cgw("graph", c(
        "{.val {line}} in {.arg {arg}} is not of the form {.code a ~~ b + c}.",
        i = "Only covariances make a graph. For regressions use {.arg covariates}, and for latent
             variables {.arg factors}."
      ))
    }
    pairs <- expand.grid(to = terms[[2L]], from = terms[[1L]], stringsAsFactors = FALSE)
    fixed <- suppressWarnings(as.numeric(ifelse(grepl("*", pairs$to, fixed = TRUE),
                                                sub("[*].*", "", pairs$to), NA)))
    if (any(fixed != 0, na.rm = TRUE)) {
      abort_cgw("graph", "{.val {line}} in {.arg {arg}} fixes a value, and only 0 can be fixed.")
    }
    to <- gsub("^`|`$", "", trimws(sub(".*[*]", "", pairs$to)))
    from <- gsub("^`|`$", "", pairs$from)
    rbind(cbind(from, from), cbind(ifelse(fixed %in% 0, to, from), to))
  })
  ends <- do.call(rbind, c(list(matrix(character(), 0L, 2L)), ends))
  index_ends(list(ends[, 1L], ends[, 2L]), columns, arg)
}
