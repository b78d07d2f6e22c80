# From what the user asked for to what the core reads.

# Every choice that the data and the prior leave open. A result stores it, so that a later run has
# the same posterior whatever this file then says.
resolve_model <- function(setup) {
  data <- setup$data
  latent <- setup$latent
  p <- length(data$variance)
  is_learned <- setup$prior$kind == "learned"
  # Calibration needs priors that do not follow the data's units.
  unit <- rep_len(getOption("cgw.internal.unit", sqrt(prior_variances(data))), p)
  is_whole <- is_search(setup) || latent$factors > 0L
  factors <- factor_settings(latent, data)
  # What a draw of the covariance costs, in rows that cost as much.
  draw_cost <- (p + 20L) * if (isTRUE(factors$is_collapsed)) 6L else 1L
  list(
    unit = replace(unit, item_columns(data), 1),
    search = if (is_search(setup)) search_settings(setup),
    scales = if (is_learned && !is_search(setup)) TRUE,
    factors = factors,
    tails = if (latent$family == "student") list(is_scale_free = is_learned),
    items = if (!is.null(data$items)) threshold_settings(data),
    # About half of a sweep's time then goes to the rows.
    repeats = is_whole * min(60L, max(0L, held_rows(data, latent) - 100L) %/% draw_cost)
  )
}

# The resolved model, joined to the rows and the prior.
core_model <- function(setup) {
  data <- setup$data
  model <- c(data_model(data), setup$model)
  if (needs_rows(data, setup$latent)) {
    model[c("design", "df")] <- list(design_of(data), data$n)
  } else if (setup$latent$factors > 0L) {
    model$rows <- independent_rows(model$rows, data)
  }
  if (!is.null(data$items)) {
    model <- with_item_rows(model, data)
  }
  p <- length(data$variance)
  new_model(setup$graph, if (is_search(setup)) list(U = numeric(p), shape = numeric(p)) else
    setup$prior, model)
}

# The data's part of a conjugate model.
data_model <- function(data) {
  list(rows = deviations_of(data), df = data$df)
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
