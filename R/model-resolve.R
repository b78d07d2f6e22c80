# From what the user asked for to what the core reads.

# Every choice that the data and the prior leave open. A result stores it, so that a later run has
# the same posterior whatever this file then says.
resolve_model <- function(setup) {
  data <- setup$data
  # Calibration needs priors that do not follow the data's units.
  unit <- rep_len(getOption("cgw.internal.unit", sqrt(prior_variances(data))),
                  length(data$variance))
  settings <- ask_parts(setup, "settings")
  c(list(unit = replace(unit, latent_columns(data), 1), repeats = repeated_draws(setup, settings)),
    settings)
}

# A draw of the covariance costs as much as visiting `p` rows and some `overhead`, and so many times
# that if it is `collapsed`. The first rows are `free`, and `most` repeats are plenty.
draw_costs <- c(overhead = 20L, collapsed = 6L, free = 100L, most = 60L)

# How many more times a sweep draws the covariance from the rows' scatter, so that about half of its
# time goes to the rows.
repeated_draws <- function(setup, settings) {
  if (!any(ask_parts(setup, "joins_components"))) {
    return(0L)
  }
  cost <- length(setup$data$variance) + draw_costs[["overhead"]]
  if (isTRUE(settings$factors$is_collapsed)) {
    cost <- cost * draw_costs[["collapsed"]]
  }
  min(draw_costs[["most"]], max(0L, held_rows(setup) - draw_costs[["free"]]) %/% cost)
}

# The resolved model, joined to the rows and the prior.
core_model <- function(setup) {
  data <- setup$data
  model <- c(data_model(data), setup$model)
  if (needs_rows(setup)) {
    model[c("design", "df")] <- list(design_of(data), data$n)
  }
  through_parts(model, setup, "core_model")
}

# The data's part of a conjugate model.
data_model <- function(data) {
  list(rows = residuals_of(data), df = data$df)
}

# Refuses the parts that a function without chains cannot have.
check_no_latent <- function(what, factors, family, data) {
  has_factors <- is_stated(factors) || !identical(check_factors(factors, data), 0L)
  asked <- list(data = data, latent = list(factors = as.integer(has_factors),
                                           family = check_option(family, c("normal", "student"))))
  labels <- ask_parts(asked, "label")
  if (length(labels) > 0L) {
    advice <- ask_parts(asked, "without_chains")
    abort_cgw("latent", c(
      "{what} is not available with {labels}.",
      i = "Use {.fn cgw_fit} or {.fn cgw_search}, and compare models with {.fn loo::loo}.",
      i = if (length(advice) > 0L) "{advice}"
    ))
  }
}

with_prior <- function(problem, prior, U, alpha, delta) {
  latent <- list(family = "normal", factors = 0L)
  c(problem, list(latent = latent, prior = choose_prior(prior, problem, latent, U, alpha, delta)))
}

evidence_model <- function(problem) {
  graph <- problem$graph
  prior <- problem$prior
  low <- which(prior$shape <= graph$index$bound)[1L]
  flat <- which((if (is.matrix(prior$U)) diag(prior$U) else prior$U) == 0)[1L]
  if (!is.na(low) || !is.na(flat)) {
    abort_cgw("improper", c(
      "The evidence needs a proper prior.",
      x = if (!is.na(flat)) "{.arg U} is zero at {.val {graph$vertices[flat]}}.",
      x = if (!is.na(low)) "At {.val {graph$vertices[low]}}, the shape must be above
                            {graph$index$bound[low]}.",
      i = "Use the default, or see {.code ?cgw_prior}."
    ))
  }
  core_model(c(problem, list(model = resolve_model(problem))))
}
