# How the means, items and correlations of groups differ.

# Binds the tables that `contrast()` gives for each two of the groups, by their numbers.
for_each_two_groups <- function(object, contrast) {
  levels <- levels(group_of(object))
  tables <- lapply(asplit(all_pairs(length(levels)), 1L), function(two) {
    table <- contrast(two[[1L]], two[[2L]])
    table[c("group_a", "group_b")] <- lapply(levels[two], rep, nrow(table))
    table
  })
  do.call(rbind, tables)
}

# The shared model has one variance for all groups, but a difference of means varies with theirs. It
# is a weighted sum of rows, so its variance is `sum(weight^2 * variance)`. Each draw's distance
# from the posterior mean is scaled by the root of that sum with the groups' own variances, over
# that with the shared one. For two groups alone, this is the Behrens-Fisher posterior.
# This returns a function that gives the draws of the means of two groups, by their numbers.
group_mean_draws <- function(object) {
  chosen <- spaced(draw_count(object), most_mean_draws)
  maps <- group_designs(object)
  means <- lapply(maps, function(map) mapped_draws(object, chosen, t(map)))
  units <- independent_units(object)
  ratios <- with_own_seed(object$seed[[1L]], variance_ratios(units, length(chosen)))
  design <- rowsum(design_of(object$data), units$of_row)
  function(a, b) {
    shares <- c(rowsum((design %*% (maps[[a]] - maps[[b]]))^2, units$group))
    shares <- shares / sum(shares)
    used <- which(shares > .Machine$double.eps)
    ratio <- Reduce(`+`, Map(`*`, ratios[used], shares[used]))
    difference <- means[[a]] - means[[b]]
    deviations <- centred(difference, colMeans(difference)) * sqrt(ratio)
    difference <- centred(deviations, colMeans(deviations) - colMeans(difference))
    list(a = means[[a]], b = means[[a]] - difference)
  }
}

# By group, the mean of the design if all rows were in it.
group_designs <- function(object) {
  lapply(levels(group_of(object)), function(level) {
    frame <- object$data$covariates$frame
    frame[[object$group]][] <- level
    colMeans(design_of(object$data, frame))
  })
}

mean_contrast <- function(object, prob) {
  means_of <- group_mean_draws(object)
  for_each_two_groups(object, function(a, b) {
    means <- means_of(a, b)
    data.frame(row = object$graph$vertices, col = NA_character_,
               contrast_table(means$a, means$b, prob))
  })
}

# From each group's own `fits`. The means are those of the shared model, which allow for covariates
# and for pairing.
group_invariance <- function(object, fits, what, prob) {
  means_of <- group_mean_draws(object)
  fits <- Map(at_shared_covariates, fits, seq_along(fits), group_designs(object), list(object))
  for_each_two_groups(object, function(a, b) {
    invariance_contrast(fits[[a]], fits[[b]], what, prob, means_of(a, b))
  })
}

# A group's thresholds are measured from its mean at its own covariates. The shared coefficients
# move them to the covariates of all rows, which are the group's `design`.
at_shared_covariates <- function(fit, group, design, object) {
  items <- item_columns(object$data)
  if (length(items) == 0L) {
    return(fit)
  }
  own <- colMeans(design_of(object$data)[as.integer(group_of(object)) == group, , drop = FALSE])
  chosen <- rep_len(spaced(draw_count(object), nrow(fit$loadings)), nrow(fit$loadings))
  rises <- mapped_draws(object, chosen, t(own - design))[, items, drop = FALSE] /
    residual_sd_draws(object, items, chosen)
  fit$items[items] <- Map(function(item, rise) {
    replace(item, "thresholds", list(item$thresholds + c(rise) * item$unit))
  }, fit$items[items], asplit(rises, 2L))
  fit
}

most_mean_draws <- 4000L

