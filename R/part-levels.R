# The two levels of a model with clusters. A result is the level within them, and holds that
# `between` them as a second result, whose chains and draws are its own.

levels_part <- function() {
  list(
    is_in = has_clusters,

    core_model = with_between_model,
    stored_values = function(setup) values_of_edges + setup$between$latent$factors,

    errors = function(result) {
      draws <- icc_array(result, watched_numbers(result))$draws
      list(icc = draw_errors(draws, result, places = matrix(seq_len(ncol(draws)))))
    },
    quantities = list(icc = list(symbol = "ICC", field = "between", needs = "`cluster`",
                                 array = icc_array, is_of_rows = TRUE)),
    arguments = level_arguments,
    signature = function(object) list(between = level_signature(object$between)),
    check = check_between,

    normal_rows = standardised_within,
    latent_rows = function(x, object, chain) {
      x - last_effects(object$state[[chain]])[object$data$clusters$index, , drop = FALSE]
    }
  )
}

with_between_model <- function(model, setup) {
  own <- core_model(setup$between)
  model$between <- list(graph = native_graph(setup$between$graph, is.null(own$search)), model = own)
  model
}

# The share of each variable's variance that lies between clusters.
icc_array <- function(object, chosen) {
  between <- variance_draws(object$between, chosen)
  list(draws = between / (between + variance_draws(object, chosen)),
       dimnames = list(object$graph$vertices, NULL))
}

# The arguments that can have a value for each level.
level_argument_names <- c("graph", "model", "factors", "orthogonal", "prior", "U", "alpha", "delta",
                          "edge_prob", "include", "exclude", "cross_loadings")

# The clusters' labels travel with `x`, as covariates do.
level_arguments <- function(arguments, object, changed) {
  between <- through_parts(list(factors = 0L, orthogonal = FALSE), object$between, "arguments",
                           changed)
  for (name in level_argument_names) {
    if (!identical(arguments[[name]], between[[name]])) {
      arguments[[name]] <- list(within = arguments[[name]], between = between[[name]])
    }
  }
  clusters <- object$data$clusters
  arguments$cluster <- clusters$name
  if (!is.null(arguments[["x"]])) {
    annotations <- as.list(sample_annotations(arguments$x))
    annotations[[clusters$name]] <- annotations[[clusters$name]] %||%
      clusters$labels[clusters$index]
    attr(arguments$x, "cgw_annotations") <- annotations
  }
  arguments
}

level_signature <- function(between) {
  rapply(ask_parts(between, "signature"), signif, "numeric", how = "replace", digits = 10L)
}

# The checks that read a level's rows as data do not apply, since the effects are latent.
check_between <- function(result) {
  between <- result$between
  between_clusters({
    warn_if_out_of_factors(between)
    warn_if_factors_alike(between)
    if (is_search(between) && stated_count(between$latent) > 0L) {
      warn_if_unidentified(between)
    }
    warn_if_correlated(between)
  })
}

standardised_within <- function(rows, object) {
  rows <- within_clusters(replace(rows, is.na(object$data$x), NA), object$data)
  divided(rows, sqrt(colSums(rows^2, na.rm = TRUE) / object$data$df))
}
