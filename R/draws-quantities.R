# The quantities that `what` names, as parameters with draws.
#
# A quantity has `draws` (iterations by chains by parameters), the `positions` of its parameters in
# a matrix with the names `dimnames`, and `what` it is.

quantity_symbols <- c(
  covariance = "Sigma", correlation = "Rho", precision = "Omega", partial = "Partial",
  residual = "Psi", residual_correlation = "ResidualRho", cholesky = "L", regression = "beta",
  loadings = "A", mean = "mu", coefficients = "B", thresholds = "threshold", nu = "nu",
  strength = "strength"
)

check_what <- function(what) {
  check_option(what, names(quantity_symbols))
}

is_triangular <- function(what) {
  what %in% c("cholesky", "regression")
}

is_scaled <- function(what) {
  isTRUE(matrix_quantities[[what]][["scaled"]])
}

# Up to this many variables, a matrix without zeros has all its pairs as parameters.
most_for_all_pairs <- 200L

quantity_of <- function(object, what) {
  what <- check_what(what)
  shape <- dim(kept_draws(object))[1:2]
  quantity <- if (what %in% names(matrix_quantities)) {
    matrix_quantity(object, what)
  } else if (is_triangular(what)) {
    triangular_quantity(object, what)
  } else {
    part_quantity(object, what)
  }
  if (!identical(dim(quantity$draws), c(shape, nrow(quantity$positions)))) {
    dim(quantity$draws) <- c(shape, nrow(quantity$positions))
  }
  quantity$dimnames <- quantity$dimnames %||% rep(list(object$graph$vertices), 2L)
  c(quantity, what = what)
}

matrix_quantity <- function(object, what) {
  positions <- parameter_positions(object, what)
  is_stored <- !is_search(object) && (what == "residual" || what == "covariance" &&
                                        is_on_graph(object))
  draws <- if (is_stored) {
    kept_draws(object)
  } else if (what == "precision" && is_on_graph(object)) {
    transformed_draws(object, what)$draws
  } else {
    matrix_draws(object, what, "pairs", positions)
  }
  list(draws = draws, positions = positions)
}

# The entries of a symmetric matrix that vary: the lower triangle, column by column.
parameter_positions <- function(object, what) {
  p <- length(object$graph$vertices)
  kind <- matrix_quantities[[what]]
  has_factors <- !is.null(object[["loading_draws"]]) && !kind[["residual"]]
  edges <- if (p > most_for_all_pairs) {
    object$graph$edges
  } else if (has_factors) {
    all_pairs(p)
  } else if (is_search(object)) {
    drawn <- distinct_pairs(do.call(rbind, lapply(object$edge_draws, `[[`, "ends")))
    if (kind[["inverse"]]) connected_pairs(p, drawn) else drawn
  } else if (what == "partial") {
    connected_pairs(p, object$graph$edges)
  } else {
    object$graph$edges
  }
  positions <- entry_positions(list(vertices = seq_len(p), edges = edges))
  is_unit <- kind[["scaled"]] | what == "covariance" & has_factors &
    positions[, 1L] %in% item_columns(object$data)
  positions[positions[, 1L] != positions[, 2L] | !is_unit, , drop = FALSE]
}

# Pairs are the rows of a matrix, with the lower position first, in ascending order.
all_pairs <- function(p) {
  cbind(rep(seq_len(p), p - seq_len(p)), sequence(p - seq_len(p), seq_len(p) + 1L))
}

pair_keys <- function(pairs) {
  pairs[, 1L] * 2^26 + pairs[, 2L]
}

distinct_pairs <- function(pairs) {
  keys <- sort(unique(pair_keys(pairs)))
  cbind(as.integer(keys %/% 2^26), as.integer(keys %% 2^26))
}

connected_pairs <- function(p, edges) {
  component <- new_graph(raw_graph(p, edges, NULL))$index$component
  pairs <- all_pairs(p)
  pairs[component[pairs[, 1L]] == component[pairs[, 2L]], , drop = FALSE]
}

transformed_draws <- function(object, what) {
  native("transformed_draws", native_draws(object), what,
         job = new_job(label = "Transforming draws"), names = object$graph$vertices)
}

