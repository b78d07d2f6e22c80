#' The prior
#'
#' Write \eqn{\Sigma = L D L'} in the graph's order, with \eqn{L} unit lower triangular. The
#' covariance graph Wishart distribution has density proportional to
#' \deqn{\exp(-\mathrm{tr}(\Sigma^{-1} U) / 2) \prod_v D_v^{-\alpha_v / 2}}{exp(-tr(Sigma^-1 U) / 2)
#' prod(D^(-alpha / 2))}
#' on the free entries of \eqn{L} and \eqn{D}. Data add their scatter matrix to `U` and their
#' degrees of freedom to `alpha`: `n - 1`, or `n` if the mean is known.
#'
#' @section Scale and shape:
#' * `U` is a positive semi-definite matrix, a vector (its diagonal) or a number (times the
#'   identity).
#' * `alpha` is a number, a vector, or a function of the vector `k` that counts each vertex's
#'   earlier neighbours, such as `function(k) k + 5`. It needs a decomposable graph.
#' * `delta` replaces `alpha` and works on any graph. It gives the G-inverse Wishart distribution,
#'   whose density on \eqn{\Sigma} is \eqn{|\Sigma|^{-c/2} \exp(-\mathrm{tr}(\Sigma^{-1} U)/2)}{
#'   |Sigma|^(-c/2) exp(-tr(Sigma^-1 U) / 2)} with `c = delta + 2 * p`. The order then does not
#'   matter. On a large sparse graph a positive `delta` is a strong prior, and it may be negative.
#'
#' @section When it is proper:
#' `U` must be positive definite on each connected component, and each `alpha` above `k + 2`. With
#' `delta`, `c` must be above `k + 2 * m + 2` at each vertex, where `m` counts later neighbours. In
#' a Hasse order these conditions are necessary too. A fit needs only the posterior to meet them, so
#' `U = 0` is allowed when there are enough complete rows. The evidence needs a proper prior.
#'
#' @section The default:
#' `U` is the diagonal of the sample variances and `alpha = 2 * k + 5`. This follows the data's
#' units, is proper for any sample size and, in a Hasse order, has the sample variances as its mean.
#' It pulls correlations towards zero by an amount that suits small cliques. Where a clique or a hub
#' is large for the rows, its intervals are too narrow, and in a comparison its scale can decide the
#' Bayes factor. cgw then warns. `prior = "conjugate"` accepts the default without that warning.
#' On a complete graph with more rows than variables, [cgw_fit()] does not warn, but switches to a
#' prior that barely shrinks: half of `U`, and `alpha = 2 * k + 4.5`.
#'
#' A component that is not decomposable gets the G-inverse Wishart with `c` 3 above the least value
#' that is known to be proper. That is at least the largest degree plus 5, so one hub makes the
#' prior strong everywhere. On these components, and whenever `delta` is given, the default `U` is
#' each sample variance times `max(1, c - 2 * degree - 4)`, which keeps the prior mean near it.
#'
#' @section The learned prior:
#' `prior = "learned"` lets the data say how far to shrink, and is the better choice on real data.
#' `U` is diagonal, with a scale for each variable, and the shapes are the default ones plus
#' `m - 1`. The scales and the strength `m`, which runs from -1 to about 500, have proper priors
#' that are the same for every graph, and are drawn with the rest. The sample variances set only
#' their units. It works on any graph and in [cgw_evidence()], but draws are never exact.
#'
#' @seealso [cgw_shape()], and `vignette("model", package = "cgw")`.
#' @name cgw_prior
#' @examples
#' cgw_fit(S = yeast$S, n = yeast$n, graph = yeast$graph, U = 1, alpha = function(k) k + 5)
NULL

