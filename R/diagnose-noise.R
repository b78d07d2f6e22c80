# What a posterior draw leaves of the data. If the model is right, these rows are independent and
# normal with the graph's covariance, whatever its latent parts (Johnson 2007).

# The draws whose noise can be found. Latent values and effects are kept only for each chain's
# last draw, and so is everything if the draws were not.
noise_draws <- function(object, most) {
  if (!is.null(object[["draws"]]) && !any(ask_parts(object, "has_latent_rows")) ||
        inherits(object, "cgw_mle")) {
    return(spaced(draw_count(object), most))
  }
  utils::head(seq_len(object$chains), most) * (nrow(object[["draws"]]) %||% 1L)
}

# The rows with their gaps filled, and with the mean, any weights and any factors taken out. If it
# `is_whitened`, the noise has the identity matrix for its covariance.
noise_of <- function(object, index, is_whitened = FALSE) {
  data <- object$data
  has_draws <- !is.null(object[["draws"]]) || inherits(object, "cgw_mle")
  draw <- if (has_draws) native_draws(object, index) else last_draw(object, index)
  rows <- completed_rows(object, draw, index)
  # `S` stands for more rows than its root has.
  request <- list(rows = rows, count = if (is.null(data[["S"]])) nrow(rows) else data$df,
                  is_whitened = is_whitened, seed = index + seed_offsets[["rows"]])
  native("noise_rows", draw, request, job = new_job(1L, FALSE))
}

completed_rows <- function(object, draw, index) {
  data <- object$data
  if (!needs_rows(object)) {
    return(deviations_of(data))
  }
  x <- through_parts(data$x, object, "latent_rows", chain = index / nrow(object$draws))
  design <- design_of(data)
  rows <- x - design %*% chain_offset(data)
  if (anyNA(rows)) {
    rows[is.na(rows)] <- row_draws(draw, "gaps", rows, design = design, seed = index)
  }
  if (object$latent$family == "normal") {
    return(without_design(rows, design))
  }
  # Under heavy tails the sample mean can be far from the mean.
  rows - design %*% matrix(draw$parameters[["mean"]] %||% 0, ncol(design), ncol(x))
}

# The rows of noise are independent, also in clusters.
noise_df <- function(data) {
  data$n - design_size(data)
}
