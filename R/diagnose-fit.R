# Fit indices: how far a stated model or a given graph is from the saturated model.
#
# With `S` the saturated estimate, a draw has the deviance
# `D = df (tr(Sigma^-1 S) - log |Sigma^-1 S| - p)`. Data replicated from a draw have the deviance
# `D_rep`. The mean of `D - D_rep` estimates the noncentrality, from which RMSEA and CFI follow as
# usual (Garnier-Villarreal and Jorgensen 2020).

no_fit_indices <- c(rmsea = NA_real_, cfi = NA_real_, srmr = NA_real_, ppp = NA_real_)

# These bound the time: the `variables` of complete normal rows, those that a run of the saturated
# model may have, and the `draws` and `replicates` whose deviances are found.
fit_limits <- c(variables = 400L, sampled_variables = 100L, draws = 400L, replicates = 1000L)

# A search without stated factors has no model that could be wrong beforehand.
has_fit_indices <- function(object) {
  !is_search(object) || stated_count(object$latent) > 0L
}

# The covariances less the parameters. Those of a search count by their probabilities.
model_df <- function(object) {
  p <- length(object$graph$vertices)
  stated <- if (stated_count(object$latent) > 0L) {
    sum(loading_probabilities(object)) + nrow(correlated_factors(object$latent$sets))
  }
  learned <- object$factors - stated_count(object$latent)
  edges <- if (is_search(object)) mean(object$sizes) else nrow(object$graph$edges)
  # Rotation leaves learned factors `choose(learned, 2)` fewer.
  choose(p, 2L) - sum(edges, stated, p * learned - choose(learned, 2L))
}

# Why a result that `has_fit_indices()` has no values of them, or NULL.
why_no_fit <- function(object) {
  data <- object$data
  p <- length(data$variance)
  most <- fit_limits[[if (needs_rows(object)) "sampled_variables" else "variables"]]
  if (model_df(object) < 1) {
    "the model is saturated"
  } else if (min(vapply(levels_of(object[["within"]] %||% object),
                        function(level) level$data$df, 0)) <= p) {
    paste("it needs more", if (is.null(data$clusters %||% data$of_clusters)) "rows" else "clusters",
          "than variables")
  } else if (p > most) {
    paste("it takes at most", most, "variables")
  } else if (has_missing(data) && min(crossprod(!is.na(data$x))) <= p) {
    "too few rows have some pairs together"
  }
}

# Nearly collinear variables have no deviance that can be computed.
fit_indices <- function(object) {
  tryCatch(measured_fit(object), cgw_error_numerical = function(error) no_fit_indices)
}

checked_chol <- function(square) {
  tryCatch(chol(square), error = function(error) {
    abort_cgw("numerical", "The covariance matrix is too close to singular to compute with.")
  })
}

# Between clusters the estimate is often nearly singular, and deviances then follow the prior. Only
# the SRMR is given there.
measured_fit <- function(object) {
  saturated <- if (is.null(why_no_fit(object))) saturated_model(object)
  if (is.null(saturated)) {
    return(no_fit_indices)
  }
  data <- object$data
  estimate <- unname(posterior_mean(object, "covariance"))
  srmr <- standardised_residual(saturated$S, estimate)
  if (isTRUE(data$of_clusters)) {
    return(replace(no_fit_indices, "srmr", srmr))
  }
  df <- model_df(object)
  p <- nrow(estimate)
  has_draws <- !is.null(object[["draws"]])
  # Without draws: each parameter adds 1 to the deviance of the estimate.
  observed <- if (has_draws) draw_deviances(object, saturated$S) else
    deviance_of(estimate, saturated$S, data$df) + choose(p + 1, 2L) - df
  replicated <- sort(saturated$deviances)
  baseline <- deviance_of(diag(diag(saturated$S), p), saturated$S, data$df) + p
  c(noncentral_indices(mean(observed) - mean(replicated), baseline - mean(replicated), df, data$df),
    srmr = srmr,
    ppp = if (has_draws) 1 - mean(findInterval(observed, replicated)) / length(replicated) else NA)
}

# The classical indices, at the maximum of the likelihood.
mle_fit_indices <- function(mle) {
  n <- mle$data$n
  p <- length(mle$graph$vertices)
  # Format 1 kept no data.
  if (is.na(mle$p_value) || is.null(mle$data[["x"]] %||% mle$data[["S"]])) {
    return(no_fit_indices[c("rmsea", "cfi", "srmr")])
  }
  S <- crossprod(residuals_of(mle$data)) / n
  baseline <- deviance_of(diag(diag(S), p), S, n) - choose(p, 2L)
  c(noncentral_indices(mle$deviance - mle$df.residual, baseline, mle$df.residual, n),
    srmr = standardised_residual(S, posterior_mean(mle, "covariance")))
}

