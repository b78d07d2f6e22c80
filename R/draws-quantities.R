# The quantities that `what` names, as parameters with draws.
#
# A quantity has `draws` (iterations by chains by parameters), the `positions` of its parameters in
# a matrix with the names `dimnames`, and `what` it is.

# By `what`, the name of its draws.
quantity_symbols <- function() {
  c(covariance = "Sigma", correlation = "Rho", precision = "Omega", partial = "Partial",
    residual = "Psi", residual_correlation = "ResidualRho", cholesky = "L", regression = "beta",
    vapply(array_quantities(), `[[`, "", "symbol"))
}

check_what <- function(what, standardized = FALSE) {
  what <- check_option(what, names(quantity_symbols()))
  if (check_flag(standardized) && !endsWith(what, "loadings")) {
    abort_cgw("argument", "{.arg standardized} is for {.code what = \"loadings\"}.")
  }
  if (standardized) "standardized_loadings" else what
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
    array_quantity(object, what)
  }
  # Setting the dimensions would copy draws that already have them.
  if (!identical(dim(quantity$draws), c(shape, nrow(quantity$positions)))) {
    dim(quantity$draws) <- c(shape, nrow(quantity$positions))
  }
  quantity$dimnames <- quantity$dimnames %||% rep(list(object$graph$vertices), 2L)
  c(quantity, what = what)
}

matrix_quantity <- function(object, what) {
  positions <- parameter_positions(object, what)
  draws <- if (what %in% c("covariance", "residual") && has_fixed_zeros(object, what)) {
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
  is_dense <- has_factors(object) && !kind[["residual"]]
  edges <- if (p > most_for_all_pairs) {
    object$graph$edges
  } else if (is_dense) {
    all_pairs(p)
  } else {
    drawn <- kind_of_graph(object)$drawn_edges(object)
    # An inverse has no zeros within a component. A fit's precision is given on its graph alone.
    is_filled <- kind[["inverse"]] && !(what == "precision" && is_on_graph(object))
    if (is_filled) connected_pairs(p, drawn) else drawn
  }
  positions <- entry_positions(list(vertices = seq_len(p), edges = edges))
  unit_variances <- if (kind[["scaled"]]) seq_len(p) else
    if (what == "covariance" && is_dense) latent_columns(object$data)
  positions[positions[, 1L] != positions[, 2L] | !positions[, 1L] %in% unit_variances, ,
            drop = FALSE]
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
  symbol <- quantity_symbols()[[quantity$what]]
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
