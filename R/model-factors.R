# How many factors the chains carry, and where they start.

check_factors <- function(factors, data) {
  if (identical(factors, "auto")) {
    return(factors)
  }
  most <- max(0L, min(length(data$variance), data$df) - 1L)
  if (!is_number(factors) || !factors %in% 0:most) {
    abort_cgw("argument", c(
      "{.arg factors} must be {.val auto}, a whole number from 0 to {most}, or a model such as
       {.val f =~ a + b + c}.",
      i = if (is_number(factors) && factors > most) "There must be fewer factors than variables,
                                                     and than degrees of freedom."
    ))
  }
  as.integer(factors)
}

# With more than half as many factors as variables, they could stand in for any graph.
most_factors <- function(data) {
  min(length(data$variance) %/% 2L, data$df %/% 2L, 60L)
}

# The user's `model` and `factors` as the `stated` factors of `read_stated()`, and the number of
# `learned` ones. Beside learned factors, every variable stays.
split_factors <- function(model, factors, names) {
  if (is_stated(factors)) {
    if (!is.null(model)) {
      abort_cgw("argument", "State the factors in {.arg model} or in {.arg factors}, not in both.")
    }
    return(split_factors(factors, 0L, names))
  }
  if (!is.null(model) && !is_stated(model)) {
    abort_cgw("argument", c(
      "{.arg model} must be a measurement model, such as {.val f =~ a + b + c}.",
      i = "For a number of factors, use {.arg factors}."
    ))
  }
  is_alone <- is_number(factors) && factors == 0
  list(stated = if (!is.null(model)) read_stated(model, names, is_alone), learned = factors)
}

# The factors' part of a result's `latent`: the number of `factors` that the chains have room for,
# whether the number of learned ones `is_auto`, loadings to `start` from, and any stated `pattern`.
# Stated factors come first.
read_factors <- function(parts, data, edges, has_cross_loadings = FALSE) {
  is_auto <- identical(check_factors(parts$learned, data), "auto")
  count <- if (is_auto) most_factors(data) else as.integer(parts$learned)
  if (count == 0L && is.null(parts$stated)) {
    return(list(factors = 0L))
  }
  rows <- standardised_rows(data, is_robust = TRUE)
  pattern <- if (!is.null(parts$stated)) stated_pattern(parts$stated, data, edges, count == 0L)
  stated <- if (!is.null(pattern)) stated_start(pattern, rows)
  learned <- if (count > 0L) learned_start(rows, count, is_auto, data$df)
  # Beside stated factors the learned ones start at nothing, and so take only what those leave.
  start <- if (is.null(pattern)) rotate_varimax(learned) else cbind(stated, 0 * learned)
  c(list(factors = ncol(start), is_auto = is_auto && count > 0L, start = t(start)),
    if (!is.null(pattern)) list(pattern = pattern, has_cross_loadings = has_cross_loadings))
}

stated_count <- function(latent) {
  ncol(latent$pattern) %||% 0L
}

# The learned factors that the chains have room for.
learned_count <- function(latent) {
  latent$factors - stated_count(latent)
}

has_only_stated <- function(latent) {
  stated_count(latent) > 0L && learned_count(latent) == 0L
}

# The room for learned factors is that of the components that stand out from the noise, a `share`
# more, and a `count` to spare. More room does not predict better. But many rows show weak factors,
# and edges would stand in for those. So there is one more for so many `rows` to each variable.
spare_factors <- c(share = 0.25, count = 3, rows = 4)

# Principal components: `count` of them, or if it `is_auto` as many of those as the data may
# need. The chains start with all, since they shed a factor far sooner than they grow one.
learned_start <- function(rows, count, is_auto, df) {
  components <- principal_components(rows, count)
  p <- ncol(rows)
  noise <- (sum(rows^2) - c(0, cumsum(components$values))) / (p - 0:count)
  if (is_auto) {
    # The Marchenko-Pastur edge of what the earlier components leave.
    edge <- pmax(1, noise[-1L] * (1 + sqrt(p / df))^2)
    clear <- sum(cumprod(components$values > edge))
    spare <- ceiling(spare_factors[["share"]] * clear) + spare_factors[["count"]] +
      df %/% (spare_factors[["rows"]] * p)
    count <- min(count, clear + spare)
  }
  kept <- seq_len(count)
  sizes <- sqrt(pmax(components$values[kept] - noise[[count + 1L]], 0.01))
  components$vectors[, kept, drop = FALSE] * rep(sizes, each = p)
}

factor_settings <- function(latent, data) {
  if (latent$factors == 0L) {
    return(NULL)
  }
  is_stated <- seq_len(latent$factors) <= stated_count(latent)
  list(
    stated_start = if (any(is_stated)) latent$start[is_stated, , drop = FALSE],
    pattern = if (any(is_stated)) t(latent$pattern), has_cross_loadings = latent$has_cross_loadings,
    dense_start = if (!all(is_stated)) latent$start[!is_stated, , drop = FALSE],
    is_learned = latent$is_auto,
    # With no more rows than variables the scores leave the loadings room to move, and the collapsed
    # update takes longer than the sweeps that it saves.
    is_collapsed = getOption("cgw.internal.collapsed", data$df > length(data$variance))
  )
}
