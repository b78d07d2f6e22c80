# Learned factors are dense, so they pay for every loading that a block of variables does not have,
# and shrink those that it has. This notices where that happens, and stating the blocks would mend
# it.

# Blocks are shrunk if their mean correlation is lower than the sample's by this much. They are
# clean if the correlations that they leave between them have at most this multiple of the variance
# of noise, give or take two standard errors.
least_block_shrinkage <- 0.04
most_block_misfit <- 1.03

# With fewer variables in modules, neither can be told from chance.
fewest_in_blocks <- 20L

# The check reads at most so many variables and draws.
most_in_block_check <- 400L
block_check_draws <- 50L

# The mean correlation within the modules, in the `sample` and in the `posterior`, if they are clean
# blocks that are shrunk. Otherwise NULL.
shrunk_blocks <- function(object) {
  at <- as.integer(spaced(length(object$graph$vertices), most_in_block_check))
  modules <- object[["modules"]][at, ]
  if (stated_count(object$latent) > 0L || sum(!is.na(modules$module)) < fewest_in_blocks) {
    return(NULL)
  }
  rows <- standardised_rows(object$data, is_robust = TRUE)[, at, drop = FALSE]
  rows <- divided(rows, sqrt(colSums(rows^2)))
  is_within <- outer(modules$module, modules$module, `==`) %in% TRUE
  if (!are_clean_blocks(object, rows, modules$module, is_within)) {
    return(NULL)
  }
  pairs <- which(is_within & upper.tri(diag(length(at))), arr.ind = TRUE)
  signs <- sign(modules$loading[pairs[, 1L]] * modules$loading[pairs[, 2L]])
  draws <- matrix_draws(object, "correlation", "pairs", matrix(at[pairs], ncol = 2L),
                        spaced(draw_count(object), block_check_draws))
  means <- c(sample = mean(signs * crossprod(rows)[pairs]),
             posterior = mean(signs * colMeans(draws)))
  if (means[["sample"]] - means[["posterior"]] > least_block_shrinkage) means
}

# Whether the correlations between modules are noise, once each has lost its first principal
# component and all have lost any general factors.
are_clean_blocks <- function(object, rows, module, is_within) {
  without_components <- function(own, count) {
    vectors <- principal_components(own, count)$vectors
    own - tcrossprod(own %*% vectors, vectors)
  }
  # The solution has a weight for each of its factors, in each of those that are modules.
  weights <- object$module_solution$weights
  general <- nrow(weights) - ncol(weights)
  if (general > 0L) {
    rows <- without_components(rows, general)
  }
  for (members in Filter(function(own) length(own) > 1L, split(seq_along(module), module))) {
    rows[, members] <- without_components(rows[, members], 1L)
  }
  correlations <- crossprod(divided(rows, sqrt(colSums(rows^2))))
  between <- correlations[!is_within & upper.tri(correlations)]
  isTRUE(mean(between^2) * (object$data$df - general - 1) <=
           most_block_misfit + 2 * sqrt(2 / length(between)))
}

warn_if_blocks_shrunk <- function(object) {
  means <- shrunk_blocks(object)
  if (!is.null(means)) {
    warn_cgw("blocks", c(
      "The modules are clean blocks, and learned factors shrink those.",
      x = "Their correlations average {round(means[['posterior']], 2L)}, and
           {round(means[['sample']], 2L)} in the sample. Their intervals are too low.",
      i = "State them: {.code cgw(x, cgw_modules(result), factors = \"auto\")}."
    ))
  }
}
