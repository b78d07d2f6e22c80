#' Get more draws
#'
#' `cgw_extend()` continues each chain from where it stopped, with no new warm-up. `cgw_combine()`
#' joins the chains of fits or searches that were run apart, with different seeds.
#'
#' Default runs stop at different lengths. To combine those, the shorter ones are continued first.
#'
#' A stored result whose factors have another prior than today's cannot be continued: see
#' [cgw-package]. `cgw_extend()` runs it again at the new length, and says so.
#'
#' @param fit A [cgw_fit()] or a [cgw_search()].
#' @param iter A whole number: the draws to add to each chain of a fit, or the sweeps of a search.
#' @param ... For `cgw_combine()`, results or one list of them, with the same data, model and
#'   prior, and the same `iter` and `thin` if those were given. For `cgw_extend()`, nothing.
#' @inheritParams cgw_fit
#' @returns An object of the same class.
#' @export
#' @examples
#' first <- cgw_fit(S = yeast$S, n = yeast$n, graph = yeast$graph, chains = 2, seed = 1)
#' second <- cgw_fit(S = yeast$S, n = yeast$n, graph = yeast$graph, chains = 2, seed = 2)
#' dim(as.matrix(cgw_combine(first, second)))
#' dim(as.matrix(cgw_extend(first, iter = 500)))
cgw_extend <- function(fit, iter = 1000, ..., seed = NULL, threads = NULL, progress = NULL,
                       backend = c("threads", "future")) {
  check_dots(...)
  fit <- check_whole(check_class(fit, posterior_classes))
  job <- new_job(threads, progress, "Sampling", backend)
  if (is_search(fit)) kept_draws(fit)
  iter <- check_count(iter, if (is_search(fit)) fit$thin else 1L, .Machine$integer.max - fit$iter)
  if (has_former_factors(fit)) {
    return(rerun_former_factors(fit, iter, check_seed(seed), job))
  }
  check_memory(2 * sum(lengths(unclass(fit)[draw_fields()])) * (1 + iter / fit$iter),
               "The longer fit", "Add fewer draws.")
  fit$model <- fit[["model"]] %||% former_model(fit)
  fit$is_automatic <- FALSE
  longer <- continued(fit, sweep_count(fit, iter), job, check_seed(seed))
  warn_if_unconverged(with_side_runs(with_summaries(longer), job))
}

#' @rdname cgw_extend
#' @export
cgw_combine <- function(...) {
  fits <- list(...)
  if (length(fits) == 1L && !is.object(fits[[1L]])) {
    fits <- as.list(fits[[1L]])
  }
  if (length(fits) == 0L) {
    abort_cgw("argument", "Give at least one fit.")
  }
  fits <- lapply(unname(fits), check_class, posterior_classes, arg = "...")
  lapply(Filter(is_search, lapply(fits, check_whole)), kept_draws)
  check_same(fits, posterior_signature)
  seeds <- unlist(lapply(fits, `[[`, "seed"))
  if (anyDuplicated(seeds) > 0L) {
    abort_cgw("combine", "The fits share random numbers. Give each its own {.arg seed}.")
  }
  if (all(vapply(fits, function(fit) fit$is_automatic && !has_former_factors(fit), NA))) {
    fits <- with_equal_lengths(fits)
  }
  check_same(fits, function(fit) {
    list(iter = fit$iter, thin = fit$thin, starts = start_count(fit), draws = nrow(fit[["draws"]]))
  })
  joined <- with_run(fits[[1L]], c(bind_chains(fits), list(seed = seeds)))
  warn_if_unconverged(with_side_runs(with_summaries(joined), new_job(label = "Sampling")))
}

check_same <- function(fits, signature) {
  first <- signature(fits[[1L]])
  for (fit in fits[-1L]) {
    own <- signature(fit)
    same <- vapply(union(names(first), names(own)), function(name) {
      is_close(own[[name]], first[[name]])
    }, NA)
    if (!all(same)) {
      abort_cgw("combine", c(
        "The fits differ in {.field {names(same)[!same]}}.",
        i = if (has_former_factors(fit) != has_former_factors(fits[[1L]])) {
          "One has the factor model of an earlier version of cgw. Run it again with {.fn update}."
        }
      ))
    }
  }
}

# Default runs stop at different lengths, so the shorter ones go on until they match the longest.
with_equal_lengths <- function(fits) {
  thin <- least_common_multiple(vapply(fits, `[[`, 1L, "thin"))
  has_draws <- !is.null(fits[[1L]][["draws"]])
  if (has_draws) {
    fits <- lapply(fits, thinned, thin)
  }
  sweeps <- vapply(fits, sweep_count, 0)
  missing <- max(sweeps) - sweeps
  # A stretch must keep at least one draw.
  if (any(missing > 0 & missing < thin)) {
    missing <- missing + thin
  }
  fits[missing > 0] <- Map(continued, fits[missing > 0], missing[missing > 0],
                           list(new_job(label = "Sampling")))
  if (!has_draws) {
    return(fits)
  }
  # Stretches that `thin` does not divide can cost a run a draw.
  count <- min(vapply(fits, function(fit) nrow(fit$draws), 1L))
  lapply(fits, function(fit) with_draws_at(fit, utils::tail(seq_len(nrow(fit$draws)), count)))
}

least_common_multiple <- function(counts) {
  multiple <- max(counts)
  while (any(multiple %% counts > 0L)) {
    multiple <- multiple + max(counts)
  }
  multiple
}

# What results must share to be chains of one posterior.
posterior_signature <- function(fit) {
  data <- fit$data
  c(list(class = class(fit), data = c(data[["x"]], data[["S"]], data$df),
         keep_draws = is.null(fit[["draws"]])),
    ask_parts(fit, "signature"))
}

rerun_former_factors <- function(object, iter, seed, job) {
  inform_cgw("rerun", c(
    "This result has the factor model of an earlier version of cgw, whose draws cannot be joined to
     today's.",
    i = "Running it again under today's model, at the new length."
  ))
  update(object, iter = object$iter + iter, thin = object$thin, seed = seed, threads = job$threads,
         progress = job$progress, backend = job$backend)
}