# The conjugate prior as plain data: `U` (a matrix, or a vector for a diagonal one), the `shape` of
# each vertex (`alpha`, or `c` where the graph is not decomposable), `delta`, what was `given` and a
# `label`. Without `data` there are no defaults.
read_prior <- function(graph, U, alpha, delta, data = NULL, frame = NULL) {
  if (!is.null(alpha) && !is.null(delta)) {
    abort_cgw("prior", "Give {.arg alpha} or {.arg delta}, not both.")
  }
  if (is.null(data) && (is.null(U) || is.null(alpha %||% delta))) {
    abort_cgw("prior", "Give {.arg U}, and either {.arg alpha} or {.arg delta}.")
  }
  check_same_names(graph, U, alpha)
  shape <- if (!is.null(alpha)) {
    read_alpha(alpha, graph, frame)
  } else if (!is.null(delta)) {
    delta_shape(check_number(delta), graph)
  } else {
    default_shape(graph)
  }
  list(
    kind = "conjugate",
    given = c(U = !is.null(U), alpha = !is.null(alpha)),
    U = if (is.null(U)) default_scale(graph, shape, delta, data) else read_scale(U, graph, frame),
    shape = as.double(shape),
    delta = delta,
    label = prior_label(graph, is.null(U), alpha, delta)
  )
}

# With no names to match them to, arguments go by position, so theirs must not conflict.
check_same_names <- function(graph, U, alpha) {
  names <- Filter(length, lapply(list(U, alpha), vector_names))
  if (!graph$named && length(unique(names)) > 1L) {
    abort_cgw("names",
              "{.arg U} and {.arg alpha} have different names, and the variables have none.")
  }
}

delta_shape <- function(delta, graph) {
  delta + 2 * length(graph$vertices) -
    ifelse(graph$index$kind == "general", 0, 2 * graph$index$later)
}

# Three above the bound for a proper prior, which is `2 k + 2` with `k` earlier neighbours. A
# component that is not decomposable has one shape.
default_shape <- function(graph) {
  shape <- 2 * graph$index$earlier + 5
  general <- graph$index$kind == "general"
  if (any(general)) {
    bounds <- graph$index$bound[general]
    shape[general] <- stats::ave(bounds, graph$index$component[general], FUN = max) + 3
  }
  shape
}

# About the scale at which the prior means of the variances are the data's. An inverse gamma
# variance has the mean `U / (shape - spent - 4)`.
default_scale <- function(graph, shape, delta, data) {
  general <- graph$index$kind == "general"
  spent <- 2 * ifelse(general, degrees(graph), graph$index$earlier)
  variance <- prior_variances(data)
  variance * ifelse(general | !is.null(delta), pmax(1, shape - spent - 4), 1)
}

prior_label <- function(graph, has_default_scale, alpha, delta) {
  general <- graph$index$kind == "general"
  families <- c("covariance graph Wishart", "G-inverse Wishart")
  family <- paste(families[c(is.null(delta) && !all(general), !is.null(delta) || any(general))],
                  collapse = " and ")
  shape <- if (!is.null(delta)) {
    paste("delta =", format(delta))
  } else if (is.null(alpha)) {
    "default shape"
  } else {
    "given alpha"
  }
  paste0(family, " (", if (has_default_scale) "default" else "given", " U, ", shape, ")")
}

read_alpha <- function(alpha, graph, frame) {
  check_decomposable(graph, "`alpha`", "Use {.arg delta} instead, or add edges with
                                        {.fn cgw_triangulate}.")
  if (is.function(alpha)) {
    alpha <- alpha(stats::setNames(graph$index$earlier, graph$vertices))
  }
  by_vertex(alpha, graph, frame, "alpha")
}

read_scale <- function(U, graph, frame) {
  if (inherits(U, "Matrix") && Matrix::isDiagonal(U)) {
    U <- stats::setNames(Matrix::diag(U), colnames(U))
  }
  if (length(dim(U)) < 2L) {
    U <- by_vertex(U, graph, frame, "U")
    if (any(U < 0)) {
      abort_cgw("prior", "{.arg U} is negative at {some_of(graph$vertices[U < 0])}.")
    }
    return(U)
  }
  U <- as_square(U, "U")
  places <- vertex_places(colnames(U), ncol(U), graph, frame, "U")
  U <- unname(symmetrise(U[places, places, drop = FALSE], graph$vertices, "U"))
  if (all(U[upper.tri(U)] == 0)) diag(U) else U
}

# What the core reads of a prior, joined to the result of `data_model()` if there are data.
new_model <- function(graph, prior, data = list(df = 0)) {
  scale <- if (is.matrix(prior$U)) {
    list(diagonal = numeric(nrow(prior$U)), prior_rows = matrix_root(prior$U, graph$vertices, "U"))
  } else {
    list(diagonal = prior$U)
  }
  c(scale, list(shape = prior$shape), data)
}
