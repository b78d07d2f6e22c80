# The factor solution that modules are read from.
#
# A rotation has local optima, and a factor may only just be general. So these choices are made on
# the sample, whose solution is the *guide* for that of the posterior. Every seed then makes the
# same ones.

# A factor is general if the variables that belong to other factors, by a loading above `member`,
# have a median loading on it above `median`. Among real scales that median is about 0.1. It takes
# `count` such variables to tell.
general_factor <- c(member = 0.4, median = 0.17, count = 10)

# A lone factor with a larger share of the variables sets none apart, and is no module.
largest_module_share <- 0.8

# Kaiser's normalisation gives variables equal weight in a rotation. Those with less communality
# than this are noise, and get less.
least_communality <- 0.1

# The first few eigenvalues always lie far apart, so a drop counts by this power of its place. It
# lets many short scales show beside the few broad ones that they fall into.
drop_power <- 1.5

# A smaller drop in the posterior is noise. After the second eigenvalue, this one is a ratio of 1.2.
least_drop <- 0.5

# Later components differ too much between seeds. Users can ask for more.
most_chosen <- 30L

# Two near copies take a factor of their own, with loadings above this. It is no module, but it must
# not hide those that come after it.
doublet_loading <- 0.6

# With more rows than this to a variable, the sample's eigenvalues show their drops well enough.
rows_for_clear_drops <- 3

# Eigenvalues are held above this, so that their ratios and roots stay finite.
least_eigenvalue <- 1e-8

# The number of factors is one after which the eigenvalues drop, and with which every factor has a
# module or a doublet. The sample's eigenvalues are the same for every seed. With few rows noise
# hides their drops, so those of the posterior, `values`, then count too.
best_guide <- function(sample, threshold, values, most, df) {
  counts <- seq_len(min(most, most_chosen, length(values) - 1L, length(sample$values) - 1L))
  drops_in <- function(values) {
    counts^drop_power * log(values[counts] / pmax(values[counts + 1L], least_eigenvalue))
  }
  has_few_rows <- df <= rows_for_clear_drops * nrow(sample$vectors)
  ranking <- order(-drops_in(sample$values) - if (has_few_rows) drops_in(values) else 0)
  for (count in intersect(ranking, which(drops_in(values) > least_drop))) {
    guide <- new_guide(sample, threshold, count)
    is_module <- guide$sizes >= smallest_module
    sets_some_apart <- any(is_module & guide$sizes <= largest_module_share * nrow(sample$vectors))
    # What a doublet leaves of one general factor is no module either.
    is_allowed <- is_module | guide$is_doublet & sum(is_module) > 1L
    if (all(is_allowed) && sets_some_apart) {
      return(guide)
    }
  }
  NULL
}

# The guide with `count` factors beside any general ones.
guide_of_count <- function(sample, threshold, count) {
  most <- length(sample$values) - 1L
  guide <- new_guide(sample, threshold, min(count, most))
  general <- ncol(guide$varimax) - length(guide$specific)
  if (general > 0L) new_guide(sample, threshold, min(count + general, most), count) else guide
}

# The sample's first `count` components under `varimax`. Of those, at most `most` are `specific` and
# not general, and they have modules of some `sizes`, or each `is_doublet`.
new_guide <- function(sample, threshold, count, most = count) {
  loadings <- component_loadings(sample, count)
  rotation <- varimax_rotation(loadings / kaiser_lengths(loadings))
  specific <- seq_len(count)
  repeat {
    solution <- oblique_solution(loadings, rotation[, specific, drop = FALSE], threshold)
    pattern <- loadings %*% solution$oblique
    spread <- spread_over_others(pattern)
    if (max(spread) <= general_factor[["median"]] && length(specific) <= most) {
      break
    }
    specific <- specific[-which.max(spread)]
  }
  main <- max.col(abs(pattern), "first")
  is_member <- abs(pattern[cbind(seq_along(main), main)]) > solution$thresholds
  list(varimax = loadings %*% rotation, specific = specific,
       sizes = tabulate(main[is_member], length(specific)),
       is_doublet = colSums(abs(pattern) > doublet_loading) == 2L)
}

# The solution of the posterior's `axes`: `loadings` on independent factors, the `weights` that make
# each oblique factor from those, and the `thresholds` of membership. The oblique loadings of the
# correlation matrix `R` are `R %*% projection`.
guided_solution <- function(axes, threshold, guide) {
  kept <- seq_len(ncol(guide$varimax))
  loadings <- component_loadings(axes, length(kept))
  rotation <- rotation_to(loadings, guide$varimax)
  solution <- oblique_solution(loadings, rotation[, guide$specific, drop = FALSE], threshold)
  oblique <- solution$oblique
  list(loadings = loadings, weights = oblique %*% solve(crossprod(oblique), tol = 0),
       thresholds = solution$thresholds,
       projection = divided(loadings, axes$values[kept]) %*% oblique)
}

# Probabilistic principal components (Tipping and Bishop 1999): each eigenvalue of a correlation
# matrix less the mean of those that are left out.
component_loadings <- function(axes, count) {
  values <- axes$values[seq_len(count)]
  p <- nrow(axes$vectors)
  noise <- max(least_eigenvalue, (p - sum(values)) / (p - count))
  sizes <- sqrt(pmax(values - noise, least_eigenvalue))
  divided(axes$vectors[, seq_len(count), drop = FALSE], 1 / sizes)
}

kaiser_lengths <- function(loadings) {
  sqrt(pmax(rowSums(loadings^2), least_communality))
}

# Promax (Hendrickson and White 1964), from some columns of a varimax `rotation`: the least-squares
# fit to the signed fourth powers of the loadings, scaled to give factors of unit variance.
oblique_solution <- function(loadings, rotation, threshold) {
  specific <- loadings %*% rotation
  normalised <- specific / kaiser_lengths(loadings)
  target <- normalised * abs(normalised)^3
  fit <- solve(crossprod(normalised), crossprod(normalised, target), tol = 0)
  # A loading is judged beside the variance that the general factors leave.
  left <- 1 - rowSums(loadings^2) + rowSums(specific^2)
  list(oblique = rotation %*% divided(fit, 1 / sqrt(rowSums(solve(fit, tol = 0)^2))),
       thresholds = threshold * sqrt(pmax(left, 0)))
}

# By factor, the median size of its loadings on the variables that belong to other factors.
spread_over_others <- function(pattern) {
  is_member <- abs(pattern) > general_factor[["member"]]
  memberships <- rowSums(is_member)
  vapply(seq_len(ncol(pattern)), function(h) {
    others <- memberships > is_member[, h]
    if (sum(others) < general_factor[["count"]]) 0 else stats::median(abs(pattern[others, h]))
  }, 0)
}
