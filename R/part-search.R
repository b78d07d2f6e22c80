# A graph that is searched for. `model-search.R` has its settings, and `run-warmup.R` its warm-up.

# An edge with a lower probability has next to no Monte Carlo error.
least_watched_probability <- 0.02

# Beyond this many variables, `inclusion` is a sparse matrix.
most_for_dense_inclusion <- 2000L

search_part <- function() {
  list(
    is_in = is_search,

    joins_components = TRUE,
    settings = function(setup) list(search = search_settings(setup)),
    core_model = with_blank_prior,

    with_run = with_tally,
    with_summaries = with_median_graph,
    arguments = search_arguments,
    signature = search_signature,
    check = check_search,

    fixed_edges = function(search) matrix(integer(), 0L, 2L),
    drawn_edges = function(search) {
      distinct_pairs(do.call(rbind, lapply(search$edge_draws, `[[`, "ends")))
    },
    likely_edges = function(search) ranked_edges(search$tally, least_watched_probability)$ends,
    edge_count = function(search) round(mean(search$sizes)),
    # Doubtful edges jump between two values, so R-hat says little of them. In a large graph, a few
    # imprecise edges are no failure: they are in `spread`.
    precision = function(search) list(has_limits = TRUE, has_rhat = FALSE, one_in = 100L),
    precision_advice = search_precision_advice,
    start_run = start_search,
    next_state = function(search) with_likely_pairs(search$state, search$tally),
    sweeps_per_iter = function(search) 1L,
    doubled_thin = function(search, request) {
      request$thin %||% search_thin(search, 2 * sweep_count(search), search$chains)
    },
    with_draws_at = with_edge_draws_at
  )
}

# A search's prior is in its settings.
with_blank_prior <- function(model, setup) {
  zeros <- numeric(length(setup$graph$vertices))
  new_model(setup$graph, list(U = zeros, shape = zeros), model)
}

with_tally <- function(search) {
  search$tally <- tally_edges(search$edge_draws)
  search$disputed <- sum(search$tally$spread > 0.5)
  search$sizes <- do.call(cbind, lapply(search$edge_draws, `[[`, "sizes"))
  search$iter <- nrow(search$sizes)
  search
}

with_median_graph <- function(search) {
  names <- search$graph$vertices
  search$inclusion <- entries_to_matrix(search$tally$probability, search$tally$ends, names,
                                        sparse = length(names) > most_for_dense_inclusion)
  search$graph <- selected_graph(search, ranked_edges(search$tally, 0.5))
  search
}

# The counts of edges stay whole.
with_edge_draws_at <- function(search, kept) {
  search$edge_draws <- lapply(search$edge_draws, edges_of_draws, kept)
  search
}

check_search <- function(search) {
  if (stated_count(search$latent) > 0L) {
    warn_if_unidentified(search)
  }
  if (has_factors(search)) warn_if_correlated(search) else warn_if_contradicted(search)
}

warn_if_unidentified <- function(search) {
  reason <- unidentified(found_pattern(search), search$graph$edges, search$latent$sets)
  if (!is.null(reason)) {
    warn_cgw("identification", c(
      "The data do not identify the model that was found.", x = "{reason}",
      i = "Only the prior keeps that factor apart from the edges among its indicators. Give it more
           indicators, or rule those edges out with {.arg exclude}."
    ))
  }
}

search_precision_advice <- function(search) {
  if (has_only_stated(search$latent)) {
    "Chains split when many edges must make up for the stated factors. Let learned factors do that:
     {.code cgw(x, model, factors = \"auto\")}. Or use more {.arg chains}."
  } else if (has_factors(search)) {
    more_chains_advice(search)
  } else {
    "Chains split between graphs when the variables share common causes. Use {.code cgw(x)}."
  }
}

search_signature <- function(search) {
  prior <- search$prior
  list(graph = search$graph$vertices,
       prior = c(search$edge_prob, prior$is_fixed, prior$kind == "learned", nrow(prior$include),
                 prior$include, prior$exclude))
}

search_arguments <- function(arguments, search, changed) {
  as_graph <- function(edges) {
    if (NROW(edges) > 0L) entries_to_matrix(rep(1, nrow(edges)), edges, search$graph$vertices, TRUE)
  }
  # A default goes with the kinds of factor, which may change.
  has_cross_loadings <- search$latent$has_cross_loadings
  is_default <- identical(has_cross_loadings, has_only_stated(search$latent))
  c(arguments, list(
    cross_loadings = if (!is_default) has_cross_loadings,
    prior = search$prior$kind, edge_prob = if (search$prior$is_fixed) search$edge_prob,
    include = as_graph(search$prior$include), exclude = as_graph(search$prior$exclude)
  ))
}
