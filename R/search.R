#' Learn the graph from data
#'
#' Runs Markov chains over all graphs, decomposable or not, together with the covariance matrix. The
#' zeros are exact, and there may be more variables than rows. **On real data, use [cgw()]**, which
#' is this search with learned factors. No sparse graph can hold a correlation that most variables
#' share, so without factors it is erased, and the search warns. See [cgw_model].
#'
#' @section The prior:
#' Under `"learned"`, the data choose the share of pairs that are edges, the typical size of an
#' edge, and a scale for each variable. A covariance is either zero or normal (a spike and slab).
#' The slab is never narrower than 0.3 on the standardised scale, so that many rows cannot fill the
#' graph with tiny edges. To keep large graphs sparse, the prior expects at most 1,000 edges (100
#' with factors), or one for every four variables if that is more. The data can still put in more.
#' `vignette("model")` has the density.
#'
#' Under `"flat"`, the data are standardised and the joint prior of the graph and \eqn{\Sigma} is
#' proportional to
#' \deqn{w^{|E|} |\Sigma|^{-5/2} \exp(-\mathrm{tr}(\Sigma^{-1})/2),}{w^edges |Sigma|^(-5/2)
#' exp(-tr(Sigma^-1) / 2),}
#' with `w = edge_prob / (1 - edge_prob) / 2`. On its own that is improper. Degrees are kept below
#' `(df + 3) / 2`, which makes the posterior proper.
#'
#' Neither is normalised graph by graph. So `edge_prob` is only a nominal probability, large cliques
#' get less prior mass than independent edges would give them, and results differ from those of
#' [cgw_compare()].
#'
#' @section Using the result:
#' A search keeps draws, so it has the estimates, intervals and predictions of a fit, averaged over
#' graphs. Fitting the chosen graph to the same data understates uncertainty, because it treats the
#' graph as known.
#'
#' The chains add and drop single edges, join a variable to a whole set or part it from one, and
#' split and merge cliques. They propose likely pairs in every sweep, and the others now and then.
#' [cgw_output] says how long they run and how to read their precision.
#'
#' @inheritParams cgw_fit
#' @param prior A string: `"learned"` or `"flat"`.
#' @param edge_prob A number between 0 and 1: the nominal prior probability of an edge, which then
#'   stays fixed. `NULL` means `min(0.5, 2 / (p - 1))`, or two edges at each vertex, which the
#'   learned prior takes only as its first guess.
#' @param group A column's name, a vector with a value for each row, or `NULL`: groups to compare
#'   with [cgw_contrast()]. Each gets its own means, and the result is what they share.
#' @param include,exclude Graphs in any form, or `NULL`: the edges to force in and out.
#' @param cross_loadings A flag: with a measurement model, learn loadings that it does not state?
#'   `NULL` means yes, unless there are learned factors too.
#' @param iter,warmup Whole numbers: the sweeps that each chain counts, and that it discards first.
#'   With `iter = NULL` the chains run until the answer is precise, or until a limit of work.
#' @param thin A whole number: the sweeps from one kept draw to the next. `NULL` keeps up to 1,024
#'   draws a chain or about 100 MB, and at least 50, or 30 if those would take over 300 MB. Edges
#'   are counted in every sweep.
#' @returns A list of class `cgw_search`:
#' * `inclusion`: the matrix of the edges' posterior probabilities, with a zero diagonal. Above
#'   2,000 variables it is a sparse `Matrix`.
#' * `graph`: the [cgw_graph()] of the edges above one half.
#' * `factors`: the number of factors in use.
#' * `sizes`: the number of edges after each sweep, with a column for each chain.
#' * `mcse`: the largest Monte Carlo errors. See [cgw_output].
#' * `disputed`: the number of edges whose probability differs by over one half between two chains.
#'
#' See [cgw_select()] for its methods and for other graphs.
#' @references
#' Wang, H. (2015). Scaling it up: stochastic search structure learning in graphical models.
#' *Bayesian Analysis* 10, 351-377.
#' @export
#' @examples
#' found <- cgw_search(S = yeast$S, n = yeast$n, seed = 1)
#' found
#' round(coef(found, "correlation"), 2)
cgw_search <- function(x = NULL, ..., factors = 0, model = NULL, prior = c("learned", "flat"),
                       edge_prob = NULL, include = NULL, exclude = NULL, cross_loadings = NULL,
                       orthogonal = FALSE, covariates = NULL, family = c("normal", "student"),
                       ordinal = NULL, cluster = NULL, group = NULL, S = NULL, n = NULL,
                       center = TRUE, na = c("impute", "omit", "fail"),
                       chains = 4, iter = NULL, warmup = NULL, thin = NULL, seed = NULL,
                       threads = NULL, progress = NULL, backend = c("threads", "future")) {
  check_dots(...)
  request <- list(
    chains = check_count(chains), sweeps = if (!is.null(iter)) check_count(iter),
    warmup = if (!is.null(warmup)) check_count(warmup, 0L), is_automatic = is.null(iter),
    thin = if (!is.null(thin)) check_count(thin, max = iter %||% 1000L),
    keep_draws = TRUE, allow_exact = FALSE, seed = check_seed(seed)
  )
  job <- new_job(threads, progress, "Searching", backend)
  asked <- list(factors = factors, model = model, prior = prior, edge_prob = edge_prob,
                include = include, exclude = exclude, cross_loadings = cross_loadings,
                orthogonal = orthogonal)
  source <- read_source(x, S, n, covariates, ordinal, family, cluster, group)
  setup <- setup_levels(search_setup, source, asked, center, na)
  setup$chosen <- Filter(Negate(is.null), request[c("warmup", "thin")])
  sample_posterior(setup, request, job)
}

search_setup <- function(source, asked, center, na) {
  kind <- check_option(asked$prior %||% "learned", c("learned", "flat"), "prior")
  source <- named_for_modules(source, asked[["model"]] %||% asked$factors)
  factors <- split_factors(asked, source)
  stated <- factors$stated
  is_all_stated <- isTRUE(stated$is_alone)
  if (is_all_stated) {
    source <- narrowed(source, stated$columns)
  }
  columns <- if (is_all_stated) seq_along(source$names) else
    sort(union(usable_columns(source), stated$columns))
  graph <- new_graph(raw_graph(length(columns), integer(),
                               check_unique(source$names[columns], paste0("`", source$arg, "`"))))
  problem <- read_data(source, columns, graph$vertices, center, na, c("impute", "omit", "fail"))
  report_on_data(problem)
  prior <- list(kind = kind, is_fixed = !is.null(asked$edge_prob) || kind == "flat",
                include = forced_edges(asked$include, source, columns, "include"),
                exclude = forced_edges(asked$exclude, source, columns, "exclude"))
  # By default, each variable is expected to have two edges.
  edge_prob <- check_number(asked$edge_prob %||% min(0.5, 2 / (length(columns) - 1)), 0, 1,
                            "edge_prob")
  if (!is.null(stated)) {
    joined <- function(own, pairs) distinct_pairs(rbind(own, stated_edges(pairs, graph$vertices)))
    prior$include <- joined(prior$include, stated$edges)
    prior$exclude <- joined(prior$exclude, stated$unjoined)
  }
  cross_loadings <- check_flag(asked$cross_loadings %||% is_all_stated, "cross_loadings")
  latent <- read_latent(source$family, factors, problem$data, prior$include, cross_loadings)
  new_setup("cgw_search", graph, problem$data, latent, prior, edge_prob = edge_prob,
            named = graph$named, group = source[["group"]])
}
