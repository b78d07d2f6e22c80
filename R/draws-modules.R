# One set of modules for all draws, whose own modules have no fixed order.

# A data frame of each variable's `module`, the `probability` of that, its Monte Carlo `error`, and
# the standardised `loading`. NULL for a model without modules.
consensus_modules <- function(object) {
  if (is.null(object[["module_draws"]])) {
    return(NULL)
  }
  chosen <- spaced(draw_count(object), max(100L, min(1200L, 2e5 %/% length(object$graph$vertices))))
  labels <- draw_rows(object$module_draws, chosen)
  # Each of several draws is improved until it is the most probable choice for every variable.
  trials <- lapply(spaced(length(chosen), 8L),
                   function(draw) refine_modules(labels[draw, ], labels))
  module <- trials[[which.max(vapply(trials, `[[`, 0, "support"))]]$module
  # What nearly all variables share sets none apart, so it counts as a factor only.
  found <- setdiff(module, c(0L, which(tabulate(module) > 0.8 * length(module))))
  found <- found[order(-tabulate(module)[found])]
  matched <- array(match(matched_labels(labels, module), found, 0L), dim(labels))
  module <- match(module, found, 0L)
  agrees <- 1 * (matched == rep(module, each = nrow(labels)))
  loadings <- draw_rows(object$module_loading_draws, chosen) * agrees
  data.frame(module = replace(module, module == 0L, NA), probability = colMeans(agrees),
             error = batch_errors(batch_means_of(agrees, object)),
             loading = signed_loadings(loadings, module) / pmax(colSums(agrees), 1) /
               sqrt(mean_variances(object)))
}

# Each row of `labels` in the numbers of `module`. A draw's module takes the number of the one that
# it shares most of their members with, if that is mutual. Otherwise it counts as none.
matched_labels <- function(labels, module) {
  count <- max(module)
  own <- row(labels) + nrow(labels) * labels
  slots <- nrow(labels) * (max(labels) + 1L)
  if (count == 0L) {
    return(0L * labels)
  }
  shared <- matrix(tabulate(own + slots * rep(module, each = nrow(labels)), slots * (count + 1L)),
                   slots)
  overlap <- shared[, -1L, drop = FALSE] /
    pmax(1, outer(rowSums(shared), tabulate(module, count), `+`) - shared[, -1L])
  overlap[seq_len(nrow(labels)), ] <- 0
  best <- max.col(overlap, "first")
  size <- overlap[cbind(seq_len(slots), best)]
  ranking <- order(-size)
  is_second <- duplicated(((ranking - 1L) %% nrow(labels)) * count + best[ranking])
  best[c(ranking[is_second], which(size < 0.2))] <- 0L
  array(best[own], dim(labels))
}

# A variable joins the module that has it in most draws. `support` is by how much, in all.
refine_modules <- function(module, labels) {
  for (round in 1:5) {
    votes <- matrix(tabulate(col(labels) + ncol(labels) * matched_labels(labels, module),
                             ncol(labels) * (max(module) + 1L)), ncol(labels)) / nrow(labels)
    best <- max.col(votes, "first")
    margin <- votes[cbind(seq_along(best), best)] - 0.5
    found <- (best - 1L) * (margin > 0)
    found <- match(found, which(tabulate(found) >= 4L), 0L)
    if (identical(found, module)) {
      break
    }
    module <- found
  }
  list(module = module, support = sum(margin[module > 0L]))
}

# The sum over draws of the `loadings`, after turning each module so that most of it is positive.
signed_loadings <- function(loadings, module) {
  total <- rep(NA_real_, length(module))
  for (members in split(which(module > 0L), module[module > 0L])) {
    own <- loadings[, members, drop = FALSE]
    sums <- colSums(own * c(sign(own %*% principal_components(own, 1L)$vectors)))
    total[members] <- sums * if (sum(sums) < 0) -1 else 1
  }
  total
}
default_modules <- function(object) list(NULL, NULL)
start_count <- function(object) object[["starts"]] %||% 1L
