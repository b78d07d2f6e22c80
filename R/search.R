#' Learn the graph from data
#'
#' Runs Markov chains over all graphs, decomposable or not, together with the covariance matrix. The
#' zeros are exact, and there may be more variables than rows.
#'
#' @section The prior:
#' The data are standardised. The joint prior of the graph and \eqn{\Sigma} is proportional to
#' \deqn{w^{|E|} |\Sigma|^{-5/2} \exp(-\mathrm{tr}(\Sigma^{-1})/2),}{w^edges |Sigma|^(-5/2)
#' exp(-tr(Sigma^-1) / 2),}
#' with `w = edge_prob / (1 - edge_prob) / 2`. That is like a flat slab on each correlation, but it
#' is not normalised graph by graph, and on its own it is improper. So `edge_prob` is only a nominal
#' probability: large cliques get less prior mass than independent edges would give them, so with
#' few rows they are split, and the variances within them are somewhat inflated. Degrees
#' are kept below `(df + 3) / 2`, which makes the posterior proper. The results differ from those of
#' [cgw_compare()], which gives each graph a proper prior.
#'
#' @section Using the result:
#' Fitting the chosen graph to the same data understates uncertainty, because it treats the graph as
#' known. The model-averaged covariance from `coef()` does not.
#'
#' The chains add and drop single edges, join a variable to a whole cluster or part it from one, and
#' split and merge cliques. They can still stay in different modes, above all when one factor drives
#' many variables, as with stock returns. The search warns when two chains' probabilities of an edge
#' differ by more than one half. Such edges are uncertain, and their averages are not reliable.
#'
#' @inheritParams cgw_evidence
#' @inheritParams cgw_fit
#' @param edge_prob A number between 0 and 1: the nominal prior probability of an edge. `NULL` means
#'   `min(0.5, 2 / (p - 1))`, or two edges at each vertex.
#' @param include,exclude Graphs in any form, or `NULL`: the edges to force in and out.
#' @param iter A whole number: the sweeps that each chain counts.
#' @param warmup A whole number: the sweeps that each chain discards first.
#' @returns A list of class `cgw_search`:
#' * `inclusion`: the matrix of the edges' posterior probabilities, with a zero diagonal.
#' * `graph`: the [cgw_graph()] of the edges above one half.
#' * `sizes`: the number of edges after each sweep, with a column for each chain.
#' * `disputed`: the number of edges on which the chains disagree.
#'
#' See [cgw_select()] for its methods and for other graphs.
#' @export
#' @examples
#' search <- cgw_search(S = yeast$S, n = yeast$n, seed = 1)
#' search
#' round(search$inclusion, 2)
cgw_search <- function(x = NULL, ..., edge_prob = NULL, include = NULL, exclude = NULL, S = NULL,
                       n = NULL, center = TRUE, na = c("fail", "omit"), chains = 4, iter = 1000,
                       warmup = 500, seed = NULL, threads = NULL, progress = NULL) {
  check_dots(...)
  schedule <- list(
    chains = check_count(chains), iter = check_count(iter), warmup = check_count(warmup, 0L),
    seed = check_seed(seed)
  )
  job <- new_job(threads, progress, "Searching")
  source <- read_source(x, S, n)
  columns <- usable_columns(source)
  labels <- source$names[columns] %||% as.character(seq_along(columns))
  data <- read_data(source, columns, labels, center, na)
  forced <- list(
    include = forced_edges(include, source, columns, "include"),
    exclude = forced_edges(exclude, source, columns, "exclude")
  )
  edge_prob <- edge_prob %||% min(0.5, 2 / (length(labels) - 1))
  settings <- c(schedule, search_target(data, check_number(edge_prob, 0, 1), forced, labels))
  check_memory((6 + 8 * chains + 12 * min(chains,
                                          job$threads)) * length(labels)^2 + 3 * chains * iter,
               "The search", "Use fewer variables, {.arg chains} or {.arg threads}.")
  model <- data_model(data)
  warn_suspect_columns(data, model, labels)
  root <- model$data_root / rep(sqrt(data$variance), each = nrow(model$data_root))
  tallies <- native("search_graphs", root, settings, job = job, names = labels)
  new_search(tallies, data, labels, !is.null(source$names), c(schedule, edge_prob = edge_prob))
}

# The moves that the search makes besides single edges. Benchmarks switch them off to compare.
search_moves <- function() {
  getOption("cgw.internal.search_moves", list(sets = TRUE, cliques = TRUE, warm_start = TRUE))
}

forced_edges <- function(graph, source, columns, arg) {
  if (is.null(graph)) {
    return(matrix(integer(), 0L, 2L))
  }
  placed <- place_graph(graph, source, arg)
  ends <- matrix(match(placed$places[placed$raw$edges], columns), ncol = 2L)
  if (anyNA(ends)) {
    abort_cgw("graph", "{.arg {arg}} has an edge to an empty column.")
  }
  new_graph(raw_graph(length(columns), ends, NULL))$edges
}

search_target <- function(data, edge_prob, forced, labels) {
  p <- length(labels)
  exponent <- data$df + 5
  largest_degree <- min(p - 1, ceiling(exponent / 2) - 2)
  edges <- rbind(forced$include, forced$exclude)
  twice <- anyDuplicated(c(edges %*% c(p, 1)))
  if (twice > 0L) {
    abort_cgw("graph", "The edge between {.val {labels[edges[twice, ]]}} is in both {.arg include}
                        and {.arg exclude}.")
  }
  crowded <- tabulate(forced$include, p) > largest_degree
  if (any(crowded)) {
    abort_cgw("improper", "With {data$n} observations a variable can have at most {largest_degree}
                           edges, and {.arg include} gives more to {some_of(labels[crowded])}.")
  }
  c(forced, search_moves(), list(
    size = p, exponent = exponent, largest_degree = largest_degree,
    log_edge_weight = stats::qlogis(edge_prob) - log(2)
  ))
}

new_search <- function(tallies, data, labels, named, settings) {
  part <- function(name) lapply(tallies, `[[`, name)
  square <- function(values) matrix(values, length(labels), dimnames = list(labels, labels))
  average <- function(name) square(Reduce(`+`, part(name)) / length(tallies))
  spread <- square(do.call(pmax, part("inclusion")) - do.call(pmin, part("inclusion")))
  search <- structure(
    c(
      list(
        inclusion = average("inclusion"),
        covariance = average("mean") * tcrossprod(sqrt(data$variance)),
        spread = spread,
        disputed = sum(spread > 0.5) %/% 2L,
        sizes = do.call(cbind, part("sizes")),
        data = data[c("n", "center", "variance")],
        named = named
      ),
      settings,
      list(format_version = format_version)
    ),
    class = "cgw_search"
  )
  search$graph <- cgw_select(search)
  if (search$disputed > 0L) {
    warn_cgw("convergence", c(
      "The chains disagree on {search$disputed} edge{?s}, by more than 0.5 in probability.",
      i = "The column {.field spread} of {.fn summary} shows which. Raise {.arg iter} or
           {.arg chains}, and see {.code ?cgw_search}."
    ))
  }
  search
}
