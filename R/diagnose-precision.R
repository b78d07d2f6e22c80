# The Monte Carlo error of what users read. The rule that stops a run, its warning, `print()` and
# `glance()` all take it from the result's `mcse`.

# A default run aims at these standard errors. Two seeds then seldom differ by 0.2 in any edge's
# probability, or by 0.05 in any correlation. Past the limits, it warns.
mcse_targets <- c(edge = 0.04, correlation = 0.01, residual_correlation = 0.04, module = 0.06,
                  icc = 0.01, loading = 0.02, factor_correlation = 0.02, reliability = 0.01)
mcse_limits <- c(edge = 0.12, correlation = 0.04, residual_correlation = 0.12, module = 0.2,
                 icc = 0.04, loading = 0.06, factor_correlation = 0.06, reliability = 0.04)
mcse_words <- c(edge = "edge probabilities", correlation = "correlations",
                residual_correlation = "residual correlations", module = "module memberships",
                icc = "intraclass correlations", loading = "standardised loadings",
                factor_correlation = "factor correlations", reliability = "reliabilities")

# A row for each kind of result (`what`): its largest standard `error`, the variables `where` that
# is, and of the `checked` values how many are `imprecise`.
monte_carlo_errors <- function(object) {
  if (min(object$moments$count) < 2L) {
    return(NULL)
  }
  kinds <- if (is_on_graph(object)) list(correlation = graph_errors(object)) else
    c(list(correlation = correlation_errors(object)), residual_errors(object))
  precision_table(object, c(kinds, ask_parts(object, "errors")))
}

# The same of the modules, which are read only once a run has ended.
module_precision <- function(object) {
  placed <- which(!is.na(object[["modules"]]$module))
  errors <- if (!is.null(object[["mcse"]])) object[["modules"]]$error[placed]
  precision_table(object, list(module = list(errors = errors, places = matrix(placed))))
}

# Each of the `kinds` has `errors`, the variables at their `places`, and perhaps which `is_split`.
# Places that are not variables come with their `names`.
#
# The kind of graph says whether errors are held to the limits (`has_limits`), whether R-hat counts
# (`has_rhat`), and that `one_in` so many values may be imprecise without a warning.
precision_table <- function(object, kinds) {
  kinds <- Filter(function(kind) length(kind$errors) > 0L, kinds)
  kinds <- kinds[intersect(names(mcse_targets), names(kinds))]
  has_limits <- precision_rules(object)$has_limits
  rows <- unname(Map(function(kind, what) {
    is_imprecise <- has_limits & kind$errors > mcse_limits[[what]] | (kind$is_split %||% FALSE)
    # Errors are below 1, so this is the largest among the imprecise, if there are any.
    worst <- kind$places[which.max(kind$errors + is_imprecise), ]
    list(what = what, error = max(kind$errors), checked = length(kind$errors),
         imprecise = sum(is_imprecise),
         where = some_of(unique((kind[["names"]] %||% object$graph$vertices)[worst])))
  }, kinds, names(kinds)))
  if (length(rows) > 0L) list2DF(do.call(Map, c(list(c), rows)))
}

precision_rules <- function(object) {
  kind_of_graph(object)$precision(object)
}

# Chains can disagree within a narrow posterior, which spoils its intervals. They are split if R-hat
# is above the `least`. But the largest of many R-hats exceeds any fixed limit by chance. So it must
# also be above what a fit passes at the rate of `false_alarms`, if each draw has this `worth` in
# independent ones.
split_limits <- c(least = 1.1, false_alarms = 0.001, worth = 0.25)

# For independent draws, `R-hat^2` is about `1 + F / n`, where `F` is the ratio of an analysis of
# variance and `n` the length of a half chain.
are_split <- function(moments) {
  rhat <- moment_rhat(moments)
  count <- moments$count
  ratio <- stats::qf(split_limits[["false_alarms"]] / max(1L, length(rhat)), length(count) - 1L,
                     sum(count - 1L), lower.tail = FALSE)
  by_chance <- sqrt(1 + ratio / (split_limits[["worth"]] * mean(count)))
  rhat > max(split_limits[["least"]], by_chance) & !is.na(rhat)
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

# What is watched, which bounds the time and the memory: the draws of each chain and those for
# stated factors, the edges for the correlations and for the residuals, and the other pairs that
# stand for the rest.
most_watched <- c(draws = 2000L, stated_draws = 500L, edges = 500L, residual_edges = 2000L,
                  pairs = 1000L)

watched_edges <- function(object, most) {
  ends <- kind_of_graph(object)$likely_edges(object)
  ends[spaced(nrow(ends), most), , drop = FALSE]
}

# The same draws of each chain.
watched_numbers <- function(object, most = most_watched[["draws"]]) {
  count <- nrow(object$draws)
  c(outer(spaced(count, most), count * (seq_len(object$chains) - 1), `+`))
}

watched_draws <- function(object, what, places) {
  matrix_draws(object, what, "pairs", places, watched_numbers(object))
}

correlation_errors <- function(object) {
  p <- length(object$graph$vertices)
  others <- if (choose(p, 2L) <= most_watched[["pairs"]]) all_pairs(p) else
    with_own_seed(1L, t(replicate(most_watched[["pairs"]], sort(sample.int(p, 2L)))))
  places <- distinct_pairs(rbind(watched_edges(object, most_watched[["edges"]]), others))
  draw_errors(watched_draws(object, "correlation", places), object, places)
}

draw_errors <- function(draws, object, places) {
  is_split <- if (precision_rules(object)$has_rhat && ncol(draws) > 0L) {
    dim <- c(nrow(draws) / object$chains, object$chains, ncol(draws))
    are_split(moments_of(array(draws, dim)))
  }
  list(errors = batch_errors(batch_means_of(draws, object)), places = places, is_split = is_split)
}

residual_errors <- function(object) {
  places <- watched_edges(object, most_watched[["residual_edges"]])
  draws <- watched_draws(object, "residual_correlation", places)
  do_edges_vary <- !has_fixed_zeros(object, "residual")
  list(edge = if (do_edges_vary) draw_errors(1 * (draws != 0), object, places),
       residual_correlation = if (has_factors(object)) draw_errors(draws, object, places))
}

# By row of `mcse`.
are_unusable <- function(object) {
  mcse <- object[["mcse"]]
  mcse$imprecise > mcse$checked %/% precision_rules(object)$one_in
}

# Returns the object.
warn_if_unconverged <- function(object) {
  mcse <- object[["mcse"]]
  is_bad <- are_unusable(object)
  if (any(is_bad)) {
    bad <- mcse[is_bad, ]
    # A cli template for each row of `bad`, so that the names in it stay values.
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
  if (!is.null(object[["between"]])) {
    between_clusters(warn_if_unconverged(object$between))
  }
  object
}

precision_advice <- function(object) {
  if (object$is_automatic) {
    return(kind_of_graph(object)$precision_advice(object))
  }
  "Leave out {.arg iter}, {.arg warmup} and {.arg thin}, so that the run goes on until it is
   precise or reaches its limit."
}

more_chains_advice <- function(object) {
  paste0("Four times the chains halve the error: {.code update(result, chains = ",
         4L * object$chains, ")}.")
}
