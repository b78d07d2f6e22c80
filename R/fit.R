#' Fit a covariance graph model
#'
#' Draws from the posterior of a covariance matrix that is zero wherever the graph has no edge. The
#' rows are independent, and the mean has a flat prior unless it is known to be zero. There may be
#' more variables than rows. [cgw_model] adds factors, covariates, heavy tails and ordered
#' categories, and [cgw_level()] rows in clusters. To learn the graph, use [cgw()].
#'
#' @section Algorithms:
#' Each connected component gets the fastest that applies.
#'
#' | Component | Algorithm | Cost of a draw |
#' |---|---|---|
#' | In a Hasse order (see [cgw_graph()]) | Independent exact draws | About linear in the edges |
#' | Decomposable | Block Gibbs sampler | Linear in the vertices, for cliques of a given size |
#' | Any other | Row Gibbs sampler | Linear in the vertices, for a given treewidth |
#'
#' Missing values, the learned prior and other latent parts are drawn in turn with the covariance,
#' so they always make the draws a Markov chain.
#'
#' @section Warnings:
#' * **Misfit.** After every fit the residuals are set against the model. It warns if the graph's
#'   zeros leave a common factor or many correlations unexplained, and if a normal model meets
#'   clearly heavy tails. It also warns of a poor [RMSEA][cgw_fit_indices]. [cgw_check()] lists the
#'   pairs at fault.
#' * **Prior.** It warns where the default prior is known to mislead. See [cgw_prior].
#' * **Precision.** Unless `iter`, `warmup` or `thin` is given, the chains double their length and
#'   `thin` until the answer is precise or a limit is reached. It warns if they disagree. See
#'   [cgw_output].
#'
#' @param x A matrix, data frame or time series with a column for each variable. See [cgw_data].
#' @param graph A graph in any of the forms in [cgw_graph()]. A [cgw_search()] gives its graph.
#'   To `cgw_fit()` it also gives its factors, family, ordered columns and covariates, unless those
#'   are given.
#' @param U A matrix, vector or number: the scale. See [cgw_prior].
#' @param alpha A number, vector or function: the shape. See [cgw_prior].
#' @param ... Nothing. The arguments after it must be named.
#' @param delta A number, in place of `alpha`: the parameter of the G-inverse Wishart.
#' @param prior A string or `NULL`: the paper's `"conjugate"` prior, or one whose scales and
#'   strength are `"learned"`. `NULL` means conjugate, unless the model has factors, heavy tails or
#'   ordered columns and none of `U`, `alpha` and `delta` is given. With clusters it is learned,
#'   except on a complete graph with enough rows. See [cgw_prior].
#' @param factors A whole number of latent factors, `"auto"`, or a measurement model as in
#'   [cgw_measurement]. The graph is then that of the residuals. See [cgw_model].
#' @param model A measurement model as in [cgw_measurement], or `NULL`: stated factors, beside the
#'   learned ones of `factors`.
#' @param orthogonal A flag: are the stated factors uncorrelated, as in a bifactor model?
#' @param covariates A one-sided formula on columns of `x`, a data frame or matrix with a row for
#'   each of `x`, or `NULL`: what the means depend on.
#' @param cluster A column's name, a vector with a value for each row, or `NULL`: which rows belong
#'   together, as the visits of one patient do. See [cgw_level()].
#' @param family A string: `"normal"`, or `"student"` for heavy tails.
#' @param ordinal A character vector, `TRUE` for all, or `NULL`: the numeric columns that are
#'   ordered categories. Ordered factors, two-level factors and logical columns are so without it.
#' @param S A matrix, in place of `x`: the sample covariance.
#' @param n A whole number: the observations behind `S`.
#' @param center A flag: is the mean unknown? If not, it is zero.
#' @param na A string: `"impute"` missing values, `"omit"` their rows, or `"fail"`.
#' @param method A string: `"auto"` draws exactly where it can, `"gibbs"` never does, and `"exact"`
#'   fails where it cannot.
#' @param chains A whole number of chains.
#' @param iter A whole number: the draws that each chain keeps.
#' @param warmup A whole number: the sweeps that each Gibbs chain discards first.
#' @param thin A whole number: the sweeps from one kept draw to the next.
#' @param keep_draws A flag. If `FALSE`, only means and standard deviations are kept.
#' @param seed A whole number, or `NULL` to take one from R's generator. It fixes the result
#'   whatever the threads, and leaves R's generator alone.
#' @param threads A whole number, or `NULL` for the option `cgw.threads` or else all cores.
#'   Threads beyond the chains share the largest matrix products, among thousands of variables.
#' @param progress A flag: show a bar on long runs? `NULL` means the option `cgw.progress`, or else
#'   whether the session is interactive.
#' @param backend A string. `"future"` runs each chain through the current [future::plan()], on
#'   workers that have cgw installed. The draws are those of a local run, provided that all
#'   processors have the same vector instructions.
#' @returns A list of class `cgw_fit`. It is plain R data, which [saveRDS()] stores whole.
#' * `method`: `"exact"`, `"gibbs"`, or `"mixed"` if components differ.
#' * `algorithm`: `"exact"`, `"block"` or `"row"` for each variable.
#' * `graph`: the [cgw_graph()], in the data's column order.
#' * `factors`: the number of factors in use.
#' * `between`: with clusters, the level between them. Read it with [cgw_level()].
#' * `mcse`: the largest Monte Carlo errors. See [cgw_output].
#' * `chains`, `iter`, `warmup`, `thin` and `seed`: as run.
#'
#' Reach the rest through [summary()][summary.cgw_fit], [cgw_draws()], [plot()][plot.cgw_fit],
#' [predict()][predict.cgw_fit], [log_lik()], [update()][update.cgw_fit] and [cgw_extend()].
#' @references
#' Khare, K. and Rajaratnam, B. (2011). Wishart distributions for decomposable covariance graph
#' models. *The Annals of Statistics* 39, 514-555. \doi{10.1214/10-AOS841}
#'
#' Silva, R. and Ghahramani, Z. (2009). The hidden life of latent variables: Bayesian learning with
#' mixed graph models. *Journal of Machine Learning Research* 10, 1187-1238.
#' @export
#' @examples
#' fit <- cgw_fit(S = yeast$S, n = yeast$n, graph = yeast$graph, seed = 1)
#' fit
#' head(summary(fit))
#'
#' # From a data frame with missing values
#' edges <- data.frame(from = "Ozone", to = c("Solar.R", "Wind", "Temp"))
#' coef(cgw_fit(airquality, rbind(edges, c("Wind", "Temp")), seed = 1), what = "correlation")
cgw_fit <- function(x = NULL, graph = NULL, U = NULL, alpha = NULL, ..., delta = NULL, prior = NULL,
                    factors = 0, model = NULL, orthogonal = FALSE, covariates = NULL,
                    family = c("normal", "student"), ordinal = NULL, cluster = NULL, S = NULL,
                    n = NULL, center = TRUE, na = c("impute", "omit", "fail"),
                    method = c("auto", "gibbs", "exact"), chains = 4, iter = 1000, warmup = 1000,
                    thin = 1, keep_draws = TRUE, seed = NULL, threads = NULL, progress = NULL,
                    backend = c("threads", "future")) {
  check_dots(...)
  method <- check_option(method, c("auto", "gibbs", "exact"))
  is_automatic <- all(missing(iter), missing(warmup), missing(thin))
  request <- list(
    chains = check_count(chains), sweeps = check_count(iter) * as.double(check_count(thin)),
    warmup = check_count(warmup, 0L), thin = check_count(thin), is_automatic = is_automatic,
    keep_draws = check_flag(keep_draws), allow_exact = method != "gibbs", seed = check_seed(seed)
  )
  job <- new_job(threads, progress, "Sampling", backend)
  asked <- list(graph = graph, U = U, alpha = alpha, delta = delta, prior = prior, model = model,
                factors = factors, covariates = covariates, family = family, ordinal = ordinal,
                cluster = cluster, orthogonal = orthogonal)
  if (is_search(graph)) {
    is_default <- c(model = missing(model), factors = missing(factors), family = missing(family),
                    covariates = missing(covariates), ordinal = missing(ordinal),
                    cluster = missing(cluster), orthogonal = missing(orthogonal), graph = TRUE)
    defaults <- names(which(is_default))
    found <- found_model(check_format(graph), x)
    found <- with_changed_factors(found, asked[names(which(!is_default))], FALSE)
    asked[defaults] <- found[defaults]
  }
  source <- read_source(x, S, n, asked$covariates, asked$ordinal, asked$family, asked$cluster)
  setup <- setup_levels(fit_setup, source, asked, center, na)
  check_settings(setup, method, request$keep_draws)
  sample_posterior(setup, request, job)
}

