# The scores of factors and modules. A score is a variable that no row has, with a loading of one
# and no residual, so the core predicts it as it does any missing value.

# Each of these gives the posterior mean (`fit`) of each score in the `rows`, and given `prob` also
# `lower` and `upper`.
all_scores <- function(object, rows, prob, seed, job) {
  both <- Map(cbind, factor_scores(object, rows, prob, seed, job),
              module_scores(object, rows, prob, seed, job))
  lapply(both, function(scores) `colnames<-`(scores, make.unique(as.character(colnames(scores)))))
}

factor_scores <- function(object, rows, prob, seed, job) {
  target <- learned_reference(object) / sqrt(mean_variances(object))
  draws_of <- function(chosen) {
    loadings <- lapply(chosen, loadings_with_scores, object = object, target = target)
    with_scores(native_draws(object, chosen, is_residual = TRUE), loadings)
  }
  predicted_scores(object, rows, factor_names(object), draws_of, prob, seed, job)
}

module_scores <- function(object, rows, prob = NULL, seed = NULL, job = new_job(progress = FALSE)) {
  reader <- if (is.null(object[["module_solution"]])) sampled_module_draws else solution_draws
  count <- max(0L, object[["modules"]]$module, na.rm = TRUE)
  predicted_scores(object, rows, sprintf("M%d", seq_len(count)),
                   function(chosen) reader(object, chosen), prob, seed, job)
}

# A module may be a factor in one draw and edges in another. So its scores are those of the factor
# solution that the modules were read from, at each draw's means and variances.
solution_draws <- function(object, chosen) {
  solution <- object$module_solution
  stored <- native_draws(object, chosen, is_residual = TRUE)
  variances <- variance_draws(object, chosen)
  draws <- c(native_graph(object$graph, has_edges = FALSE),
             stored[intersect(c("mean", "thresholds", "nu"), names(stored))],
             list(covariance = divided(variances, 1 / (1 - rowSums(solution$loadings^2)))))
  with_scores(draws, lapply(asplit(variances, 1L), function(own) {
    rbind(solution$loadings * sqrt(c(own)), t(solution$weights))
  }))
}

# One draw's loadings on independent factors: of the variables, and below them of the factors that
# users see. The learned ones are rotated towards the `target`.
loadings_with_scores <- function(object, draw, target) {
  count <- stated_count(object$latent)
  learned <- learned_loadings(object, draw)
  learned <- rbind(learned, matrix(0, count, ncol(learned)), t(rotation_to(learned, target)))
  if (count == 0L) {
    return(learned)
  }
  root <- t(chol(matrix(draw_rows(object$factor_correlation_draws, draw), count)))
  stated <- t(matrix(draw_rows(object$pattern_draws, draw), count)) %*% root
  cbind(rbind(stated, root, matrix(0, ncol(target), count)), learned)
}

# `draws_of()` gives some chosen draws with the scores as further variables.
predicted_scores <- function(object, rows, names, draws_of, prob, seed, job) {
  seed <- seed %||% object$seed[[1L]]
  n <- nrow(rows$values)
  fit <- matrix(0, n, length(names), dimnames = list(rownames(rows$values), names))
  result <- list(fit = fit, lower = fit, upper = fit)
  if (length(names) == 0L) {
    return(result)
  }
  chosen <- spaced(draw_count(object), max(50L, min(1000L, 5e6 %/% length(rows$values))))
  draws <- draws_of(chosen)
  data <- rows$data
  values <- cbind(as_categories(rows$values, data) - rows$design %*% chain_offset(data), fit * NA)
  design <- if (is.null(draws[["mean"]])) rows$design / sqrt(data$n) else rows$design
  counts <- if (!is.null(data$items)) c(category_counts(data), numeric(length(names)))
  for (batch in batches(n, length(chosen) * length(names))) {
    ask <- function(output) {
      gaps <- row_draws(draws, output, values[batch, , drop = FALSE], categories = counts,
                        design = design[batch, , drop = FALSE], seed = seed + batch[[1L]] + 2^51,
                        job = job)
      gaps[, utils::tail(seq_len(ncol(gaps)), length(batch) * length(names)), drop = FALSE]
    }
    result$fit[batch, ] <- colMeans(ask("means"))
    if (!is.null(prob)) {
      limits <- draw_statistics(ask("draws"), prob)
      result$lower[batch, ] <- limits[3L, ]
      result$upper[batch, ] <- limits[4L, ]
    }
  }
  result
}

# Adds the scores to `draws` of the residuals, in the core's form. Each draw's `loadings` have a row
# for each variable, and then for each score.
with_scores <- function(draws, loadings) {
  p <- draws$size
  count <- nrow(loadings[[1L]]) - p
  width <- max(vapply(loadings, ncol, 1L))
  draws$loadings <- t(vapply(loadings, function(own) {
    c(t(cbind(own, matrix(0, nrow(own), width - ncol(own)))))
  }, numeric(width * (p + count))))
  # A draw that lacks a module says nothing of its score, which keeps its prior variance.
  # The factorisation needs a variance above zero, and this one is lost in rounding.
  left <- vapply(loadings, function(own) 1 - rowSums(own[-seq_len(p), , drop = FALSE]^2),
                 numeric(count))
  draws$covariance <- cbind(matrix(draws$covariance, length(loadings)),
                            t(matrix(pmax(left, 1e-12), count)))
  for (part in intersect(c("mean", "thresholds"), names(draws))) {
    own <- matrix(draws[[part]], length(loadings))
    draws[[part]] <- cbind(own, matrix(0, length(loadings), count * ncol(own) / p))
  }
  draws[c("size", "order")] <- list(p + count, c(draws$order, p + seq_len(count)))
  draws
}