# From the noncentralities of the model and of the `baseline`, which has no correlations.
noncentral_indices <- function(noncentrality, baseline, df, n) {
  excess <- max(0, noncentrality)
  c(rmsea = sqrt(excess / (df * n)),
    cfi = if (excess > 0) 1 - excess / max(excess, baseline) else 1)
}

# The SRMR: the root mean square of the residuals in one triangle, on the scale of correlations.
standardised_residual <- function(S, estimate) {
  residuals <- (S - estimate) / tcrossprod(sqrt(diag(S)))
  sqrt(mean(residuals[lower.tri(S, diag = TRUE)]^2))
}

log_determinant <- function(square) {
  2 * sum(log(diag(checked_chol(square))))
}

deviance_of <- function(sigma, S, df) {
  trace <- sum(backsolve(checked_chol(sigma), t(checked_chol(S)), transpose = TRUE)^2)
  df * (trace + log_determinant(sigma) - log_determinant(S) - nrow(S))
}

# Let `R'R = S`, and let `d` be minus twice the normal log density. Then `d(0)` is
# `log |Sigma| + p log(2 pi)`, and `d(r) - d(0)` over the rows of `R` adds up to `tr(Sigma^-1 S)`.
draw_deviances <- function(object, S) {
  p <- nrow(S)
  draws <- native_draws(object, spaced(draw_count(object), fit_limits[["draws"]]))
  draws$parameters <- draws$parameters[names(draws$parameters) %in% c("modules", "module_loadings")]
  d <- -2 * row_draws(draws, "density", rbind(0, checked_chol(S)),
                      settings = list(cluster = numeric()))
  trace <- rowSums(d[, -1L, drop = FALSE] - d[, 1L])
  object$data$df * (trace + d[, 1L] - p * log(2 * pi) - log_determinant(S) - p)
}

# The estimate `S` of the saturated model, and draws of the replicated `deviances`. Those of rows
# that are partly latent come from a run of that model. NULL if `S` is singular.
saturated_model <- function(object) {
  data <- object$data
  if (!needs_rows(object)) {
    scatter <- scatter_factor(residuals_of(data), data)
    return(if (!is.null(scatter)) {
      list(S = unname(crossprod(scatter)) / data$df,
           deviances = wishart_deviances(nrow(scatter), data$df))
    })
  }
  saturated <- object[["saturated"]]
  if (!is.null(saturated)) {
    # That run has another prior on the variances, so only its correlations are compared.
    own <- diag(if (is.null(object[["draws"]])) posterior_mean(object, "covariance") else
      harmonic_mean(object))
    saturated$S <- stats::cov2cor(saturated$S) * tcrossprod(sqrt(unname(own)))
  }
  saturated
}

# For normal rows `D_rep` is the same whatever `Sigma`. By Bartlett's decomposition it is a
# chi-squared variable for the pairs, plus `c - df log(c / df) - df` for each variable `j`, where
# `c` is chi-squared with `df - j + 1` degrees of freedom.
wishart_deviances <- function(p, df, count = fit_limits[["replicates"]]) {
  with_own_seed(1L, {
    squares <- matrix(stats::rchisq(p * count, df - seq_len(p) + 1), p)
    stats::rchisq(count, choose(p, 2L)) + colSums(squares - df * log(squares / df) - df)
  })
}

# Above this RMSEA a fit is poor by convention (Browne and Cudeck 1992). Few rows give such a value
# by chance, which the predictive p-value rules out.
poor_fit <- c(rmsea = 0.08, ppp = 0.01)

# Most fits are cleared by the classical test at their estimate, which costs far less than the
# draws' deviances. The predictive p-value is the more lenient of the two.
passes_classical_test <- function(object) {
  data <- object$data
  scatter <- if (!needs_rows(object)) scatter_factor(residuals_of(data), data)
  if (is.null(scatter)) {
    return(FALSE)
  }
  deviance <- tryCatch(
    deviance_of(posterior_mean(object, "covariance"), crossprod(scatter) / data$df, data$df),
    cgw_error_numerical = function(error) Inf
  )
  deviance < stats::qchisq(poor_fit[["ppp"]], model_df(object), lower.tail = FALSE)
}

# The RMSEA if it is poor, and otherwise NULL.
poor_rmsea <- function(object) {
  if (!has_fit_indices(object) || !is.null(why_no_fit(object)) || passes_classical_test(object)) {
    return(NULL)
  }
  indices <- fit_indices(object)
  if (isTRUE(indices[["rmsea"]] > poor_fit[["rmsea"]] && indices[["ppp"]] < poor_fit[["ppp"]])) {
    indices[["rmsea"]]
  }
}

# The inverse of the mean precision, which is `S` in the saturated model of normal rows.
harmonic_mean <- function(object) {
  chosen <- spaced(draw_count(object), fit_limits[["replicates"]])
  chol2inv(checked_chol(matrix_draws(object, "precision", "mean", chosen = chosen)))
}
