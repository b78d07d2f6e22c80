# Draws as whole matrices, vectors or numbers.

drawn_values <- function(object, what, chosen) {
  names <- object$graph$vertices
  if (what %in% names(matrix_quantities)) {
    draws <- matrix_draws(object, what, "whole", chosen = chosen)
    dimnames(draws) <- list(names, names, NULL)
    return(draws)
  }
  if (is_triangular(what)) {
    quantity <- quantity_of(object, what)
    check_memory(2 * length(names)^2 * length(chosen), "Whole matrices for all draws")
    values <- lapply(chosen, function(draw) {
      entries_to_matrix(draw_rows(quantity$draws, draw), quantity$positions, names,
                        symmetric = FALSE)
    })
  } else {
    found <- array_draws(object, what, chosen)
    values <- lapply(seq_along(chosen), function(draw) array_value(found, found$draws[draw, ]))
  }
  first <- as.array(values[[1L]])
  if (is.null(dimnames(first))) unlist(values) else
    array(unlist(values), c(dim(first), length(values)), c(dimnames(first), list(NULL)))
}
