# The quantities of the model's other parts, at the `chosen` draws. Each row of `draws` fills a
# matrix with the names `dimnames`, column by column, except where `kept` is false. Where
# `varies` is false, an entry is no parameter.
part_draws <- function(object, what, chosen = seq_len(draw_count(object))) {
  names <- object$graph$vertices
  needs <- function(field, argument) {
    draw_rows(object[[field]] %||% abort_cgw("argument", "{.code what = \"{what}\"} needs a model
                                                          with {argument}."), chosen)
  }
  switch(
    what,
    mean = list(draws = mean_draws(object, chosen), dimnames = list(names, NULL),
                kept = !seq_along(names) %in% item_columns(object$data)),
    coefficients = list(draws = coefficient_draws(object, chosen),
                        dimnames = list(coefficient_names(object$data), names)),
    thresholds = threshold_part(object, needs("threshold_draws", "ordered columns"), chosen),
    nu = list(draws = needs("nu_draws", "`family = \"student\"`"), dimnames = list(NULL, NULL)),
    strength = list(draws = needs("strength_draws", "`prior = \"learned\"` on a given graph"),
                    dimnames = list(NULL, NULL)),
    {
      object[["loading_draws"]] %||% needs("loading_draws", "`factors`")
      factor_part(object, what, chosen)
    }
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
  kept <- which(part$kept %||% part$varies %||% rep(TRUE, ncol(part$draws)))
  list(draws = part$draws[, kept, drop = FALSE], positions = arrayInd(kept, part_shape(part)),
       dimnames = part$dimnames)
}

# One row of a part's draws as the matrix, vector or number that it stands for.
part_value <- function(part, values) {
  values[which(!(part$kept %||% TRUE))] <- NA
  values <- array(values, part_shape(part), part$dimnames)
  if (is.null(part$dimnames[[2L]])) stats::setNames(c(values), rownames(values)) else values
}