# The things that vary independently in a difference of means: clusters if each is in one group, and
# otherwise rows. Returns the unit `of_row`, and each unit's `group` and residual `rows`.
independent_units <- function(object) {
  group <- group_of(object)
  index <- object$data$clusters$index
  if (!is.null(index) && all(group == group[match(index, index)])) {
    return(list(of_row = index, group = group[!duplicated(index)], rows = object$between$data$x))
  }
  rows <- standardised_rows(object$data, is_robust = object$latent$family == "student")
  list(of_row = seq_along(group), group = group, rows = replace(rows, is.na(object$data$x), NA))
}

# By group, `count` draws of each variable's variance in it, over its variance in all groups.
variance_ratios <- function(units, count) {
  squares <- rowsum(units$rows^2, units$group, na.rm = TRUE)
  dfs <- pmax(rowsum(1 * !is.na(units$rows), units$group) - 1, 1)
  shared <- colSums(squares) / colSums(dfs)
  lapply(seq_len(nrow(squares)), function(g) {
    chi_squares <- matrix(stats::rchisq(count * ncol(dfs), rep(dfs[g, ], each = count)), count)
    divided(1 / chi_squares, shared / squares[g, ])
  })
}

# One probability of any difference counts all groups together. Its alternative is that some one
# group differs from the rest, so its Bayes factor is the mean of theirs. Two given groups then
# differ with the prior probability `1 / G`, and never with a higher posterior one than any do.
correlation_contrast <- function(object, prob) {
  pairs <- all_pairs(length(object$graph$vertices))
  groups <- group_correlations(object, pairs)
  rows <- compared_rows(object)
  shared <- variance_inflation(object, rows, pairs)
  inflation <- function(a, b) shared * design_effect(object, rows, pairs, a, b)
  dependence <- gap_dependence(object, rows)
  count <- length(groups$draws)
  apart <- vapply(seq_len(if (count == 2L) 1L else count), function(g) {
    gap <- gap_between(groups, g, -g, inflation(g, -g))
    differing(gap$size, gap$variance, dependence)$log_bf
  }, 0)
  prior <- prior_of_any(nrow(pairs))
  any <- stats::plogis(stats::qlogis(prior) + log_sum(apart) - log(length(apart)))
  table <- for_each_two_groups(object, function(a, b) {
    gap <- gap_between(groups, a, b, inflation(a, b))
    found <- differing(gap$size, gap$variance, dependence, prior = 1 / count)
    probability <- found$probability * if (found$any > any) any / found$any else 1
    data.frame(row = object$graph$vertices[pairs[, 2L]], col = object$graph$vertices[pairs[, 1L]],
               shrunk_differences(gap, probability, prob))
  })
  structure(table, any_difference = any, any_prior = prior)
}

# Rows whose cross product is about the shared correlation matrix, at the level that is compared.
compared_rows <- function(object) {
  if (!compares_whole_rows(object)) {
    return(standardised_rows(object$data))
  }
  rows <- standardised_rows(replace(object$data, "clusters", NULL))
  divided(rows, sqrt(colSums(rows^2)))
}

# For each pair, the variance of the gap from the group `a` to the groups `b`, over what independent
# rows would give it: the cluster sandwich estimate over the plain one. A standardised row moves its
# group's correlation `r` in proportion to `(x y - r (x^2 + y^2) / 2) / n`, and Fisher's z by that
# over `1 - r^2`.
design_effect <- function(object, rows, pairs, a, b) {
  if (!compares_whole_rows(object)) {
    return(1)
  }
  group <- as.integer(group_of(object))
  sides <- list(which(group == a), which(group %in% seq_len(max(group))[b]))
  influence <- function(at, pairs) {
    own <- divided(rows[at, , drop = FALSE], sqrt(colSums(rows[at, , drop = FALSE]^2)))
    x <- own[, pairs[, 1L], drop = FALSE]
    y <- own[, pairs[, 2L], drop = FALSE]
    r <- colSums(x * y)
    divided(x * y - divided(x^2 + y^2, 2 / r), pmax(1 - r^2, 1 - largest_correlation))
  }
  effects <- lapply(batches(nrow(pairs), 4 * nrow(rows)), function(batch) {
    own <- pairs[batch, , drop = FALSE]
    moves <- rbind(influence(sides[[1L]], own), -influence(sides[[2L]], own))
    colSums(rowsum(moves, object$data$clusters$index[unlist(sides)])^2) / colSums(moves^2)
  })
  pmax(unlist(effects), least_information, na.rm = TRUE)
}

