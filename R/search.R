#' Learn the graph from data
#'
#' Runs Markov chains over all graphs, decomposable or not, together with the covariance matrix. The
#' zeros are exact, and there may be more variables than rows. **On real data, use
#' `factors = "auto"`**: no sparse graph can hold a correlation that most variables share, so
#' without factors it is erased. See [cgw_model].
#'
#' @section The prior:
#' Under `"learned"`, the data choose the share of edges, the typical size of an edge, and a scale
#' for each variable. An edge's covariance has a normal slab, whose width has a floor, so that many
#' rows cannot fill the graph with trifles. The learned share of edges has a ceiling, which keeps
#' large graphs sparse: that of 1,000 edges (100 with factors), or of one for every four variables
#' if that is more. The data can still put in more. `vignette("model")` has the density.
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
#' They can still stay in different modes. An edge is *disputed* when two chains' probabilities of
#' it differ by more than one half, and the search warns when over 2% of its edges are. With
#' factors, a few close variables can be a clique in one chain and a small factor in another. That
#' leaves the covariance alone, so one disputed edge in 25 variables passes too. The search also
#' warns of misfit, as [cgw_fit()] does.
#'
#' @inheritParams cgw_fit
#' @param prior A string: `"learned"` or `"flat"`.
#' @param edge_prob A number between 0 and 1: the nominal prior probability of an edge, which then
#'   stays fixed. `NULL` means `min(0.5, 2 / (p - 1))`, or two edges at each vertex, which the
#'   learned prior takes only as its first guess.
#' @param include,exclude Graphs in any form, or `NULL`: the edges to force in and out.
#' @param iter,warmup Whole numbers: the sweeps that each chain counts, and that it discards first.
#'   `NULL` means 1,000 and 500. With factors it means up to 8 times as many, if there are few
#'   variables or many rows for each.
#' @param thin A whole number: the sweeps from one kept draw to the next. `NULL` keeps about 100 MB
#'   of draws, and at least 50 a chain. Edges are counted in every sweep.
#' @returns A list of class `cgw_search`:
#' * `inclusion`: the matrix of the edges' posterior probabilities, with a zero diagonal. Above
#'   2,000 variables it is a sparse `Matrix`.
#' * `graph`: the [cgw_graph()] of the edges above one half.
#' * `factors`: the number of factors in use.
#' * `sizes`: the number of edges after each sweep, with a column for each chain.
#' * `disputed`: the number of edges on which the chains disagree.
#'
#' See [cgw_select()] for its methods and for other graphs.
#' @references
#' Wang, H. (2015). Scaling it up: stochastic search structure learning in graphical models.
#' *Bayesian Analysis* 10, 351-377.
#' @export
#' @examples
#' found <- cgw_search(S = yeast$S, n = yeast$n, factors = "auto", seed = 1)
#' found
#' round(coef(found, "correlation"), 2)
cgw_search <- function(x = NULL, ..., factors = 0, prior = c("learned", "flat"), edge_prob = NULL,
                       include = NULL, exclude = NULL, covariates = NULL,
                       family = c("normal", "student"), ordinal = NULL, S = NULL, n = NULL,
                       center = TRUE, na = c("impute", "omit", "fail"), chains = 4, iter = NULL,
                       warmup = NULL, thin = NULL, seed = NULL, threads = NULL, progress = NULL,
                       backend = c("threads", "future")) {
  check_dots(...)
  backend <- check_option(backend, c("threads", "future"))
  kind <- check_option(prior %||% "learned", c("learned", "flat"), "prior")
  settings <- list(chains = check_count(chains), keep_draws = TRUE, allow_exact = FALSE,
                   seed = check_seed(seed))
  job <- new_job(threads, progress, "Searching")
  source <- read_source(x, S, n, covariates, ordinal)
  columns <- usable_columns(source)
  graph <- new_graph(raw_graph(length(columns), integer(),
                               check_unique(source$names[columns], paste0("`", source$arg, "`"))))
  data <- read_data(source, columns, graph$vertices, center, na, c("impute", "omit", "fail"))
  setup <- list(
    graph = graph, data = data, latent = read_latent(data, factors, family, is_search = TRUE),
    edge_prob = check_number(edge_prob %||% min(0.5, 2 / (length(columns) - 1)), 0, 1, "edge_prob"),
    prior = list(kind = kind, is_fixed = !is.null(edge_prob) || kind == "flat",
                 include = forced_edges(include, source, columns, "include"),
                 exclude = forced_edges(exclude, source, columns, "exclude"))
  )
  settings$sweeps <- check_count(iter %||% (1000L * run_length(setup)), arg = "iter")
  settings$warmup <- check_count(warmup %||% (500L * run_length(setup)), 0L, arg = "warmup")
  settings$thin <- check_count(thin %||% default_thin(setup, settings), 1L, settings$sweeps, "thin")
  model <- chain_model(setup)
  warn_suspect_columns(data, graph$vertices)
  warn_if_unobserved(data)
  run <- run_chains(graph, model, settings, job, backend)
  search <- new_search(run, c(setup, settings))
  warn_if_out_of_factors(search)
  warn_if_misfit(search)
  search
}

# Factors and edges can explain the same correlation, and trade it in steps that shrink as the rows
# grow. So many rows for each variable call for a longer run, and few variables can afford one.
run_length <- function(setup) {
  p <- length(setup$graph$vertices)
  if (setup$latent$factors == 0L) 1 else
    round(max(1, min(8, setup$data$df / p / 12), min(4, 140 / p)))
}

default_thin <- function(setup, settings) {
  # A draw has about two edges at each variable, each of the size of two numbers.
  each <- 5 + setup$latent$factors + max(0, category_counts(setup$data)) +
    needs_rows(setup$data, setup$latent) * design_size(setup$data)
  room <- min(1e8, memory_limit() / 4) / (8 * each * length(setup$graph$vertices) * settings$chains)
  steps <- c(outer(c(1, 2, 5), 10^(0:8)))
  steps <- steps[settings$sweeps %/% steps >= min(50, settings$sweeps)]
  c(steps[settings$sweeps / steps <= room], max(steps))[[1L]]
}

new_search <- function(run, setup) {
  tally <- tally_edges(run$edge_draws)
  names <- setup$graph$vertices
  inclusion <- entries_to_matrix(tally$probability, tally$ends, names, length(names) > 2000L)
  sizes <- do.call(cbind, lapply(run$edge_draws, `[[`, "sizes"))
  fields <- list(inclusion = inclusion, tally = tally, disputed = sum(tally$spread > 0.5),
                 sizes = sizes, iter = nrow(sizes), named = setup$graph$named,
                 edge_prob = setup$edge_prob)
  search <- with_factors(new_posterior(run, setup, fields, "cgw_search"))
  search$graph <- cgw_select(search)
  if (is_disputed(search)) warn_of_disputes(search) else warn_if_unconverged(search)
  search
}

# The pairs that any sweep had, with their `probability` and its `spread` over the chains.
tally_edges <- function(chains) {
  ends <- distinct_pairs(do.call(rbind, lapply(chains, `[[`, "seen")))
  shares <- lapply(chains, function(chain) {
    at <- match(pair_keys(chain$seen), pair_keys(ends))
    replace(numeric(nrow(ends)), sort(unique(at)), rowsum(chain$counts, at)) / length(chain$sizes)
  })
  list(ends = ends, probability = Reduce(`+`, shares) / length(shares),
       spread = do.call(pmax, shares) - do.call(pmin, shares))
}
