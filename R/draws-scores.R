# The scores of factors and modules.
#
# The core draws the scores `f` of a draw's independent factors. A factor that users see is `w'f`.
# So each kind of score says, for each draw, what the `loadings` on `f` are, and has `weights` with
# a column `w` for each of its factors.

# Scores are averaged over as many draws as take so many `cells` of data, within these limits.
score_draws <- c(cells = 5e6, least = 50, most = 1000)

# With latent values, the mean under one draw is itself an average over particles, and far slower.
# It takes this share of the draws.
latent_score_share <- 0.08

# Each of these gives the posterior mean (`fit`) of each score in the `rows`, and given `prob` also
# `lower` and `upper`.
all_scores <- function(object, rows, prob, seed, job) {
  both <- Map(cbind, factor_scores(object, rows, prob, seed, job),
              module_scores(object, rows, prob, seed, job))
  lapply(both, function(scores) `colnames<-`(scores, make.unique(as.character(colnames(scores)))))
}

factor_scores <- function(object, rows, prob, seed, job) {
  target <- learned_target(object)
  draws_of <- function(chosen) {
    with_weights(native_draws(object, chosen, is_residual = TRUE),
                 lapply(chosen, factor_weights, object = object, target = target))
  }
  predicted_scores(object, rows, factor_names(object), draws_of, prob, seed, job)
}

module_scores <- function(object, rows, prob = NULL, seed = NULL, job = new_job(progress = FALSE)) {
  draws_of <- function(chosen) {
    draws <- native_draws(object, chosen, is_residual = TRUE)
    if (is.null(object[["module_solution"]])) {
      with_weights(draws, lapply(chosen, function(draw) {
        loadings <- raw_loadings(object, draw)
        list(loadings = loadings, weights = sampled_module_weights(object, draw, loadings))
      }))
    } else {
      solution_draws(object, draws, variance_draws(object, chosen))
    }
  }
  count <- max(0L, object[["modules"]]$module, na.rm = TRUE)
  predicted_scores(object, rows, sprintf("M%d", seq_len(count)), draws_of, prob, seed, job)
}

# A module may be a factor in one draw and edges in another. So its scores are those of the factor
# solution that the modules were read from, at each draw's parameters and `variances`.
solution_draws <- function(object, draws, variances) {
  solution <- object$module_solution
  uniquenesses <- 1 - rowSums(solution$loadings^2)
  draws <- c(native_graph(object$graph, has_edges = FALSE), draws[c("parameters", "chosen")],
             list(covariance = divided(variances, 1 / uniquenesses)))
  with_weights(draws, lapply(asplit(variances, 1L), function(own) {
    list(loadings = solution$loadings * sqrt(c(own)), weights = solution$weights)
  }))
}

# The learned factors of one draw are rotated towards the `target`. The stated ones, whose
# correlations are `R'R`, are `R'f`.
factor_weights <- function(object, draw, target) {
  loadings <- learned_loadings(object, draw)
  weights <- rotation_to(loadings, target)
  count <- stated_count(object$latent)
  if (count > 0L) {
    R <- chol(matrix(draw_rows(object$factor_correlation_draws, draw), count))
    stated <- t(matrix(draw_rows(object$pattern_draws, draw), count))
    loadings <- cbind(tcrossprod(stated, R), loadings)
    weights <- rbind(cbind(R, matrix(0, count, ncol(weights))),
                     cbind(matrix(0, nrow(weights), count), weights))
  }
  list(loadings = loadings, weights = weights)
}

# Adds the `loadings` and `weights` of `each` draw to `draws` of the residuals, in the core's form.
with_weights <- function(draws, each) {
  width <- max(vapply(each, function(draw) ncol(draw$loadings), 1L))
  # From a matrix with a row for each factor to a draw's values, with zeros for those it lacks.
  padded <- function(own) c(rbind(own, matrix(0, width - nrow(own), ncol(own))))
  by_draw <- function(pick) do.call(rbind, lapply(each, function(draw) padded(pick(draw))))
  draws$loadings <- by_draw(function(draw) t(draw$loadings))
  draws$parameters$score_weights <- by_draw(function(draw) draw$weights)
  draws
}

# `draws_of()` gives some chosen draws with their weights.
predicted_scores <- function(object, rows, names, draws_of, prob, seed, job) {
  n <- nrow(rows$values)
  fit <- matrix(0, n, length(names), dimnames = list(rownames(rows$values), names))
  result <- list(fit = fit, lower = fit, upper = fit)
  if (length(names) == 0L) {
    return(result)
  }
  seed <- (seed %||% object$seed[[1L]]) + seed_offsets[["rows"]]
  estimates <- function(estimate, count, statistics) {
    chosen <- spaced(draw_count(object), count)
    draws <- draws_of(chosen)
    for (batch in batches(n, length(chosen) * length(names))) {
      found <- statistics(ask_rows(object, draws, "scores", subset_rows(rows, batch), estimate,
                                   seed + batch[[1L]], job))
      for (name in rownames(found)) {
        result[[name]][batch, ] <<- found[name, ]
      }
    }
  }
  count <- clamp(score_draws[["cells"]] %/% length(rows$values), score_draws)
  is_latent <- length(latent_columns((object[["within"]] %||% object)$data)) > 0L
  estimates("mean", if (is_latent) ceiling(count * latent_score_share) else count,
            function(scores) rbind(fit = colMeans(scores)))
  if (!is.null(prob)) {
    estimates("draw", count, function(scores) {
      draw_statistics(scores, prob)[c("lower", "upper"), , drop = FALSE]
    })
  }
  result
}
