#' Factors, covariates, heavy tails and ordered categories
#'
#' [cgw_fit()] and [cgw_search()] share one model. Row \eqn{i} of the data is
#' \deqn{B' c_i + (A f_i + e_i) / \sqrt{w_i},}{B' c[i] + (A f[i] + e[i]) / sqrt(w[i]),}
#' with covariates \eqn{c_i}{c[i]}, standard normal factors \eqn{f_i}{f[i]}, and normal residuals
#' \eqn{e_i}{e[i]} whose covariance \eqn{\Psi} has the graph's zeros. The covariance of the
#' variables is \eqn{\Sigma = A A' + \Psi}. Each part is left out unless you ask for it, and they
#' work in any combination, with missing values too. `vignette("model")` has the priors.
#'
#' @section Factors:
#' Real variables share common causes, so few of their covariances are zero. A sparse graph alone
#' then erases real correlation. With `factors`, latent factors take what many variables share, and
#' **the graph is that of the residuals**: the pairs that are related beyond the factors.
#'
#' A loading may be exactly zero, so a factor can cover all variables or one block. `"auto"` starts
#' with more factors than the data's eigenvalues suggest, lets the spare ones shrink away, and warns
#' if none was spare. `$factors` counts those that stand out from the noise. Weaker ones still take
#' part in the covariance. Factors have no fixed order, sign or rotation, so
#' `coef(what = "loadings")` aligns the draws to a varimax rotation, largest factor first.
#'
#' @section Covariates:
#' Batches, groups or a market index that shift the means would otherwise pass for correlation. The
#' coefficients have a flat prior, and factors get contrasts as in [lm()]. Covariates may not have
#' missing values. With no other latent part, draws can be exact, and [cgw_evidence()] and
#' [cgw_mle()] work too.
#'
#' @section Heavy tails:
#' With `family = "student"` the rows are multivariate t, and the degrees of freedom `nu` are
#' learned. One extreme row then cannot create edges. A missing edge means uncorrelated, not
#' independent. Covariances are those of the variables, which needs `nu` above 2.
#'
#' @section Ordered categories:
#' An ordered or binary column is a latent variable cut at thresholds. It is reported with unit
#' variance, so its correlations are polychoric or polyserial. Categories that no row has are left
#' out. There may be up to 30. Predictions are in the column's own numbers, or for a factor in the
#' positions of its levels.
#'
#' @section Limits:
#' Covariates, heavy tails and ordered categories need the rows, not `S`. Factors and ordered
#' categories need `keep_draws = TRUE`, and ordered categories need `center = TRUE`. Latent parts
#' rule out exact draws, the evidence and maximum likelihood. Compare such fits with `loo::loo()`.
#'
#' @references
#' Cowles, M. K. (1996). Accelerating Monte Carlo Markov chain convergence for cumulative-link
#' generalized linear models. *Statistics and Computing* 6, 101-111.
#' @name cgw_model
#' @examples
#' found <- cgw_search(mtcars, factors = "auto", ordinal = c("cyl", "vs", "am"), seed = 1)
#' round(coef(found, "loadings"), 2)
#'
#' fit <- cgw_fit(iris, "complete", covariates = ~Species, family = "student", seed = 1)
#' round(coef(fit, "coefficients"), 2)
NULL

# The latent parts beyond those that the data bring: the `family`, the number of `factors` that the
# chains carry, whether that `is_auto`, and their `start`.
read_latent <- function(data, factors, family, is_search = FALSE) {
  family <- check_option(family, c("normal", "student"))
  if (!is.null(data[["S"]])) {
    check_has_rows(family = if (family == "student") family)
  }
  c(list(family = family), start_factors(data, check_factors(factors, data), family, is_search))
}

# Whether the sample variances fail as a scale for the graph's matrix.
lacks_scale <- function(data, latent) {
  latent$factors > 0L || latent$family == "student" || !is.null(data$items)
}

# Whether each row's mean must be drawn with the rest, and so cannot be taken out beforehand.
needs_rows <- function(data, latent) {
  has_missing(data) || latent$family == "student" || !is.null(data$items)
}

# The data's part of a conjugate model.
data_model <- function(data) {
  list(rows = deviations_of(data), df = data$df)
}

# What the core reads, from a result or from the parts of one: `graph`, `data`, `prior`, `latent`.
chain_model <- function(setup) {
  data <- setup$data
  model <- data_model(data)
  # Calibration needs priors that do not follow the data's units.
  model$unit <- rep_len(getOption("cgw.internal.unit", sqrt(data$variance)), ncol(model$rows))
  if (needs_rows(data, setup$latent)) {
    model[c("design", "df")] <- list(design_of(data), data$n)
  } else if (setup$latent$factors > 0L) {
    model$rows <- independent_rows(model$rows, data)
  }
  if (!is.null(data$items)) {
    model <- with_ordinal_rows(model, data)
  }
  is_learned <- setup$prior$kind == "learned"
  model$parts <- c(
    model$parts,
    factor_parts(setup$latent),
    list(tails = if (setup$latent$family == "student") as.double(is_learned),
         scales = if (is_learned && is.null(setup$edge_prob)) 1)
  )
  if (is.null(setup$edge_prob)) new_model(setup$graph, setup$prior, model) else
    search_model(setup, model)
}

# Each row gets factor scores, so there must be no more rows than degrees of freedom.
independent_rows <- function(rows, data) {
  if (is.null(data[["S"]]) && data$df < data$n) {
    return(qr.qty(qr(design_of(data)), rows)[-seq_len(data$n - data$df), , drop = FALSE])
  }
  if (nrow(rows) > data$df) {
    abort_cgw("data", c(
      "{.arg S} has rank {nrow(rows)}, which {data$n} observations cannot give.",
      i = "Factors need an {.arg S} that is not rounded or shrunk, or the rows themselves."
    ))
  }
  rows
}

# A category that a covariate predicts perfectly would leave its coefficient unbounded. One further
# row for each coefficient gives it a normal prior, with ten residual standard deviations.
with_ordinal_rows <- function(model, data) {
  start <- ordinal_start(model$rows, data)
  size <- ncol(model$design)
  padding <- matrix(0, size, ncol(model$rows))
  start$parts$categories <- rbind(start$parts$categories, padding)
  model$unit[item_columns(data)] <- 1
  list(rows = rbind(start$rows, padding), design = rbind(model$design, diag(0.1, size)),
       df = model$df + size, unit = model$unit, parts = start$parts)
}

# Refuses the latent parts that a function without chains cannot have.
check_no_latent <- function(what, factors, family, data) {
  parts <- c(
    "`factors`" = !identical(check_factors(factors, data), 0L),
    "`family = \"student\"`" = check_option(family, c("normal", "student")) == "student",
    "ordered columns" = !is.null(data$items)
  )
  if (any(parts)) {
    abort_cgw("latent", c(
      "{what} is not available with {names(parts)[parts]}.",
      i = "Use {.fn cgw_fit} or {.fn cgw_search}, and compare models with {.fn loo::loo}.",
      i = if (parts[[3L]]) "To treat {some_of(colnames(data$x)[item_columns(data)])} as continuous,
                            pass plain numbers."
    ))
  }
}
