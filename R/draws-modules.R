# Modules, read from the posterior correlations. They depend on nothing else in a draw, so it does
# not matter whether a chain explains a set of variables by a factor or by edges.
#
# 1. Take the leading principal components of the mean correlation matrix.
# 2. Rotate them by promax, after taking out any general factor.
# 3. Project each draw's correlations on them, and give each variable to its largest loading.

# The draws that are read: as many as take so many multiply-adds, within these limits.
module_draws <- c(work = 3e8, least = 200, most = 2000)

# A member's loading has a `size` that matters. Even after its shrinkage, it is so many standard
# `errors` from zero.
least_loading <- c(size = 0.25, errors = 2.5)

# Up to this many variables, the components are exact. Beyond, they are sought among the sample's.
most_for_exact_components <- 200L
most_sample_components <- 100L

# Returns a data frame of each variable's `module`, the `probability` of that, its Monte Carlo
# `error` and its `loading`, and then the factor solution behind the modules. That has standardised
# `loadings` on independent factors, and the `weights` that make each module's factor from those.
read_modules <- function(object, count = NULL) {
  draws <- native_draws(object, draws_for_modules(object))
  rows <- standardised_rows(object$data, is_robust = TRUE)
  sample <- principal_components(rows, min(dim(rows), object$data$df, most_sample_components))
  axes <- correlation_axes(draws, sample)
  threshold <- max(least_loading[["size"]], least_loading[["errors"]] / sqrt(object$data$n))
  guide <- if (!is.null(count)) guide_of_count(sample, threshold, count) else
    best_guide(sample, threshold, axes$values, most_modules(object), object$data$df)
  if (is.null(guide)) {
    return(list(data.frame(module = rep(NA_integer_, draws$size), probability = 1, error = 0,
                           loading = NA_real_), NULL))
  }
  solution <- guided_solution(axes, threshold, guide)
  labels <- project_draws(draws, solution$projection, solution$thresholds)
  listed_modules(labels, solution, if (is.null(count)) smallest_module else 1L, object)
}

draws_for_modules <- function(object) {
  p <- length(object$graph$vertices)
  each <- p * min(p, most_for_exact_components) * object$latent$factors
  affordable <- max(module_draws[["least"]], module_draws[["work"]] %/% each)
  spaced(draw_count(object), min(module_draws[["most"]], affordable))
}

# What `read_modules()` returns, from each variable's factor in each draw. Only modules of the
# `smallest` size are listed, the largest first.
listed_modules <- function(labels, solution, smallest, object) {
  module <- apply(labels, 2L, majority)
  sizes <- tabulate(module)
  listed <- utils::head(order(-sizes), sum(sizes >= smallest))
  module <- match(module, listed, 0L)
  agrees <- 1 * (array(match(labels, listed, 0L), dim(labels)) == rep(module, each = nrow(labels)))
  table <- data.frame(module = replace(module, module == 0L, NA), probability = colMeans(agrees),
                      error = batch_errors(batch_means_of(agrees, object)), loading = NA_real_)
  if (length(listed) == 0L) {
    return(list(table, NULL))
  }
  # Each module's factor is turned so that its members' loadings add up to more than zero.
  weights <- solution$weights[, listed, drop = FALSE]
  hubs <- (solution$loadings %*% weights)[cbind(seq_along(module), table$module)]
  signs <- ifelse(as.vector(tapply(hubs, table$module, sum)) < 0, -1, 1)
  table$loading <- hubs * signs[table$module]
  list(table, list(loadings = solution$loadings, weights = divided(weights, signs)))
}

# The label that more than half of the `labels` have, or zero.
majority <- function(labels) {
  c(which(tabulate(labels) > length(labels) / 2), 0L)[[1L]]
}

# Rotating a lone factor together with noise would split it. So a result needs two factors or edges
# to have more than one module.
most_modules <- function(object) {
  edges <- kind_of_graph(object)$edge_count(object)
  min(length(object$graph$vertices) %/% smallest_module,
      if (object$factors + edges <= 1L) object$factors)
}

# The mean of `R W` over the draws of the correlations `R`. Given `thresholds`, a matrix of draws by
# variables instead: the column of `R W` in which each is largest, or zero if that is too small.
project_draws <- function(draws, weights, thresholds = NULL) {
  native("project_draws", draws, list(weights = weights, thresholds = thresholds),
         job = new_job(label = "Finding modules"))
}

# The eigenvalues and eigenvectors of the mean correlation matrix `R`. With the `sample`'s
# components as a basis `Q`, they are those of `R Q (Q'R Q)^-1 Q'R`, which is Nystrom's
# approximation.
correlation_axes <- function(draws, sample) {
  basis <- if (draws$size <= most_for_exact_components) diag(draws$size) else
    sample$vectors[, sample$values > least_eigenvalue, drop = FALSE]
  product <- project_draws(draws, basis)
  inner <- eigen(crossprod(basis, product), symmetric = TRUE)
  kept <- inner$values > zero_eigenvalue
  root <- divided(product %*% inner$vectors[, kept, drop = FALSE], sqrt(inner$values[kept]))
  principal_components(t(root), sum(kept))
}