fit_setup <- function(source, asked, center, na) {
  source <- named_for_modules(source, asked[["model"]] %||% asked$factors)
  factors <- split_factors(asked, source)
  joined <- with_stated_graph(source, asked$graph, factors$stated)
  problem <- read_problem(joined$source, joined$graph, center, na, c("impute", "omit", "fail"))
  report_on_data(problem, problem$graph$edges)
  latent <- read_latent(source$family, factors, problem$data, problem$graph$edges)
  prior <- choose_prior(asked$prior, problem, latent, asked$U, asked$alpha, asked$delta)
  if (!isTRUE(source$of_clusters)) {
    warn_if_residual(asked$graph, latent$factors, problem$data)
  }
  new_setup("cgw_fit", problem$graph, problem$data, latent,
            halved_if_complete(prior, problem$graph, problem$data))
}

# The model of a search, as the arguments that would fit it to `x`.
found_model <- function(search, x) {
  whole <- search[["within"]] %||% search
  arguments <- if (!is.null(x)) result_arguments(replace(whole, "group", NULL), changed = "x")
  has_columns <- all(whole$graph$covariates %in% c(colnames(x), names(sample_annotations(x))))
  levels <- lapply(levels_of(whole), function(level) {
    c(list(graph = level$graph), factor_arguments(level, is_found = TRUE))
  })
  own <- if (length(levels) == 1L) levels[[1L]] else
    Map(function(within, between) list(within = within, between = between), levels[[1L]],
        levels[[2L]])
  c(own, list(covariates = if (has_columns) arguments$covariates, family = whole$latent$family,
              ordinal = arguments$ordinal, cluster = whole$data$clusters$name))
}

check_settings <- function(setup, method, keep_draws) {
  is_latent <- lacks_scale(setup) || has_clusters(setup) || setup$prior$kind == "learned"
  if (method == "exact") {
    check_hasse(setup$graph, "`method = \"exact\"`", "Use {.code method = \"auto\"}.")
    if (has_missing(setup$data)) {
      abort_cgw("missing", c("Draws cannot be exact when values are missing.",
                             i = "Use {.code method = \"auto\"} or {.code na = \"omit\"}."))
    }
    if (is_latent) {
      abort_cgw("latent", c(
        "Draws cannot be exact with factors, heavy tails, ordered columns, clusters or a learned
         prior.",
        i = "Use {.code method = \"auto\"}."
      ))
    }
  }
  if (!keep_draws && any(ask_parts(setup, "needs_draws"))) {
    abort_cgw("latent", c(
      "Factors, ordered columns and clusters are summarised from their draws, so those must be
       kept.",
      i = "To save memory, lower {.arg iter} and raise {.arg thin}."
    ))
  }
}
