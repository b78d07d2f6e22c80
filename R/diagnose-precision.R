# The Monte Carlo error of what users read. The rule that stops a run, its warning, `print()` and
# `glance()` all take it from the result's `mcse`.

# A default run aims at these standard errors. Two seeds then seldom differ by 0.2 in any edge's
# probability, or by 0.05 in any correlation. Past the limits, it warns.
mcse_targets <- c(edge = 0.04, correlation = 0.01, residual_correlation = 0.04, module = 0.06)
mcse_limits <- c(edge = 0.12, correlation = 0.04, residual_correlation = 0.12, module = 0.2)
mcse_words <- c(edge = "edge probabilities", correlation = "correlations",
                residual_correlation = "residual correlations", module = "module memberships")

# A row for each kind of result (`what`): its largest standard `error`, the variables `where` that
# is, and of the `checked` values how many are `imprecise`.
monte_carlo_errors <- function(object) {
  if (min(object$moments$count) < 2L) {
    return(NULL)
  }
  kinds <- if (is_on_graph(object)) list(correlation = graph_errors(object)) else
    c(list(correlation = correlation_errors(object)), residual_errors(object))
  precision_table(object, kinds)
}

# The same of the modules, which are read only once a run has ended.
module_precision <- function(object) {
  placed <- which(!is.na(object[["modules"]]$module))
  errors <- if (!is.null(object[["mcse"]])) object[["modules"]]$error[placed]
  precision_table(object, list(module = list(errors = errors, places = matrix(placed))))
}

# Each of the `kinds` has `errors`, the variables at their `places`, and perhaps which `is_split`.
precision_table <- function(object, kinds) {
  kinds <- Filter(function(kind) length(kind$errors) > 0L, kinds)
  kinds <- kinds[intersect(names(mcse_targets), names(kinds))]
  rows <- unname(Map(function(kind, what) {
    # A fit that was asked for few draws is not at fault for being rough.
    is_judged <- is_search(object) || object$is_automatic
    is_imprecise <- is_judged & kind$errors > mcse_limits[[what]] | (kind$is_split %||% FALSE)
    worst <- kind$places[which.max(kind$errors + is_imprecise), ]
    list(what = what, error = max(kind$errors), checked = length(kind$errors),
         imprecise = sum(is_imprecise), where = some_of(unique(object$graph$vertices[worst])))
  }, kinds, names(kinds)))
  if (length(rows) > 0L) list2DF(do.call(Map, c(list(c), rows)))
}

# Standard errors from estimates by independent batches, which are the rows.
batch_errors <- function(estimates) {
  count <- nrow(estimates)
  sqrt(colSums(centred(estimates, colMeans(estimates))^2) / (count * (count - 1L)))
}

# The means of batches of `draws`, a matrix with one chain after another. A batch is a piece of a
# chain, and there are at least eight.
batch_means_of <- function(draws, object) {
  count <- min(nrow(draws), object$chains * max(start_count(object), ceiling(8 / object$chains)))
  batch <- ceiling(seq_len(nrow(draws)) * count / nrow(draws))
  rowsum(draws, batch) / tabulate(batch)
}

# Chains can disagree within a narrow posterior, which spoils its intervals. The largest of many
# R-hats exceeds any fixed limit by chance. This one is passed in one fit of a thousand whose draws
# are each worth a quarter of an independent one.
are_split <- function(moments) {
  rhat <- moment_rhat(moments)
  count <- moments$count
  ratio <- stats::qf(0.001 / max(1L, length(rhat)), length(count) - 1L, sum(count - 1L),
                     lower.tail = FALSE)
  rhat > max(1.1, sqrt(1 + 4 * ratio / mean(count))) & !is.na(rhat)
}

# On one graph the moments of half chains are enough, so this needs no draws.
graph_errors <- function(object) {
  places <- entry_positions(object$graph)
  means <- object$moments$mean[, seq_len(nrow(places)), drop = FALSE]
  sd <- sqrt(means[, places[, 1L] == places[, 2L], drop = FALSE])
  is_split <- are_split(object$moments)[seq_len(nrow(places))]
  list(errors = batch_errors(means / sd[, places[, 1L]] / sd[, places[, 2L]]), places = places,
       is_split = is_split & object$algorithm[places[, 1L]] != "exact")
}

