# Methods for the loo package.

result_loo <- function(x, ..., newdata = NULL, mean = NULL, ndraws = NULL, r_eff = NULL) {
  criterion <- function(values, chains, ...) {
    likelihood <- exp(centred(values, apply(values, 2L, max)))
    chain <- rep(seq_len(chains), each = nrow(values) / chains)
    loo::loo(values, r_eff = r_eff %||% loo::relative_eff(likelihood, chain_id = chain), ...)
  }
  cross_validate(list(x, ...), substitute(list(x, ...)), criterion, newdata, mean, ndraws)
}

result_waic <- function(x, ..., newdata = NULL, mean = NULL, ndraws = NULL) {
  criterion <- function(values, chains, ...) loo::waic(values, ...)
  cross_validate(list(x, ...), substitute(list(x, ...)), criterion, newdata, mean, ndraws)
}

# With fewer draws in a chain, loo cannot fit a tail to their weights.
least_loo_draws <- 10L

# Among the `arguments`, results are compared, and the rest go to loo.
cross_validate <- function(arguments, call, criterion, newdata, mean, ndraws) {
  is_result <- vapply(arguments, inherits, NA, posterior_classes)
  if (!all(is_result | nzchar(rlang::names2(arguments)))) {
    abort_cgw("argument", "Further arguments must be fits or searches to compare, or be named.")
  }
  found <- lapply(arguments[is_result], function(object) {
    object <- check_format(object[["within"]] %||% object)
    wanted <- ndraws %||% length(row_draw_numbers(object))
    each <- min(nrow(kept_draws(object)), wanted %/% object$chains)
    if (each < least_loo_draws) {
      abort_cgw("argument", "Cross-validation needs far more than {each} draw{?s} a chain.")
    }
    if (is.null(newdata)) fitted_rows(object)
    rows <- read_newdata(object, newdata, mean)
    check_fitted_rows(rows, object$data)
    evaluate <- function(seed) {
      row_densities(object, rows, spaced(draw_count(object), each * object$chains), seed, new_job())
    }
    values <- evaluate(object$seed[[1L]])
    if (has_simulated_density(object)) {
      values <- without_simulation_noise(values, evaluate(object$seed[[1L]] + 1))
    }
    result <- do.call(criterion, c(list(values, object$chains), arguments[!is_result]))
    structure(result, yhash = rows_hash(rows$values, object))
  })
  if (length(found) == 1L) {
    return(found[[1L]])
  }
  labels <- vapply(as.list(call)[-1L][is_result], rlang::as_label, "")
  names(found) <- make.unique(ifelse(nzchar(rlang::names2(found)), names(found), labels))
  loo::loo_compare(found)
}

# The probability of categories is simulated, and so is the density of a cluster of Student rows.
has_simulated_density <- function(object) {
  length(latent_columns(object$data)) > 0L ||
    has_clusters(object) && object$latent$family != "normal"
}

# Such noise would pass for posterior spread, and
# lower each row's score by its variance. Two simulations measure it, so that it can be taken out.
without_simulation_noise <- function(first, second) {
  values <- (first + second) / 2
  noise <- colMeans((first - second)^2) / 2
  deviations <- centred(values, colMeans(values))
  kept <- sqrt(pmax(0, 1 - noise / 2 / pmax(colMeans(deviations^2), 1e-300)))
  # The log of an unbiased estimate is too low by half its variance.
  centred(deviations * rep(kept, each = nrow(values)), -colMeans(values) - noise / 2)
}

# Rows match an `S` that was printed with two decimals to within this, on the correlation scale.
scatter_tolerance <- 0.02

# Leaving out a row that was never in would count it twice against the model.
check_fitted_rows <- function(rows, data) {
  x <- unname(rows$values)
  is_fitted <- if (is.null(data[["S"]])) {
    identical(x, unname(data$x)) || all(asplit(x, 1L) %in% asplit(unname(data$x), 1L))
  } else {
    scatter <- crossprod(centred(x, colMeans(x) * data$center)) / data$df
    gap <- abs(scatter - data$S) / tcrossprod(sqrt(data$variance))
    nrow(x) == data$n && isTRUE(all(gap < scatter_tolerance))
  }
  if (!is_fitted) {
    abort_cgw("argument", c(
      "Cross-validation needs the rows that were fitted, and {.arg newdata} has others.",
      i = "To score held-out rows, use {.code loo::elpd(log_lik(fit, newdata))}."
    ))
  }
}

# The same for any order of the columns. A probability of categories is not a density, so which
# columns are ordered counts too.
rows_hash <- function(values, object) {
  columns <- vapply(seq_len(ncol(values)), function(at) {
    rlang::hash(list(signif(unname(values[, at]), 10L) + 0, at %in% latent_columns(object$data)))
  }, "")
  rlang::hash(sort(columns, method = "radix"))
}
