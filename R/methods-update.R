#' Fit again with changes
#'
#' Repeats a fit, a search or an estimate with some arguments changed. It works from the data and
#' settings that the result stores, so it needs nothing from the session that made it. The result
#' holds only the variables that it used: pass `x` again for a graph with more.
#'
#' @param object A [cgw_fit()], [cgw_search()] or [cgw_mle()].
#' @param ... Named arguments of the function that made `object`. `NULL` restores a default.
#' @returns An object of the same class.
#' @importFrom stats update
#' @name update.cgw_fit
#' @export
#' @examples
#' fit <- cgw_fit(trees, "complete", seed = 1)
#' update(fit, prior = "learned", graph = "Girth + Height ~~ Volume")
update.cgw_posterior <- function(object, ...) {
  object <- check_format(object)
  changes <- list(...)
  if (!all(nzchar(rlang::names2(changes)))) {
    abort_cgw("argument", "The changes must be named, as in {.code update(fit, graph = other)}.")
  }
  arguments <- c(data_arguments(object, names(changes)), model_arguments(object, names(changes)))
  maker <- class(object)[[1L]]
  if (is_search(object) && (!is.null(object[["group"]]) || "group" %in% names(changes))) {
    maker <- "cgw"
    if (!is.null(object[["group"]])) {
      arguments[c("group", "covariates")] <- list(object$group, other_covariates(object))
    }
  }
  arguments <- with_changed_factors(arguments, changes, is_search(object))
  arguments[names(changes)] <- changes
  do.call(maker, Filter(Negate(is.null), arguments), quote = TRUE)
}

# A result with one kind of factor gives it up for the other, unless both are asked for. One with
# both kinds keeps the kind that does not change.
with_changed_factors <- function(arguments, changes, is_search) {
  has_both <- !is.null(arguments[["model"]]) && !identical(arguments$factors, 0L)
  if ("model" %in% names(changes) && !has_both) {
    arguments$factors <- if (is.null(changes[["model"]]) && is_search) "auto" else 0L
  }
  if ("factors" %in% names(changes) && (!has_both || is_stated(changes$factors))) {
    arguments$model <- NULL
  }
  arguments
}

#' @export
update.cgw_mle <- update.cgw_posterior

data_arguments <- function(object, changed) {
  data <- object$data
  is_new <- any(c("x", "S") %in% changed)
  unnamed <- if (object$graph$named) identity else unname
  if (!is_new && !is.null(data[["S"]])) {
    return(list(S = unnamed(data$S), n = data$n, center = data$center))
  }
  is_numbered <- vapply(data$items, function(item) !is.null(item) && is.null(item$class), NA)
  ordinal <- if (object$graph$named) object$graph$vertices[which(is_numbered)] else
    which(is_numbered)
  arguments <- list(center = data$center, ordinal = if (length(ordinal) > 0L) ordinal)
  if (!is_new) {
    arguments$x <- with_item_classes(unnamed(fitted_rows(object)), data)
  }
  if (!is.null(data$covariates)) {
    arguments <- with_covariate_arguments(arguments, data$covariates, changed)
  }
  arguments
}

# The covariates' columns travel with `x`, where a formula, old or new, can find them.
with_covariate_arguments <- function(arguments, covariates, changed) {
  if (!"covariates" %in% changed) {
    arguments$covariates <- stats::update(stats::formula(covariates$terms), ~ . + 1)
  }
  if (!is.null(arguments[["x"]])) {
    arguments$x <- structure(arguments$x, cgw_annotations = covariates$frame)
  }
  arguments
}

model_arguments <- function(object, changed) {
  if (inherits(object, "cgw_mle")) {
    return(list(graph = object$graph, method = object$method))
  }
  shared <- c(
    unclass(object)[c("chains", if (!object$is_automatic) c("iter", "warmup"))],
    list(seed = object$seed[[1L]], family = object$latent$family), factor_arguments(object)
  )
  if (is_search(object)) {
    return(c(shared, search_arguments(object)))
  }
  c(shared, prior_arguments(object, changed),
    list(graph = object$graph, thin = if (!object$is_automatic) object$thin,
         keep_draws = !is.null(object[["draws"]]),
         method = if (isFALSE(object$allow_exact)) "gibbs"))
}

# The `model` and `factors` of a result. A model that `is_found` has the likely cross-loadings too.
factor_arguments <- function(object, is_found = FALSE) {
  latent <- object$latent
  model <- if (!is.null(latent$pattern)) {
    model_argument(if (is_found) found_pattern(object) else latent$pattern)
  }
  list(model = model, factors = if (isTRUE(latent$is_auto)) "auto" else learned_count(latent))
}

# Each factor's indicators. An attribute keeps the variables that have no factor.
model_argument <- function(pattern) {
  structure(indicators_of(pattern), cgw_variables = rownames(pattern))
}

search_arguments <- function(search) {
  as_graph <- function(edges) {
    if (NROW(edges) > 0L) entries_to_matrix(rep(1, nrow(edges)), edges, search$graph$vertices, TRUE)
  }
  # A default goes with the kinds of factor, which may change.
  has_cross_loadings <- search$latent$has_cross_loadings
  is_default <- identical(has_cross_loadings, has_only_stated(search$latent))
  list(cross_loadings = if (!is_default) has_cross_loadings,
       prior = search$prior$kind, edge_prob = if (search$prior$is_fixed) search$edge_prob,
       include = as_graph(search$prior$include), exclude = as_graph(search$prior$exclude))
}

prior_arguments <- function(fit, changed) {
  prior <- fit$prior
  if ("prior" %in% changed || prior$kind == "learned") {
    return(list(prior = prior$chosen))
  }
  keeps_shape <- !any(c("alpha", "delta") %in% changed)
  keeps_alpha <- keeps_shape & prior$given[["alpha"]]
  if (keeps_alpha && "graph" %in% changed) {
    abort_cgw("prior", "{.arg alpha} was for the old graph. Give it again, or {.code NULL}.")
  }
  names <- if (fit$graph$named) fit$graph$vertices
  U <- if (is.matrix(prior$U)) `dimnames<-`(prior$U, list(names, names)) else
    stats::setNames(prior$U, names)
  arguments <- list(prior = prior$chosen, U = U, alpha = stats::setNames(prior$shape, names),
                    delta = prior[["delta"]])
  arguments[c(TRUE, prior$given[["U"]], keeps_alpha, keeps_shape)]
}
