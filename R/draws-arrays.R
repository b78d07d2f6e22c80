# The quantities that are not matrices of variables by variables: means, loadings and the like.

# By `what`: the `symbol` of its draws, and the function that gives its `array`. One that not every
# result has also has the `field` that it is stored in, and says what it `needs`. One that
# `is_of_rows`, and not of a level, is the same at both.
array_quantities <- function() {
  c(list(mean = list(symbol = "mu", array = mean_array, is_of_rows = TRUE),
         coefficients = list(symbol = "B", array = coefficient_array, is_of_rows = TRUE)),
    do.call(c, entries_of("quantities")))
}

scalar_quantity <- function(symbol, field, needs) {
  array <- function(object, chosen) {
    list(draws = draw_rows(object[[field]], chosen), dimnames = list(NULL, NULL))
  }
  list(symbol = symbol, field = field, needs = needs, array = array)
}

# A quantity at the `chosen` draws. Each row of `draws` fills a matrix with the names `dimnames`,
# column by column. It may say which entries `exists`, and which `varies` and so is a parameter.
array_draws <- function(object, what, chosen = seq_len(draw_count(object))) {
  quantity <- array_quantities()[[what]]
  if (isTRUE(quantity$is_of_rows)) {
    object <- object[["within"]] %||% object
  }
  if (!is.null(quantity$field) && is.null(object[[quantity$field]])) {
    abort_cgw("argument", "{.code what = \"{what}\"} needs a model with {quantity$needs}.")
  }
  quantity$array(object, chosen)
}

mean_array <- function(object, chosen) {
  names <- object$graph$vertices
  list(draws = mean_draws(object, chosen), dimnames = list(names, NULL),
       exists = !seq_along(names) %in% latent_columns(object$data))
}

coefficient_array <- function(object, chosen) {
  list(draws = coefficient_draws(object, chosen),
       dimnames = list(coefficient_names(object$data), object$graph$vertices))
}

array_shape <- function(array) {
  vapply(array$dimnames, function(names) if (is.null(names)) 1L else length(names), 1L)
}

array_quantity <- function(object, what) {
  array <- array_draws(object, what)
  kept <- which(array$exists %||% array$varies %||% rep(TRUE, ncol(array$draws)))
  list(draws = array$draws[, kept, drop = FALSE], positions = arrayInd(kept, array_shape(array)),
       dimnames = array$dimnames)
}

# One row of an array's draws as the matrix, vector or number that it stands for.
array_value <- function(array, values) {
  values[which(!(array$exists %||% TRUE))] <- NA
  values <- array(values, array_shape(array), array$dimnames)
  if (is.null(array$dimnames[[2L]])) stats::setNames(c(values), rownames(values)) else values
}

# Each draw of learned loadings must be rotated, and so many are plenty for their mean.
most_aligned_draws <- 1000L

array_mean <- function(object, what) {
  is_aligned <- endsWith(what, "loadings") && learned_count(object$latent) > 0L
  # The mean and the coefficients need no draws.
  chosen <- if (!what %in% c("mean", "coefficients")) {
    spaced(draw_count(object), if (is_aligned) most_aligned_draws else Inf)
  }
  array <- array_draws(object, what, chosen)
  structure(array_value(array, colMeans(array$draws)),
            share = if (is_aligned) factor_shares(object))
}
