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

# The time and memory of a sweep grow with the factors, and few data show more than this.
most_learned_factors <- 60L

# With more than half as many factors as variables, they could stand in for any graph.
most_factors <- function(data) {
  min(length(data$variance) %/% 2L, data$df %/% 2L, most_learned_factors)
}

# The `model`, `factors` and `orthogonal` that were `asked` for, as the `stated` factors of
# `read_stated()` and the number of `learned` ones. Beside learned factors, every variable stays.
split_factors <- function(asked, source) {
  model <- asked[["model"]]
  factors <- asked$factors
  if (is_stated(factors)) {
    if (!is.null(model)) {
      abort_cgw("argument", "State the factors in {.arg model} or in {.arg factors}, not in both.")
    }
    model <- factors
    factors <- 0L
  }
  if (!is.null(model) && !is_stated(model)) {
    abort_cgw("argument", c(
      "{.arg model} must be a measurement model, such as {.val f =~ a + b + c}.",
      i = "For a number of factors, use {.arg factors}."
    ))
  }
  is_alone <- is_number(factors) && factors == 0
  list(stated = if (!is.null(model)) read_stated(model, source, is_alone), learned = factors,
       orthogonal = check_flag(asked$orthogonal %||% FALSE, "orthogonal"))
}

# A result's `latent`: its `family`, the number of `factors` that the chains have room for, whether
# the number of learned ones `is_auto`, loadings to `start` from, and any `stated_latent()`. Stated
# factors come first. `asked` is from `split_factors()`.
read_latent <- function(family, asked, data, edges, has_cross_loadings = FALSE) {
  is_auto <- identical(check_factors(asked$learned, data), "auto")
  count <- if (is_auto) most_factors(data) else as.integer(asked$learned)
  if (count == 0L && is.null(asked$stated)) {
    return(list(family = family, factors = 0L))
  }
  rows <- standardised_rows(data, is_robust = TRUE)
  stated <- if (!is.null(asked$stated)) {
    c(stated_latent(asked$stated, data, edges, asked$orthogonal, count > 0L),
      has_cross_loadings = has_cross_loadings)
  }
  learned <- if (count > 0L) learned_start(rows, count, is_auto, data$df)
  # Beside stated factors the learned ones start at nothing, and so take only what those leave.
  start <- if (is.null(stated)) rotate_varimax(learned) else
    cbind(stated_start(stated$pattern, rows), 0 * learned)
  c(list(family = family, factors = ncol(start), is_auto = is_auto && count > 0L, start = t(start)),
    stated)
}

# The room for learned factors is that of the components that stand out from the noise, a `share`
# more, and a `count` to spare. More room does not predict better. But many rows show weak factors,
# and edges would stand in for those. So there is one more for so many `rows` to each variable.
spare_factors <- c(share = 0.25, count = 3, rows = 4)

# A component that is within the noise still starts as a factor, with this variance in all.
least_starting_variance <- 0.01

# Principal components: `count` of them, or if it `is_auto` as many of those as the data may
# need. The chains start with all, since they shed a factor far sooner than they grow one.
learned_start <- function(rows, count, is_auto, df) {
  components <- principal_components(rows, count)
  p <- ncol(rows)
  # The mean of the eigenvalues that are left after none, one, and so on.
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
  sizes <- sqrt(pmax(components$values[kept] - noise[[count + 1L]], least_starting_variance))
  components$vectors[, kept, drop = FALSE] * rep(sizes, each = p)
}

factor_settings <- function(latent, data) {
  is_stated <- seq_len(latent$factors) <= stated_count(latent)
  list(
    stated_start = if (any(is_stated)) latent$start[is_stated, , drop = FALSE],
    pattern = if (any(is_stated)) t(latent$pattern), has_cross_loadings = latent$has_cross_loadings,
    sets = if (any(is_stated)) as.double(latent$sets),
    dense_start = if (!all(is_stated)) latent$start[!is_stated, , drop = FALSE],
    is_learned = latent$is_auto,
    # With no more rows than variables the scores leave the loadings room to move, and the collapsed
    # update takes longer than the sweeps that it saves.
    is_collapsed = getOption("cgw.internal.collapsed", data$df > length(data$variance))
  )
}

# The `model`, `factors` and `orthogonal` of a result. A model that `is_found` has the likely
# cross-loadings too.
factor_arguments <- function(object, is_found = FALSE) {
  latent <- object$latent
  model <- if (!is.null(latent$pattern)) {
    pattern <- if (is_found) found_pattern(object) else latent$pattern
    # Attributes keep the variables that have no factor, and which factors are correlated.
    structure(indicators_of(pattern), cgw_variables = rownames(pattern), cgw_links = latent$links)
  }
  list(model = model, factors = if (isTRUE(latent$is_auto)) "auto" else learned_count(latent),
       orthogonal = isTRUE(latent$orthogonal))
}