triangular_quantity <- function(object, what) {
  if (!is_on_graph(object)) {
    abort_cgw("argument", c(
      "{.code what = \"{what}\"} needs a fit on one graph, without factors.",
      i = "Use {.code cgw_draws(object, chol)}."
    ))
  }
  if (what == "regression") {
    check_hasse(object$graph, "`what = \"regression\"`", "Use {.code what = \"cholesky\"}.")
  }
  transformed_draws(object, what)
}

# The quantities of the model's other parts, at the `chosen` draws. Each row of `draws` fills a
# matrix with the names `dimnames`, column by column, except where `kept` is false.
part_draws <- function(object, what, chosen = seq_len(draw_count(object))) {
  names <- object$graph$vertices
  needs <- function(field, argument) {
    draw_rows(object[[field]] %||% abort_cgw("argument", "{.code what = \"{what}\"} needs a model
                                                          with {argument}."), chosen)
  }
  switch(
    what,
    loadings = {
      if (!isTRUE(object$latent$is_auto)) needs("loading_draws", "`factors`")
      list(draws = aligned_loadings(object, chosen), dimnames = list(names, factor_names(object)))
    },
    mean = list(draws = mean_draws(object, chosen), dimnames = list(names, NULL),
                kept = !seq_along(names) %in% item_columns(object$data)),
    coefficients = list(draws = coefficient_draws(object, chosen),
                        dimnames = list(coefficient_names(object$data), names)),
    thresholds = threshold_part(object, needs("threshold_draws", "ordered columns"), chosen),
    nu = list(draws = needs("nu_draws", "`family = \"student\"`"), dimnames = list(NULL, NULL)),
    strength = list(draws = needs("strength_draws", "`prior = \"learned\"` on a given graph"),
                    dimnames = list(NULL, NULL))
  )
}

# They are measured from the latent variable's mean, at the average of any covariates.
threshold_part <- function(object, draws, chosen) {
  force(draws)
  counts <- category_counts(object$data)
  width <- max(counts) - 1L
  items <- item_columns(object$data)
  means <- basis_draws(object, chosen)[, (items - 1L) * design_size(object$data) + 1L, drop = FALSE]
  draws <- draws[, c(outer((items - 1L) * width, seq_len(width), `+`)), drop = FALSE] - c(means)
  list(draws = draws, dimnames = list(object$graph$vertices[items], as.character(seq_len(width))),
       kept = c(outer(counts[items], seq_len(width), `>`)))
}

part_shape <- function(part) {
  vapply(part$dimnames, function(names) if (is.null(names)) 1L else length(names), 1L)
}

part_quantity <- function(object, what) {
  part <- part_draws(object, what)
  kept <- which(part$kept %||% rep(TRUE, ncol(part$draws)))
  list(draws = part$draws[, kept, drop = FALSE], positions = arrayInd(kept, part_shape(part)),
       dimnames = part$dimnames)
}

# One row of a part's draws as the matrix, vector or number that it stands for.
part_value <- function(part, values) {
  values[which(!(part$kept %||% TRUE))] <- NA
  values <- array(values, part_shape(part), part$dimnames)
  if (is.null(part$dimnames[[2L]])) stats::setNames(c(values), rownames(values)) else values
}

# The `row` and `col` of each parameter, by name.
parameter_names <- function(quantity, clean = identity) {
  names_on <- function(side) {
    names <- quantity$dimnames[[side]]
    if (is.null(names)) rep(NA_character_, nrow(quantity$positions)) else
      clean(names)[quantity$positions[, side]]
  }
  list(row = names_on(1L), col = names_on(2L))
}

# Other packages read brackets and commas as indices.
draw_labels <- function(quantity) {
  names <- parameter_names(quantity, function(names) make.unique(chartr("[],", "();", names)))
  symbol <- quantity_symbols[[quantity$what]]
  if (is.null(quantity$dimnames[[1L]])) {
    return(symbol)
  }
  if (is.null(quantity$dimnames[[2L]])) {
    return(sprintf("%s[%s]", symbol, names$row))
  }
  labels <- sprintf("%s[%s,%s]", symbol, names$row, names$col)
  is_variance <- is_triangular(quantity$what) & names$row == names$col
  replace(labels, is_variance, sprintf("D[%s]", names$row[is_variance]))
}

# The free entries of the graph's matrix, without their draws.
entry_quantity <- function(graph) {
  list(positions = entry_positions(graph), dimnames = rep(list(graph$vertices), 2L),
       what = "covariance")
}
