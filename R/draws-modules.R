# Modules, read from the posterior correlations. They depend on nothing else in a draw, so it does not
# matter whether a chain explains a set of variables by a factor or by edges.
#
# 1. Take the leading principal components of the mean correlation matrix.
# 2. Rotate them by promax, after taking out any general factor.
# 3. Project each draw's correlations on them, and give each variable to its largest loading.

# Three variables are the fewest that identify a factor.
smallest_module <- 3L

# A factor with a larger share of the variables sets none apart, and is no module.
largest_module_share <- 0.8

# The draws that are read: as many as take so many multiply-adds, within these limits.
module_draws <- c(work = 1e8, least = 200, most = 2000)

# Up to this many variables, the components are exact. Beyond, they are sought in half as many
# dimensions.
most_for_exact_components <- 200L

# The `modules` and `module_solution` of a new result. Only learned factors have them.
default_modules <- function(object) {
  if (isTRUE(object$latent$is_auto)) read_modules(object) else list(NULL, NULL)
}

# Returns a data frame of each variable's `module`, the `probability` of that, its Monte Carlo
# `error` and its `loading`, and then the factor solution behind the modules. That has standardised
# `loadings` on independent factors, and the `weights` that make each module's factor from those.
read_modules <- function(object, count = NULL) {
  p <- length(object$graph$vertices)
  affordable <- module_draws[["work"]] %/% (p * min(p, most_for_exact_components) * object$latent$factors)
  wanted <- min(module_draws[["most"]], max(module_draws[["least"]], affordable))
  draws <- native_draws(object, spaced(draw_count(object), wanted))
  rows <- standardised_rows(object$data, is_robust = TRUE)
  sample <- principal_components(rows, min(dim(rows), object$data$df, most_for_exact_components / 2))
  axes <- correlation_axes(draws, sample)
  # A loading must matter, and be 2.5 standard errors from zero even after its shrinkage.
  threshold <- max(0.25, 2.5 / sqrt(object$data$n))
  guide <- if (is.null(count)) best_guide(sample, threshold, axes$values, most_modules(object)) else
    guide_of_count(sample, threshold, count)
  solution <- if (!is.null(guide)) guided_solution(axes, threshold, guide)
  labels <- if (is.null(solution)) matrix(0, nrow(draws$covariance), p) else
    project_draws(draws, solution$projection, solution$thresholds)

  module <- apply(labels, 2L, majority)
  sizes <- tabulate(module)
  listed <- order(-sizes)[sort(sizes, decreasing = TRUE) >= if (is.null(count)) smallest_module else 1L]
  module <- match(module, listed, 0L)
  agrees <- 1 * (array(match(labels, listed, 0L), dim(labels)) == rep(module, each = nrow(labels)))
  table <- data.frame(module = replace(module, module == 0L, NA), probability = colMeans(agrees),
                      error = batch_errors(batch_means_of(agrees, object)), loading = NA_real_)
  if (length(listed) == 0L) {
    return(list(table, NULL))
  }
  weights <- solution$weights[, listed, drop = FALSE]
  hubs <- (solution$loadings %*% weights)[cbind(seq_len(p), table$module)]
  signs <- ifelse(c(tapply(hubs, table$module, sum)) < 0, -1, 1)
  table$loading <- hubs * unname(signs[table$module])
  list(table, list(loadings = solution$loadings, weights = divided(weights, signs)))
}

# The label that more than half of the `labels` have, or zero.
majority <- function(labels) {
  c(which(tabulate(labels) > length(labels) / 2), 0L)[[1L]]
}

# A module needs a factor, or as many edges as the smallest one has.
most_modules <- function(object) {
  edges <- if (is_search(object)) mean(object$sizes) else nrow(object$graph$edges)
  min(length(object$graph$vertices) %/% smallest_module,
      object$factors + edges %/% choose(smallest_module, 2L))
}

# The mean of `R W` over the draws of the correlations `R`. Given `thresholds`, a matrix of draws by
# variables instead: the column of `R W` in which each is largest, or zero if that is too small.
project_draws <- function(draws, weights, thresholds = NULL) {
  native("project_draws", draws, list(weights = weights, thresholds = thresholds),
         job = new_job(label = "Finding modules"))
}

# The eigenvalues and eigenvectors of the mean correlation matrix `R`. With the `sample`'s components
# as a basis `Q`, they are those of `R Q (Q'R Q)^-1 Q'R`, which is Nystrom's approximation.
correlation_axes <- function(draws, sample) {
  basis <- if (draws$size <= most_for_exact_components) diag(draws$size) else
    sample$vectors[, sample$values > 1e-8, drop = FALSE]
  product <- project_draws(draws, basis)
  inner <- eigen(crossprod(basis, product), symmetric = TRUE)
  kept <- inner$values > 1e-10
  root <- divided(product %*% inner$vectors[, kept, drop = FALSE], sqrt(inner$values[kept]))
  principal_components(t(root), sum(kept))
}