# At most `most` of the edges that are not unlikely.
watched_edges <- function(object, most = 500L) {
  ends <- if (is_search(object)) ranked_edges(object$tally, 0.02)$ends else object$graph$edges
  ends[spaced(nrow(ends), most)[nrow(ends) > 0L], , drop = FALSE]
}

# Up to 2,000 draws of each chain, which bounds the memory.
watched_draws <- function(object, what, places) {
  count <- nrow(object$draws)
  chosen <- outer(spaced(count, 2000L), count * (seq_len(object$chains) - 1), `+`)
  matrix_draws(object, what, "pairs", places, c(chosen))
}

# Up to 1,000 other pairs stand for the rest.
correlation_errors <- function(object) {
  p <- length(object$graph$vertices)
  others <- if (p <= 45L) all_pairs(p) else
    with_own_seed(1L, t(replicate(1000L, sort(sample.int(p, 2L)))))
  places <- distinct_pairs(rbind(watched_edges(object), others))
  draw_errors(watched_draws(object, "correlation", places), object, places)
}

draw_errors <- function(draws, object, places) {
  # A search's doubtful edges jump between two values, so R-hat says little of them.
  is_split <- if (!is_search(object) && ncol(draws) > 0L) {
    dim <- c(nrow(draws) / object$chains, object$chains, ncol(draws))
    are_split(moments_of(array(draws, dim)))
  }
  list(errors = batch_errors(batch_means_of(draws, object)), places = places, is_split = is_split)
}

residual_errors <- function(object) {
  places <- watched_edges(object, 2000L)
  draws <- watched_draws(object, "residual_correlation", places)
  list(edge = if (is_search(object)) draw_errors(1 * (draws != 0), object, places),
       residual_correlation = if (object$latent$factors > 0L) draw_errors(draws, object, places))
}

# By row of `mcse`. In a large graph, a few imprecise edges are no failure: they are in `spread`.
are_unusable <- function(object) {
  mcse <- object[["mcse"]]
  mcse$imprecise > if (is_search(object)) mcse$checked %/% 100L else 0L
}

# Returns the object.
warn_if_unconverged <- function(object) {
  mcse <- object[["mcse"]]
  is_bad <- are_unusable(object)
  if (any(is_bad)) {
    bad <- mcse[is_bad, ]
    problems <- sprintf("{big(bad$imprecise[%1$d])} of {big(bad$checked[%1$d])} {words[%1$d]}
                         checked, with a Monte Carlo error of up to {signif(bad$error[%1$d], 2L)},
                         worst at {bad$where[%1$d]}.", seq_len(nrow(bad)))
    warn_cgw("convergence", c(
      "The chains disagree, so another seed would change some results.",
      stats::setNames(paste("Not usable:", problems), rep("x", nrow(bad))),
      v = if (!all(is_bad)) "Usable: {mcse_words[mcse$what[!is_bad]]}.",
      i = precision_advice(object)
    ), words = mcse_words[bad$what])
  }
  object
}

precision_advice <- function(object) {
  if (!object$is_automatic) {
    "Leave out {.arg iter}, {.arg warmup} and {.arg thin}, so that the run goes on until it is
     precise."
  } else if (is_search(object) && has_only_stated(object$latent)) {
    "Chains split when many edges must make up for the stated factors. Let learned factors do that:
     {.code cgw(x, model, factors = \"auto\")}. Or use more {.arg chains}."
  } else if (object$latent$factors > 0L) {
    "Four times the chains halve the error: {.code update(result, chains = {4L * object$chains})}."
  } else if (is_search(object)) {
    "Chains split between graphs when the variables share common causes. Use {.code cgw(x)}."
  } else {
    "Chains split between modes when the zeros fight strong correlations, and longer runs seldom
     help. Try {.code factors = \"auto\"}, or join the variables that are near copies of each
     other."
  }
}
