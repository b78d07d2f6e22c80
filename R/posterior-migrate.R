# Bringing stored results of every released format to today's layout.

# Returns the object in today's layout. Every method starts with this.
check_format <- function(object) {
  check_version(object)
  if (object$format_version == format_version || inherits(object, "cgw_graph")) {
    return(object)
  }
  if (inherits(object, posterior_classes)) {
    object <- migrate_posterior(object)
  }
  object$format_version <- format_version
  object
}

# Only the whole of a result with clusters has chains that can run again.
check_whole <- function(object) {
  if (!is.null(object[["level"]])) {
    abort_cgw("argument", c("This is one level of a result.",
                            i = "Use the whole result, and then {.fn cgw_level} again."))
  }
  object
}

check_class <- function(x, class, arg = rlang::caller_arg(x)) {
  if (!inherits(x, class)) {
    abort_cgw("argument", "{.arg {arg}} must be the result of {makers}.",
              makers = paste0("`", class, "()`", collapse = " or "))
  }
  check_format(x)
}

migrate_posterior <- function(object) {
  version <- object$format_version
  if (version == 1L) {
    object <- if (is_search(object)) migrate_search(object) else migrate_fit(object)
  }
  if (version <= 2L) {
    class(object) <- c(class(object), "cgw_posterior")
    object$is_automatic <- FALSE
  }
  if (version <= 3L && !is.null(object[["state"]])) {
    object$state <- lapply(seq_along(object$state), migrate_state, object)
  }
  object <- migrate_stated(object)
  if (version <= 4L && has_factors(object) && !has_former_factors(object)) {
    object <- migrate_factors(object)
  }
  migrate_names(object)
}

# Before format 7 stated factors were all correlated unless there were learned ones too, and each
# draw had the sign of the first indicator. Groups' loadings came from their scatters.
migrate_stated <- function(object) {
  count <- stated_count(object$latent)
  if (count > 0L) {
    object$latent$sets <- if (has_only_stated(object$latent)) rep(1L, count) else seq_len(count)
    object$model$factors$sets <- as.double(object$latent$sets)
    object <- with_aligned_factors(object)
    object$reference[, seq_len(count)] <- stated_reference(object, mean_variances(object))
  }
  object$group_loadings <- NULL
  for (level in intersect(c("between", "within"), names(object))) {
    object[[level]] <- check_format(object[[level]])
  }
  object
}

# Two things had other names before format 6.
migrate_names <- function(object) {
  renamed <- function(x, old, new) stats::setNames(x, replace(names(x), names(x) == old, new))
  if (!is.null(object[["model"]]$search)) {
    object$model$search$moves <- renamed(object$model$search$moves, "strangers", "random_partners")
  }
  if (!is.null(object[["state"]])) {
    object$state <- lapply(object$state, renamed, "promises", "visit_weights")
  }
  object
}

# In format 1 a chain's state was a column: the entries, any means, and the over-relaxation.
migrate_fit <- function(fit) {
  p <- length(fit$graph$vertices)
  entries <- entry_count(fit$graph)
  parts <- rep(c("covariance", "mean", "relaxation"), c(entries, nrow(fit$state) - entries - p, p))
  fit$state <- lapply(seq_len(fit$chains), function(chain) split(fit$state[, chain], parts))
  fit$prior$kind <- "conjugate"
  fit$prior$given <- c(U = grepl("given U", fit$prior$label),
                       alpha = grepl("given alpha", fit$prior$label))
  fit[c("latent", "factors")] <- list(list(family = "normal", factors = 0L), 0L)
  fit
}

# Before format 4 a state had `nu` beside the weights' scale, its latent values stopped at the last
# cell that had one, and it lacked their units.
migrate_state <- function(chain, object) {
  state <- object$state[[chain]]
  if (!is.null(state[["tails"]])) {
    state[c("nu", "weight_scale", "tails")] <- list(state$tails[[1L]], state$tails[[2L]], NULL)
  }
  if (!is.null(state[["latent"]])) {
    design <- design_of(object$data)
    cells <- sum(dim(design)) * ncol(object$data$x)
    state$latent <- c(state$latent, numeric(cells - length(state$latent)))
    # The last draw's coefficients are the chain's in other units, so their ratio gives those units.
    size <- function(mean) colSums((design %*% matrix(mean, ncol(design)))^2)
    state$units <- sqrt(size(object$mean_draws[nrow(object$draws), chain, ]) / size(state$mean))
  }
  Filter(Negate(is.null), state)
}

# Before format 5 a model had one kind of factor, and the collapsed update had yet to tune itself.
migrate_factors <- function(object) {
  object$model$factors <- factor_settings(object$latent, object$data)
  object$state <- lapply(object$state, function(state) {
    if (!is.null(object$latent$pattern)) {
      names(state)[names(state) == "loadings"] <- "stated_loadings"
    }
    c(state, list(typical_shares = numeric(length(object$graph$vertices))))
  })
  object
}

# In format 1 a search had the flat prior, and kept its mean `covariance` but no draws or data.
migrate_search <- function(search) {
  ends <- unname(which(upper.tri(search$inclusion) & search$inclusion > 0, arr.ind = TRUE))
  search$tally <- list(ends = ends, probability = search$inclusion[ends],
                       spread = search$spread[ends])
  search$prior <- list(kind = "flat", is_fixed = TRUE)
  search[c("latent", "factors")] <- list(list(family = "normal", factors = 0L), 0L)
  search
}

# NULL unless the result is such a search, and its mean answers for `what`.
former_mean <- function(search, what, sparse) {
  if (is.null(search[["covariance"]]) || !isFALSE(matrix_quantities[[what]][["inverse"]])) {
    return(NULL)
  }
  mean <- if (is_scaled(what)) stats::cov2cor(search$covariance) else search$covariance
  if (sparse) Matrix::Matrix(mean, sparse = TRUE, doDiag = FALSE) else mean
}

# Before format 3 a result did not store its model. Without factors it was this.
former_model <- function(object) {
  model <- resolve_model(object)
  model$unit <- replace(sqrt(object$data$variance), latent_columns(object$data), 1)
  model
}
