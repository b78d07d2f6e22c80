#' Predict missing values, and simulate new data
#'
#' `predict()` fills each `NA` in `newdata` with its posterior predictive mean, given the other
#' values in its row. `simulate()` and `posterior_predict()` draw whole data sets, each from one
#' posterior draw. All three honour covariates, heavy tails and ordered categories, and for a search
#' they average over graphs.
#'
#' Intervals are quantiles of one simulated value for each posterior draw, so they include the
#' uncertainty of the covariance and of the mean. Those of a [cgw_mle()] treat the estimate as
#' known. New rows do not update the posterior.
#'
#' @param object A [cgw_fit()], [cgw_search()] or [cgw_mle()].
#' @param newdata A matrix, data frame or named vector with all the variables and covariates, or
#'   `NULL` for the data that were fitted. For simulation, only the covariates are needed.
#' @param ... Nothing. The arguments after it must be named.
#' @param type A string: the missing values (`"response"`), the `"scores"` of each row on the
#'   factors and modules, or the `"probabilities"` of the categories of ordered columns.
#' @param interval A flag: give intervals too? `"prediction"` and `"none"` work as for [lm()].
#' @param prob A number: their probability.
#' @param mean A numeric vector or `NULL`: the sample means. A result from `S` with an unknown mean
#'   needs them, and no other takes them.
#' @param nsim A whole number of data sets.
#' @param n A whole number: the rows of each. With covariates, there is one for each of theirs.
#' @inheritParams cgw_fit
#' @inheritParams cgw_draws
#' @returns `predict()` gives a matrix with the fit's columns or, with `interval = TRUE`, a list of
#'   three: `fit`, `lower` and `upper`. Observed values are the same in all. Scores have a column
#'   for each factor of `coef(object, "loadings")`, and then `M1` and so on for [cgw_modules()].
#'   Probabilities are a list with a matrix of rows by categories for each ordered column, in which
#'   an observed category has 1.
#'
#'   `simulate()` gives a
#'   list of `nsim` matrices, or of data frames if the data had factors or logical columns.
#'   `posterior_predict()` gives an array of draws by rows by variables, by default with 100 draws.
#' @name predict.cgw_fit
#' @export
#' @examples
#' fit <- cgw_fit(trees, "complete", seed = 1)
#' predict(fit, c(Girth = 14, Height = 75, Volume = NA), interval = TRUE, seed = 1)
#' simulate(fit, n = 3, seed = 1)
predict.cgw_posterior <- function(object, newdata = NULL, ...,
                                  type = c("response", "scores", "probabilities"), interval = FALSE,
                                  prob = 0.95, mean = NULL, seed = NULL, threads = NULL,
                                  progress = NULL) {
  check_dots(...)
  object <- check_format(object)
  type <- check_option(type, c("response", "scores", "probabilities"))
  prob <- check_number(prob, 0, 1)
  if (is.character(interval)) {
    interval <- check_option(interval, c("none", "prediction")) == "prediction"
  }
  seed <- if (check_flag(interval)) check_seed(seed)
  job <- new_job(threads, progress, "Predicting")
  rows <- read_newdata(object, newdata, mean)
  if (type == "probabilities") {
    return(category_probabilities(object, rows, job))
  }
  if (type == "scores" && !has_factors(object)) {
    abort_cgw("argument", "{.code type = \"scores\"} needs a model with {.arg factors}.")
  }
  predictor <- if (type == "scores") all_scores else predicted_values
  result <- predictor(object, rows, if (interval) prob, seed, job)
  if (interval) result else result$fit
}

#' @export
predict.cgw_mle <- predict.cgw_posterior

#' @rdname predict.cgw_fit
#' @importFrom stats simulate
#' @export
simulate.cgw_posterior <- function(object, nsim = 1, seed = NULL, ..., n = nobs(object),
                                   newdata = NULL, mean = NULL, threads = NULL, progress = NULL) {
  check_dots(...)
  object <- check_format(object)
  seed <- check_seed(seed)
  total <- draw_count(object)
  rows <- blank_rows(object, newdata, check_count(n), mean)
  check_simulation_memory(rows, check_count(nsim), "Lower {.arg nsim} or {.arg n}.")
  chosen <- with_own_seed(seed, sample.int(total, nsim, replace = nsim > total))
  values <- ask_rows(object, native_draws(object, chosen), "gaps", rows, "draw",
                     seed + seed_offsets[["rows"]], new_job(threads, progress, "Simulating"))
  sets <- lapply(seq_len(nsim), function(i) {
    through_parts(array(values[i, ], dim(rows$values), dimnames(rows$values)), object, "as_given")
  })
  structure(sets, names = paste0("sim_", seq_len(nsim)), seed = seed)
}

#' @export
simulate.cgw_mle <- simulate.cgw_posterior

# Rows that lack every value: one for each of `newdata`, or else `n`. Any clusters get new effects.
blank_rows <- function(object, newdata, n, mean) {
  data <- with_means(object, mean)
  table <- if (!is.null(newdata)) as_table(newdata, "newdata")
  if ((!is.null(data$covariates) || has_clusters(object)) && is.null(table) && n != data$n) {
    abort_cgw("argument", "With covariates or clusters, give the rows to simulate as {.arg newdata},
                           not {.arg n}.")
  }
  annotations <- sample_annotations(newdata)
  frame <- if (!is.null(table)) new_covariate_frame(data, table, annotations)
  n <- nrow(table) %||% n
  names <- object$graph$vertices
  check_memory(30 * n * length(names), "The simulated data", "Lower {.arg n}.")
  rows <- list(values = matrix(NA_real_, n, length(names), dimnames = list(NULL, names)),
               design = design_of(data, frame, n), data = data)
  rows <- through_parts(rows, object, "new_rows", table, annotations)
  rows[c("cluster", "context")] <- list(rows[["cluster"]] %||% seq_len(n), NULL)
  rows
}

check_simulation_memory <- function(rows, count, way_out) {
  check_memory(length(rows$values) * (3 * count + 30), "The simulated data", way_out)
}

#' @rdname predict.cgw_fit
#' @export
posterior_predict <- function(object, ...) {
  UseMethod("posterior_predict")
}

#' @export
posterior_predict.default <- function(object, ...) {
  stan_generic("posterior_predict", object)(object, ...)
}

#' @rdname predict.cgw_fit
#' @export
posterior_predict.cgw_posterior <- function(object, newdata = NULL, ..., ndraws = NULL, mean = NULL,
                                            seed = NULL, threads = NULL, progress = NULL) {
  check_dots(...)
  object <- check_format(object)
  chosen <- choose_draws(object, ndraws, 100L)
  rows <- blank_rows(object, newdata, nobs(object), mean)
  check_simulation_memory(rows, length(chosen), "Lower {.arg ndraws}.")
  values <- ask_rows(object, native_draws(object, chosen), "gaps", rows, "draw",
                     check_seed(seed) + seed_offsets[["rows"]],
                     new_job(threads, progress, "Simulating"))
  array(values, c(length(chosen), dim(rows$values)), c(list(NULL), dimnames(rows$values)))
}

#' @rawNamespace S3method(rstantools::posterior_predict, cgw_mle)
#' @export
posterior_predict.cgw_mle <- posterior_predict.cgw_posterior
