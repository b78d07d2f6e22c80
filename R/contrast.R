#' Compare two groups
#'
#' The posterior of the difference between two groups' correlations, or other matrices, pair by
#' pair. The groups must be independent samples, each with its own fit or search.
#'
#' Each group is shrunk on its own, and nothing pulls the two together, so small differences can be
#' noise. Among many pairs, some intervals exclude zero by chance.
#'
#' @param a,b Each a [cgw_fit()] or a [cgw_search()], of the same variables.
#' @param what A string: `"correlation"`, `"covariance"`, `"partial"`, `"precision"`, `"residual"`
#'   or `"residual_correlation"`. See [summary.cgw_fit()].
#' @param ... Nothing. The arguments after it must be named.
#' @param prob A number: the probability of the intervals.
#' @returns A data frame of class `cgw_contrast`, which has a [plot()][plot.cgw_contrast] method.
#'   There is a row for each parameter of either group, the surest difference first:
#' * `row` and `col`: the variables.
#' * `a` and `b`: the two posterior means.
#' * `difference`, `lower` and `upper`: the mean of `a - b`, and its interval.
#' * `probability`: that the difference has the sign of its mean.
#' @export
#' @examples
#' fits <- lapply(split(iris[1:4], iris$Species), cgw_fit, "complete", seed = 1)
#' cgw_contrast(fits$setosa, fits$virginica)
cgw_contrast <- function(a, b, what = "correlation", ..., prob = 0.95) {
  check_dots(...)
  a <- check_class(a, posterior_classes)
  b <- check_class(b, posterior_classes)
  what <- check_option(what, names(matrix_quantities))
  prob <- check_number(prob, 0, 1)
  names <- a$graph$vertices
  places <- shared_variables(a, b)
  both <- rbind(parameter_positions(a, what),
                matrix(order(places)[parameter_positions(b, what)], ncol = 2L))
  pairs <- distinct_pairs(cbind(pmin(both[, 1L], both[, 2L]), pmax(both[, 1L], both[, 2L])))
  count <- min(draw_count(a), draw_count(b))
  parts <- lapply(batches(nrow(pairs), 3 * count), function(batch) {
    own <- pairs[batch, , drop = FALSE]
    first <- matrix_draws(a, what, "pairs", own, spaced(draw_count(a), count))
    second <- matrix_draws(b, what, "pairs", matrix(places[own], ncol = 2L),
                           spaced(draw_count(b), count))
    # Runs with one seed share their random numbers, which the reversal keeps apart.
    contrast_table(first, second[rev(seq_len(count)), , drop = FALSE], prob)
  })
  empty <- contrast_table(matrix(0, 2L, 0L), matrix(0, 2L, 0L), prob)
  table <- data.frame(row = names[pairs[, 2L]], col = names[pairs[, 1L]],
                      do.call(rbind, c(list(empty), parts)))
  table <- table[order(-table$probability, -abs(table$difference)), ]
  structure(table, class = c("cgw_contrast", "data.frame"), row.names = seq_len(nrow(table)),
            what = what, prob = prob, variables = names)
}

# Where each variable of `a` is in `b`.
shared_variables <- function(a, b) {
  sizes <- c(length(a$graph$vertices), length(b$graph$vertices))
  places <- if (a$graph$named && b$graph$named) {
    match_all_names(a$graph$vertices, b$graph$vertices, "`a`", "`b`")
  } else {
    seq_len(sizes[[1L]])
  }
  if (sizes[[1L]] != sizes[[2L]]) {
    abort_cgw("size", "{.arg a} has {sizes[1L]} variable{?s}, and {.arg b} has {sizes[2L]}.")
  }
  if (!setequal(places[item_columns(a$data)], item_columns(b$data))) {
    warn_cgw("contrast", c(
      "Some variables are ordered categories in one group and continuous in the other.",
      i = "Their correlations differ for that reason alone. Give both the same {.arg ordinal}."
    ))
  }
  places
}

contrast_table <- function(first, second, prob) {
  differences <- first - second
  statistics <- draw_statistics(differences, prob)
  data.frame(
    a = colMeans(first), b = colMeans(second), difference = statistics[1L, ],
    lower = statistics[3L, ], upper = statistics[4L, ],
    probability = colMeans(differences * rep(sign(statistics[1L, ]), each = nrow(first)) > 0)
  )
}
