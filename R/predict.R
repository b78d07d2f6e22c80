#' Predict missing values, and simulate new data
#'
#' `predict()` fills each `NA` in `newdata` with its posterior predictive mean, given the other
#' values in its row. `simulate()` draws whole data sets, each from one posterior draw.
#'
#' Intervals are quantiles of one simulated value for each posterior draw, so they include the
#' uncertainty of the covariance and of the mean. New rows do not update the posterior.
#'
#' @param object A [cgw_fit()].
#' @param newdata A matrix, data frame or named vector with all the fit's variables, or `NULL` for
#'   the data that were fitted.
#' @param ... Nothing. The arguments after it must be named.
#' @param interval A flag: give intervals too?
#' @param prob A number: their probability.
#' @param mean A numeric vector or `NULL`: the sample means. A fit from `S` with an unknown mean
#'   needs them, and no other takes them.
#' @param nsim A whole number of data sets.
#' @param n A whole number: the rows of each.
#' @inheritParams cgw_fit
#' @returns `predict()` gives a matrix with the fit's columns or, with `interval = TRUE`, a list of
#'   three: `fit`, `lower` and `upper`. Observed values are the same in all. `simulate()` gives a
#'   list of `nsim` matrices.
#' @export
#' @examples
#' fit <- cgw_fit(trees, matrix(1, 3, 3), seed = 1)
#' predict(fit, c(Girth = 14, Height = 75, Volume = NA), interval = TRUE, seed = 1)
#' simulate(fit, n = 3, seed = 1)
predict.cgw_fit <- function(object, newdata = NULL, ..., interval = FALSE, prob = 0.95, mean = NULL,
                            seed = NULL, threads = NULL, progress = NULL) {
  check_dots(...)
  prob <- check_number(prob, 0, 1)
  seed <- if (check_flag(interval)) check_seed(seed)
  posterior <- row_posterior(object, mean)
  job <- new_job(threads, progress, "Predicting")
  rows <- read_newdata(object, newdata)
  result <- list(fit = rows, lower = rows, upper = rows)
  for (batch in row_batches(rows, object$iter * object$chains)) {
    part <- rows[batch, , drop = FALSE]
    gaps <- which(is.na(part), arr.ind = TRUE)
    cells <- cbind(batch[gaps[, 1L]], gaps[, 2L])
    offset <- posterior$offset[gaps[, 2L]]
    result$fit[cells] <- offset + colMeans(gap_draws(object, posterior, part, NULL, job))
    if (interval) {
      draws <- gap_draws(object, posterior, part, seed + batch[[1L]], job)
      statistics <- draw_statistics(draws, prob)
      result$lower[cells] <- offset + statistics[3L, ]
      result$upper[cells] <- offset + statistics[4L, ]
    }
  }
  if (interval) result else result$fit
}

# The rows with gaps, in batches whose draws take about 200 MB.
row_batches <- function(rows, draws) {
  gaps <- rowSums(is.na(rows))
  check_memory(max(gaps) * draws, "The predictions for one row", "Use a fit with fewer draws.")
  split(which(gaps > 0L), (cumsum(gaps[gaps > 0L]) * draws) %/% 2.5e7)
}

# The draws of the covariance, and of the mean about an `offset`.
row_posterior <- function(fit, mean) {
  draws <- kept_draws(fit)
  if (is.null(mean) == is.null(fit$data$mean)) {
    abort_cgw("argument", if (is.null(mean)) {
      "A fit from {.arg S} does not know the variables' means. Pass them as {.arg mean}."
    } else {
      "{.arg mean} is only for a fit from {.arg S} with an unknown mean."
    })
  }
  list(
    draws = draws,
    mean_draws = fit$mean_draws,
    mean_count = if (fit$data$center) fit$data$n,
    offset = fit$data$mean %||% by_vertex(mean, fit$graph, NULL, "mean")
  )
}

pick_draws <- function(posterior, chosen) {
  for (name in c("draws", "mean_draws")) {
    draws <- posterior[[name]]
    if (!is.null(draws)) {
      starts <- (seq_len(dim(draws)[[3L]]) - 1) * nrow(draws) * ncol(draws)
      posterior[[name]] <- matrix(draws[c(outer(chosen, starts, `+`))], length(chosen))
    }
  }
  posterior
}

# For each posterior draw, the gaps' conditional means or, with a seed, a draw of them.
gap_draws <- function(fit, posterior, rows, seed, job) {
  if (is.null(seed)) {
    # The mean enters linearly, so its noise would only add Monte Carlo error.
    posterior$mean_count <- NULL
  }
  # The offset keeps these random numbers apart from those of a fit with the same seed.
  request <- c(posterior, list(rows = centred(rows, posterior$offset),
                               seed = if (!is.null(seed)) seed + 2^51))
  native("predict_gaps", native_graph(fit$graph), request, job = job, names = fit$graph$vertices)
}

read_newdata <- function(fit, newdata) {
  if (is.null(newdata)) {
    return(fit$data[["x"]] %||% abort_cgw("argument", "A fit from {.arg S} has no rows of its own.
                                                       Pass them as {.arg newdata}."))
  }
  names <- fit$graph$vertices
  is_one_row <- is.atomic(newdata) && is.null(dim(newdata)) && length(names) > 1L
  table <- as_table(if (is_one_row) t(newdata) else newdata, "newdata")
  columns <- if (fit$graph$named && !is.null(colnames(table))) {
    match_all_names(names, colnames(table), "the fit", "`newdata`",
                    hint = "Add each variable that is to be predicted as a column of NA.")
  } else {
    vertex_places(NULL, ncol(table), fit$graph, NULL, "newdata")
  }
  numeric_columns(table, columns, names, "newdata")
}

#' @rdname predict.cgw_fit
#' @importFrom stats simulate
#' @export
simulate.cgw_fit <- function(object, nsim = 1, seed = NULL, ..., n = nobs(object), mean = NULL,
                             threads = NULL, progress = NULL) {
  check_dots(...)
  seed <- check_seed(seed)
  names <- object$graph$vertices
  p <- length(names)
  posterior <- row_posterior(object, mean)
  each <- 3 * check_count(n) * p + entry_count(object$graph)
  check_memory(check_count(nsim) * each + 30 * n * p,
               "The simulated data", "Lower {.arg nsim} or {.arg n}.")
  total <- object$iter * object$chains
  chosen <- with_own_seed(seed, sample.int(total, nsim, replace = nsim > total))
  posterior <- pick_draws(posterior, chosen)
  job <- new_job(threads, progress, "Simulating")
  values <- gap_draws(object, posterior, matrix(NA_real_, n, p), seed, job)
  sets <- lapply(seq_len(nsim), function(i) {
    centred(matrix(values[i, ], n, dimnames = list(NULL, names)), -posterior$offset)
  })
  structure(sets, names = paste0("sim_", seq_len(nsim)), seed = seed)
}
