# Asking the core about rows of data.

# As `row_draws()`, for `rows` from `read_newdata()`. Gaps come back in the data's units.
ask_rows <- function(object, draws, output, rows, estimate = "draw", seed = 0,
                     job = new_job(progress = FALSE)) {
  ask <- c(entries_of("ask_rows", object), ask_independent_rows)[[1L]]
  ask(object, draws, output, rows, estimate, seed, job)
}

ask_independent_rows <- function(object, draws, output, rows, estimate, seed, job) {
  data <- rows$data
  offset <- rows$design %*% chain_offset(data)
  # Without stored means the core draws coefficients with the covariance of one row.
  design <- if (!is.null(draws$parameters[["mean"]])) rows$design else
    if (!inherits(object, "cgw_mle")) rows$design / sqrt(data$n)
  settings <- c(ask_parts(object, "observation"), list(cluster = as.double(rows[["cluster"]])))
  values <- row_draws(draws, output, through_parts(rows$values, object, "to_core") - offset,
                      estimate, design = design, settings = settings, seed = seed, job = job)
  if (output != "gaps") {
    return(values)
  }
  gaps <- which(is.na(rows$values))
  through_parts(centred(values, -offset[gaps]), object, "from_core", col(offset)[gaps])
}

# The draws that are asked about rows, unless the user says how many.
row_draw_numbers <- function(object) {
  spaced(draw_count(object), min(Inf, ask_parts(object, "most_row_draws")))
}
