# The layouts of stored results, and the migration of those that were released.

# A graph's layout has not changed. Fits, searches and estimates are at `format_version`.
graph_format_version <- 1L
format_version <- 2L

# Returns the object in today's layout. Every method starts with this.
check_format <- function(object) {
  if (!isTRUE(object$format_version <= format_version)) {
    abort_cgw("format", c(
      "This {.cls {class(object)[1L]}} is damaged, or was saved by a newer version of cgw.",
      i = "Update cgw to open it."
    ))
  }
  if (object$format_version == format_version || inherits(object, "cgw_graph")) {
    return(object)
  }
  if (inherits(object, "cgw_fit")) {
    object <- migrate_fit(object)
  } else if (inherits(object, "cgw_search")) {
    object <- migrate_search(object)
  }
  object$format_version <- format_version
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

# In format 1 a search had the flat prior, and kept its mean `covariance` but no draws or data.
migrate_search <- function(search) {
  ends <- unname(which(upper.tri(search$inclusion) & search$inclusion > 0, arr.ind = TRUE))
  search$tally <- list(ends = ends, probability = search$inclusion[ends],
                       spread = search$spread[ends])
  search$prior <- list(kind = "flat", is_fixed = TRUE)
  search[c("latent", "factors")] <- list(list(family = "normal", factors = 0L), 0L)
  search
}
