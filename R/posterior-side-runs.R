# Short fits of other models, which a result keeps: the saturated model for its fit indices, and the
# measurement model in each group for invariance.

# Their parameters mix fast, and no graph is searched for.
side_run <- list(chains = 2L, warmup = 200L, sweeps = 500L, thin = 1L, keep_draws = TRUE,
                 allow_exact = TRUE, is_automatic = FALSE)

with_side_runs <- function(result, job) {
  # Calibration reads neither.
  if (!getOption("cgw.internal.side_runs", TRUE)) {
    return(result)
  }
  result <- with_saturated(result, job)
  result$group_fits <- if (has_groups(result) && has_only_stated(result$latent)) {
    group_fits(result, job)
  }
  result
}

# Gives each level what `saturated_model()` reads, unless it has that or does not need it.
with_saturated <- function(result, job = new_job(progress = FALSE)) {
  if (!is.null(result[["within"]])) {
    return(replace(result, "saturated", list(with_saturated(result$within, job)$between$saturated)))
  }
  lacks_it <- function(level) {
    has_fit_indices(level) && needs_rows(level) && is.null(level[["saturated"]]) &&
      is.null(why_no_fit(level))
  }
  if (!any(vapply(levels_of(result), lacks_it, NA))) {
    return(result)
  }
  setup <- saturated_setup(result)
  setup$between <- if (has_clusters(result)) saturated_setup(result$between)
  request <- c(side_run, seed = derived_seed(result$seed[[1L]], 0, seed_offsets[["effects"]]))
  found <- or_failure(lapply(levels_of(run_until_precise(setup, request, job)), saturated_summary))
  if (is.null(found[["failure"]])) {
    result$saturated <- found[[1L]]
    if (has_clusters(result)) {
      result$between$saturated <- found[[2L]]
    }
  }
  result
}

# The saturated model has the default prior with this share of its scale, which barely shrinks.
# Between clusters so small a scale would draw variances to zero, and leave them to the other level.
saturated_scale <- 0.1

saturated_setup <- function(level) {
  data <- level$data
  p <- length(data$variance)
  graph <- new_graph(raw_graph(p, all_pairs(p), NULL))
  share <- if (isTRUE(data$of_clusters)) 1 else saturated_scale
  prior <- list(kind = "conjugate", U = share * prior_variances(data),
                shape = default_shape(graph))
  new_setup("cgw_fit", graph, data, list(family = level$latent$family, factors = 0L), prior)
}

# Draws lie about the estimate as estimates would about the truth, so their deviances stand for
# those of replicated data. But the prior has narrowed them, as `p + 2` further rows would. If the
# data are worth `m` complete rows, each entry adds about `df / (m + p + 2)` to the deviance.
saturated_summary <- function(fit) {
  S <- harmonic_mean(fit)
  deviances <- draw_deviances(fit, S)
  entries <- choose(nrow(S) + 1, 2L) - length(latent_columns(fit$data))
  prior_share <- (nrow(S) + 2) * mean(deviances) / (entries * fit$data$df)
  list(S = S, deviances = deviances / (1 - min(prior_share, largest_prior_share)))
}

# Beyond this the correction would rest on next to no data.
largest_prior_share <- 0.5

# By group, the `measurement_of()` its own fit, or the `failure` of that.
group_fits <- function(result, job = new_job(progress = FALSE)) {
  group <- group_of(result)
  lapply(stats::setNames(seq_len(nlevels(group)), levels(group)), function(g) {
    request <- c(replace(side_run, "is_automatic", result$is_automatic),
                 seed = derived_seed(result$seed[[1L]], g))
    or_failure({
      setup <- suppressMessages(group_setup(result, as.integer(group) == g), "cgw_message")
      fit <- run_until_precise(setup, request, job)
      c(measurement_of(fit), is_imprecise = any(are_unusable(fit)))
    })
  })
}

# A side run that cannot be made must not cost the user the result. Its `failure` says why.
or_failure <- function(code) {
  tryCatch(code, cgw_error = function(error) {
    if (inherits(error, c("cgw_error_interrupted", "cgw_error_internal"))) stop(error)
    list(failure = rlang::cnd_header(error))
  })
}

# A group's model has only the edges and cross-loadings that are this probable. Doubtful ones would
# change with the seed, and several together can stand in for a factor.
sure_addition <- 0.9

# The model that the search found, on some of its `rows`. Any level between clusters is left free.
group_setup <- function(result, rows) {
  data <- result$data
  design <- cbind(1, data$covariates$matrix[rows, , drop = FALSE])
  decomposition <- qr(design)
  varying <- decomposition$pivot[seq_len(decomposition$rank)][-1L]
  source <- read_source(
    `rownames<-`(data$x[rows, , drop = FALSE], NULL), NULL, NULL,
    covariates = if (length(varying) > 0L) design[, varying, drop = FALSE],
    ordinal = item_columns(data), family = result$latent$family,
    cluster = if (!compares_whole_rows(result)) data$clusters$index[rows]
  )
  names <- result$graph$vertices
  edges <- ranked_edges(result$tally, sure_addition)$ends
  graph <- new_graph(raw_graph(length(names), edges, names))
  make <- function(source, asked, center, na) {
    is_between <- isTRUE(source$of_clusters)
    problem <- read_problem(source, if (is_between) "complete" else graph, center, na, na)
    latent <- if (is_between) list(family = "normal", factors = 0L) else
      found_latent(result, problem$data)
    new_setup("cgw_fit", problem$graph, problem$data, latent,
              choose_prior(NULL, problem, latent, NULL, NULL, NULL))
  }
  setup_levels(make, source, list(), center = TRUE, na = "impute")
}

# The factors of a search with their sure cross-loadings, started for other `data`.
found_latent <- function(search, data) {
  pattern <- found_pattern(search, sure_addition)
  replace(search$latent, c("pattern", "start", "has_cross_loadings"),
          list(pattern, t(stated_start(pattern, standardised_rows(data))), FALSE))
}
