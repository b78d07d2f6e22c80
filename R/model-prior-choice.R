# Choosing between the conjugate prior and the learned one, and warning of a poor default.

# `chosen` is the user's `prior`, which the result remembers.
choose_prior <- function(chosen, problem, latent, U, alpha, delta) {
  is_given <- !is.null(U) || !is.null(alpha) || !is.null(delta)
  kind <- if (!is.null(chosen)) {
    check_option(chosen, c("conjugate", "learned"), "prior")
  } else if (!is_given && prefers_learned(problem, latent)) {
    "learned"
  } else {
    "conjugate"
  }
  if (kind == "learned" && is_given) {
    abort_cgw("prior", "{.code prior = \"learned\"} sets its own scale and shape. Leave out
                        {.arg U}, {.arg alpha} and {.arg delta}.")
  }
  prior <- read_prior(problem$graph, U, alpha, delta, problem$data, problem$frame)
  if (kind == "learned") {
    prior[c("kind", "label")] <- list(kind, "learned scales and strength")
  }
  c(prior, list(chosen = chosen))
}

# The levels of clusters have only rough sample variances, and often few rows. But on a complete
# graph the learned prior would shrink what the user asked to leave free.
prefers_learned <- function(problem, latent) {
  data <- problem$data
  is_level <- !is.null(data$clusters) || isTRUE(data$of_clusters)
  lacks_scale(list(data = data, latent = latent)) ||
    is_level && !is_complete_with_rows(problem$graph, data)
}

is_complete_with_rows <- function(graph, data) {
  p <- length(graph$vertices)
  nrow(graph$edges) == choose(p, 2L) && data$df >= p
}

# A complete graph has no zeros for the shape to fight. With enough rows, half the default's weight
# mends its bias. Only a fit does this, since the evidence needs one prior for all graphs.
halved_if_complete <- function(prior, graph, data) {
  if (is_too_dense(prior, graph, data) && is_complete_with_rows(graph, data)) {
    prior[c("U", "shape", "is_halved")] <- list(prior$U / 2, prior$shape - 0.5, TRUE)
  }
  prior
}

is_default_prior <- function(prior) {
  prior$kind == "conjugate" && is.null(c(prior$chosen, prior[["delta"]])) && !any(prior$given)
}

# The default shape acts like `2 k` observations of no variance at a vertex with `k` earlier
# neighbours, and on a graph that is not decomposable its largest degree acts at every vertex.
prior_load <- function(graph) {
  ifelse(graph$index$kind == "general", degrees(graph), graph$index$earlier)
}

# Coverage falls off once that load is a fifth of the degrees of freedom, unless it is small.
dense_prior <- c(df_per_neighbour = 5, least = 5)

is_too_dense <- function(prior, graph, data) {
  is_default_prior(prior) && max(prior_load(graph)) >=
    max(dense_prior[["least"]], data$df / dense_prior[["df_per_neighbour"]])
}
