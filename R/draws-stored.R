# The stored draws of a fit or a search, and the matrices that the core computes from them. An
# estimate of maximum likelihood counts as a single draw.

is_search <- function(object) {
  inherits(object, "cgw_search")
}

# Whether the covariance of the variables has the zeros of one graph.
is_on_graph <- function(object) {
  !is_search(object) && is.null(object[["loading_draws"]])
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
  stored <- lapply(draw_fields, function(field) object[[field]])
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
    list(parameters = stored[is_parameter]),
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

# The `edges` of a search's draws lie one draw after another. This keeps those of the `chosen` ones.
edges_of_draws <- function(edges, chosen) {
  lengths <- edges$lengths
  kept <- sequence(lengths[chosen], (cumsum(lengths) - lengths + 1)[chosen])
  edges[c("lengths", "ends", "values")] <- list(lengths[chosen], edges$ends[kept, , drop = FALSE],
                                                edges$values[kept])
  edges
}

# What the core reads of a chain's last draw, which a fit has even if it kept no draws.
last_draw <- function(object, chain) {
  state <- lapply(object$state[[chain]], matrix, nrow = 1L)
  c(native_graph(object$graph), state["covariance"],
    list(parameters = state[names(state) == "mean"]))
}

# The ordered variables' latent values in a chain's last draw.
last_latent_values <- function(object, chain) {
  state <- object$state[[chain]]
  items <- item_columns(object$data)
  values <- matrix(state$latent, ncol = length(state$units))[seq_len(object$data$n), items,
                                                             drop = FALSE]
  replace(divided(values, 1 / state$units[items]), is.na(object$data$x[, items]), NA)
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
  count <- length(chosen) + is.null(chosen) * draw_count(object)
  dense <- p^2 * (2 * (output != "pairs") + 3 * kind[["inverse"]])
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

# A matrix with a row for each of the `draws`. The `output` is the "density" of each of the `rows`,
# their "gaps" or their "scores". The `estimate` of the last two is a "mean" or a "draw". `...` may
# have the rows' `design`, and the `settings` of how they are observed.
row_draws <- function(draws, output, rows, estimate = "draw", ..., seed = 0,
                      job = new_job(progress = FALSE)) {
  request <- list(output = output, rows = rows, estimate = estimate, seed = seed, ...)
  native("row_draws", draws, request, job = job, names = colnames(rows))
}
