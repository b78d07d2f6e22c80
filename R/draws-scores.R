# The scores of factors and modules. A score is a variable that no row has, with a loading of one
# and no residual, so the core predicts it as it does any missing value.

score_names <- function(object) {
  count <- max(0L, object[["modules"]]$module, na.rm = TRUE)
  c(factor_names(object), sprintf("M%d", seq_len(count)))
}

# The posterior mean (`fit`) of each score in the `rows`, and given `prob` also `lower` and `upper`.
factor_scores <- function(object, rows, prob = NULL, seed = NULL, job = new_job(progress = FALSE)) {
  names <- score_names(object)
  seed <- seed %||% object$seed[[1L]]
  n <- nrow(rows$values)
  fit <- matrix(0, n, length(names), dimnames = list(rownames(rows$values), names))
  if (length(names) == 0L) {
    return(list(fit = fit, lower = fit, upper = fit))
  }
  chosen <- spaced(draw_count(object), max(50L, min(1000L, 5e6 %/% length(rows$values))))
  draws <- draws_with_scores(object, chosen)
  data <- rows$data
  values <- cbind(as_categories(rows$values, data) - rows$design %*% chain_offset(data), fit * NA)
  design <- if (is.null(draws[["mean"]])) rows$design / sqrt(data$n) else rows$design
  counts <- if (!is.null(data$items)) c(category_counts(data), numeric(length(names)))
  result <- list(fit = fit, lower = fit, upper = fit)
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

# The `chosen` draws in the core's form, with the scores as further variables.
draws_with_scores <- function(object, chosen) {
  draws <- native_draws(object, chosen, is_residual = TRUE)
  p <- draws$size
  count <- length(score_names(object))
  target <- object$reference / sqrt(mean_variances(object))
  loadings <- lapply(chosen, function(draw) {
    own <- raw_loadings(object, draw)
    if (is.null(object$latent$pattern)) {
      return(rbind(own, t(cbind(rotation_to(own, target), module_weights(object, draw, own)))))
    }
    root <- t(chol(matrix(draw_rows(object$factor_correlation_draws, draw), count)))
    rbind(t(matrix(draw_rows(object$pattern_draws, draw), count)) %*% root, root)
  })
  width <- max(vapply(loadings, ncol, 1L))
  draws$loadings <- t(vapply(loadings, function(own) {
    c(t(cbind(own, matrix(0, nrow(own), width - ncol(own)))))
  }, numeric(width * (p + count))))
  # A draw that lacks a module says nothing of its score, which keeps its prior variance.
  # The factorisation needs a variance above zero, and this one is lost in rounding.
  left <- vapply(loadings, function(own) 1 - rowSums(own[-seq_len(p), , drop = FALSE]^2),
                 numeric(count))
  draws$covariance <- cbind(matrix(draws$covariance, length(chosen)),
                            t(matrix(pmax(left, 1e-12), count)))
  for (part in intersect(c("mean", "thresholds"), names(draws))) {
    own <- matrix(draws[[part]], length(chosen))
    draws[[part]] <- cbind(own, matrix(0, length(chosen), count * ncol(own) / p))
  }
  draws[c("size", "order")] <- list(p + count, c(draws$order, p + seq_len(count)))
  draws
}

# For each listed module, a column that picks its factor among a draw's `loadings`, with its sign.
module_weights <- function(object, draw, loadings) {
  module <- object[["modules"]]$module
  weights <- matrix(0, ncol(loadings), max(0L, module, na.rm = TRUE))
  if (ncol(weights) > 0L) {
    labels <- draw_rows(object$module_draws, draw)
    members <- which(matched_labels(labels, replace(module, is.na(module), 0L)) == module)
    factors <- cbind(object$latent$factors + labels[members], module[members])
    agreement <- loadings[cbind(members, factors[, 1L])] * object$modules$loading[members]
    weights[factors] <- sign(stats::ave(agreement, module[members]))
  }
  weights
}