# By group, the `draws` of its correlations on Fisher's scale, and the `variance` that complete
# normal rows would give those.
group_correlations <- function(object, pairs) {
  p <- length(object$graph$vertices)
  place <- function(row, column) (column - 1) * p - choose(column, 2L) + row
  draws <- lapply(group_scatters(object), function(scatters) {
    sd <- sqrt(scatters[, place(seq_len(p), seq_len(p)), drop = FALSE])
    correlations <- scatters[, place(pairs[, 2L], pairs[, 1L]), drop = FALSE] /
      (sd[, pairs[, 1L], drop = FALSE] * sd[, pairs[, 2L], drop = FALSE])
    atanh(pmin(pmax(correlations, -largest_correlation), largest_correlation))
  })
  list(draws = draws, variance = 1 / pmax(1, group_dfs(object) - 2))
}

# Latent values are taken to leave at least this share of the information on a gap, and pairing this
# share of its variance.
least_information <- 0.05

# The gap from the group `a` to the weighted mean of the groups `b`: its `size` and `variance`, the
# `common` value if there is none, and the `share` of it that lies on the side of `a`.
#
# Latent values are drawn as if the groups were alike, so they shrink the gap to the share of the
# information that is observed. By the missing information principle, that share is one less the
# variance between draws over that of complete rows. Dividing by it is one Newton step.
gap_between <- function(groups, a, b, inflation) {
  precisions <- 1 / groups$variance[b]
  others <- Reduce(`+`, Map(`*`, groups$draws[b], precisions / sum(precisions)))
  gaps <- groups$draws[[a]] - others
  variance <- groups$variance[[a]] + 1 / sum(precisions)
  share <- groups$variance[[a]] / variance
  mean <- colMeans(gaps)
  # Less one standard error, since too large a value would overstate the evidence.
  between_draws <- colMeans(centred(gaps, mean)^2) * max(0, 1 - sqrt(2 / nrow(gaps)))
  observed <- pmax(least_information, 1 - between_draws / (variance * inflation))
  list(size = mean / observed, variance = variance * inflation / observed, share = share,
       common = colMeans(groups$draws[[a]]) - share * mean)
}

# The two correlations and their difference, which is not zero with this `probability`.
shrunk_differences <- function(gap, probability, prob) {
  # A difference that is not zero has the mean `kept * size` and the variance `kept * variance`.
  kept <- difference_spread^2 / (difference_spread^2 + gap$variance)
  side <- function(difference, weight) tanh(gap$common + weight * difference)
  limit <- function(level) {
    difference <- spike_quantile(level, probability, kept * gap$size, sqrt(kept * gap$variance))
    side(difference, gap$share) - side(difference, gap$share - 1)
  }
  mean_of <- function(weight) {
    probability * side(kept * gap$size, weight) + (1 - probability) * side(0, weight)
  }
  a <- mean_of(gap$share)
  b <- mean_of(gap$share - 1)
  list(a = a, b = b, difference = a - b, lower = limit((1 - prob) / 2),
       upper = limit((1 + prob) / 2), probability = probability)
}

# A quantile of what is normal with this `probability`, and otherwise zero.
spike_quantile <- function(level, probability, mean, sd) {
  of <- function(level) stats::qnorm(pmin(1, pmax(0, level / probability)), mean, sd)
  pmin(of(level), pmax(0, of(level - 1 + probability)))
}
