# The stored draws of a fit or a search, and the matrices that the core computes from them. An
# estimate of maximum likelihood counts as a single draw.

# Whether the covariance of the variables has the zeros of one graph.
is_on_graph <- function(object) {
  !is_search(object) && !has_factors(object)
}

# Whether one of the `matrix_quantities` has the zeros of one graph, in every draw.
has_fixed_zeros <- function(object, what) {
  kind <- matrix_quantities[[what]]
  !is_search(object) && !kind[["inverse"]] && (kind[["residual"]] || !has_factors(object))
}

# The graph whose entries every draw stores.
stored_graph <- function(object) {
  list(vertices = object$graph$vertices, edges = kind_of_graph(object)$fixed_edges(object))
}

kept_draws <- function(object) {
  if (inherits(object, "cgw_mle")) {
    return(array(object$entries, c(1L, 1L, length(object$entries))))
  }
  object[["draws"]] %||% abort_cgw("no_draws", if (is_search(object)) {
    c("This needs draws, which searches of an earlier version of cgw did not keep.",
      i = "Run the search again.")
  } else {
    c("This needs the draws, which the fit did not keep.",
      i = "Fit again with {.code keep_draws = TRUE}.")
  })
}

draw_count <- function(object) {
  prod(dim(kept_draws(object))[1:2])
}

# The draws that `ndraws` asks for, spread evenly through the chains.
choose_draws <- function(object, ndraws, default = Inf) {
  if (inherits(object, "cgw_mle")) {
    return(rep(1L, check_count(ndraws %||% default, arg = "ndraws")))
  }
  total <- draw_count(object)
  spaced(total, if (is.null(ndraws)) default else check_count(ndraws, max = total))
}

# Some draws of an array of iterations by chains by values, as the rows of a matrix.
draw_rows <- function(draws, chosen) {
  starts <- (seq_len(dim(draws)[[3L]]) - 1) * nrow(draws) * ncol(draws)
  values <- draws[rep(starts, each = length(chosen)) + chosen]
  dim(values) <- c(length(chosen), length(starts))
  values
}

# What the core reads: all draws or the `chosen` ones, of the variables or only of the residuals.
native_draws <- function(object, chosen = NULL, is_residual = FALSE) {
  stored <- lapply(draw_fields(), function(field) object[[field]])
  stored$covariance <- kept_draws(object)
  unused <- c("strength", "pattern", "factor_correlations",
              if (is_residual) c("loadings", "modules", "module_loadings"))
  stored <- Filter(length, stored[setdiff(names(stored), unused)])
  if (length(chosen) == draw_count(object) && !is.unsorted(chosen, strictly = TRUE)) {
    chosen <- NULL
  }
  if (!is.null(chosen)) {
    stored <- lapply(stored, draw_rows, chosen)
  }
  is_parameter <- !names(stored) %in% c("covariance", "loadings")
  c(native_graph(object$graph, !is_search(object)), stored[!is_parameter],
    list(parameters = stored[is_parameter], chosen = chosen),
    if (is_search(object)) native_edges(object$edge_draws, chosen))
}

native_edges <- function(chains, chosen) {
  edges <- join_edges(lapply(chains, `[`, c("lengths", "ends", "values")))
  if (!is.null(chosen)) {
    edges <- edges_of_draws(edges, chosen)
  }
  list(edge_starts = c(0, cumsum(edges$lengths)), edge_ends = edges$ends,
       edge_values = edges$values)
}

# What the core reads of a chain's last draw, which a fit has even if it kept no draws.
last_draw <- function(object, chain) {
  state <- lapply(object$state[[chain]], matrix, nrow = 1L)
  c(native_graph(object$graph), state["covariance"],
    list(parameters = state[names(state) == "mean"]))
}

# The quantities that are symmetric matrices, by whether they invert, scale and keep the factors.
matrix_quantities <- list(
  covariance = c(inverse = FALSE, scaled = FALSE, residual = FALSE),
  correlation = c(inverse = FALSE, scaled = TRUE, residual = FALSE),
  precision = c(inverse = TRUE, scaled = FALSE, residual = FALSE),
  partial = c(inverse = TRUE, scaled = TRUE, residual = FALSE),
  residual = c(inverse = FALSE, scaled = FALSE, residual = TRUE),
  residual_correlation = c(inverse = FALSE, scaled = TRUE, residual = TRUE)
)

# `output` is "mean", "whole" or "pairs".
matrix_draws <- function(object, what, output, pairs = NULL, chosen = NULL) {
  kind <- matrix_quantities[[what]]
  job <- new_job(label = "Transforming draws")
  p <- length(object$graph$vertices)
  count <- if (is.null(chosen)) draw_count(object) else length(chosen)
  # The core works in two whole matrices for a sum, and in three for an inverse.
  dense <- p^2 * sum(if (output != "pairs") 2, if (kind[["inverse"]]) 3)
  check_memory(dense + count * switch(output, mean = 0, whole = p^2, pairs = nrow(pairs)),
               paste("The", chartr("_", " ", what)),
               if (output == "mean") "{.fn summary} gives its entries on the graph." else
                 "Use {.fn cgw_draws} with a function {.arg f}, or fewer draws.")
  request <- c(as.list(kind), list(output = output, pairs = pairs))
  native("matrix_draws", native_draws(object, chosen, kind[["residual"]]), request, job = job,
         names = object$graph$vertices)
}

# One number for each pair, from the matrix of draws of a batch of them.
by_pair <- function(object, what, pairs, statistic) {
  as.double(unlist(lapply(batches(nrow(pairs), draw_count(object)), function(batch) {
    statistic(matrix_draws(object, what, "pairs", pairs[batch, , drop = FALSE]))
  })))
}

mean_matrix <- function(object, what, sparse = FALSE) {
  mean <- matrix_draws(object, what, "mean")
  dimnames(mean) <- rep(list(object$graph$vertices), 2L)
  if (sparse) Matrix::Matrix(mean, sparse = TRUE, doDiag = FALSE) else mean
}

# The posterior means and standard deviations of the entries of the `stored_graph()`.
entry_moments <- function(object) {
  pooled <- pool_moments(object$moments)
  entries <- seq_len(entry_count(stored_graph(object)))
  list(mean = pooled$mean[entries], sd = sqrt(pooled$squares[entries] / (pooled$count - 1)))
}

# A matrix with a row for each of the `draws`. The `output` is the "density" of each of the `rows`,
# their "gaps" or their "scores". The `estimate` of the last two is a "mean" or a "draw". `...` may
# have the rows' `design`, and the `settings` of how they are observed.
row_draws <- function(draws, output, rows, estimate = "draw", ..., seed = 0,
                      job = new_job(progress = FALSE)) {
  request <- list(output = output, rows = rows, estimate = estimate, seed = seed, ...)
  native("row_draws", draws, request, job = job, names = colnames(rows))
}
