# Factors: stated ones, learned ones or both. `model-factors.R` and `model-stated.R` resolve them,
# and `draws-factors.R` reads their draws.

factors_part <- function() {
  quantity <- function(symbol, array) {
    list(symbol = symbol, field = "loading_draws", needs = "`factors`", array = array)
  }
  list(
    is_in = has_factors,
    label = "`factors`",

    changes_scale = TRUE,
    joins_components = TRUE,
    needs_draws = TRUE,
    settings = function(setup) list(factors = factor_settings(setup$latent, setup$data)),
    core_model = with_independent_rows,
    # Only stored results have draws of modules.
    fields = c(loadings = "loading_draws", modules = "module_draws",
               module_loadings = "module_loading_draws", pattern = "pattern_draws",
               factor_correlations = "factor_correlation_draws"),
    stored_values = function(setup) setup$latent$factors,

    with_run = with_aligned_factors,
    with_summaries = with_factor_summaries,
    errors = stated_errors,
    quantities = list(
      loadings = quantity("A", loadings_array),
      standardized_loadings = quantity("StandardA", standardised_loadings_array),
      factor_correlation = quantity("Phi", factor_correlation_array),
      reliability = quantity("omega", reliability_array),
      total_reliability = quantity("omega_total", total_reliability_array)
    ),
    describe = function(object) {
      c(describe_factors(object), "Cross-loadings" = describe_cross_loadings(object),
        Modules = describe_modules(object[["modules"]]))
    },
    arguments = function(arguments, object, changed) {
      replace(arguments, c("model", "factors", "orthogonal"), factor_arguments(object))
    },
    signature = factor_signature,
    check = function(result) {
      warn_if_out_of_factors(result)
      warn_if_blocks_shrunk(result)
      warn_if_factors_alike(result)
    }
  )
}

# Each row gets scores, so there must be no more rows than degrees of freedom. Where the chains draw
# the mean, they see to that themselves.
with_independent_rows <- function(model, setup) {
  data <- setup$data
  if (needs_rows(setup)) {
    return(model)
  }
  if (is.null(data[["S"]]) && data$df < data$n) {
    # The rows are rotated so that the design takes up the first of them.
    rotated <- qr.qty(qr(design_of(data)), model$rows)
    model$rows <- rotated[-seq_len(data$n - data$df), , drop = FALSE]
  } else if (nrow(model$rows) > data$df) {
    abort_cgw("data", c(
      "{.arg S} has rank {nrow(model$rows)}, which {data$n} observations cannot give.",
      i = "Factors need an {.arg S} that is not rounded or shrunk, or the rows themselves."
    ))
  }
  model
}

# Only factors whose number is learned give modules unasked.
with_factor_summaries <- function(result) {
  result$reference <- reference_loadings(result)
  result$factors <- ncol(result$reference)
  if (isTRUE(result$latent$is_auto)) {
    result[c("modules", "module_solution")] <- read_modules(result)
    result$mcse <- rbind(result[["mcse"]], module_precision(result))
  }
  result
}

factor_signature <- function(object) {
  latent <- object$latent
  list(factors = list(latent$factors, isTRUE(latent$is_auto), has_former_factors(object),
                      latent$pattern, latent$sets, latent$has_cross_loadings))
}

warn_if_out_of_factors <- function(object) {
  carried <- learned_count(object$latent)
  if (isTRUE(object$latent$is_auto) && object$factors == object$latent$factors &&
        carried < most_factors(object$data)) {
    warn_cgw("factors", c(
      "All {carried} factors that {.code factors = \"auto\"} started with are in use.",
      i = "There may be more. Try {.code factors = {min(2L * carried, most_factors(object$data))}}."
    ))
  }
}

describe_cross_loadings <- function(search) {
  if (!isTRUE(search$latent$has_cross_loadings)) {
    return(NULL)
  }
  pattern <- search$latent$pattern
  probability <- loading_probabilities(search)
  at <- which(pattern == 0 & probability > 0.5, arr.ind = TRUE)
  found <- sprintf("%s =~ %s (probability %.2f)", colnames(pattern)[at[, 2L]],
                   rownames(pattern)[at[, 1L]], probability[at])
  if (length(found) == 0L) "none" else first_few(found, most = 2L)
}

describe_stated <- function(latent) {
  count <- stated_count(latent)
  kind <- if (has_only_stated(latent) && max(latent$sets) > 1L) {
    if (anyDuplicated(latent$sets) > 0L) ", some uncorrelated" else ", uncorrelated"
  }
  shortened(paste0(count, " stated", kind, ": ", toString(colnames(latent$pattern))))
}

describe_learned <- function(object) {
  shares <- 100 * colMeans(learned_reference(object)^2)
  paste0(
    length(shares), if (object$latent$is_auto) " (learned)",
    if (length(shares) > 0L) sprintf(", with %.0f%% of the variance", sum(shares)),
    if (length(shares) > 1L) paste(":", with_dots(sprintf("%.0f%%", shares), most = 6L))
  )
}

describe_factors <- function(object) {
  pattern <- object$latent$pattern
  texts <- c(if (!is.null(pattern)) describe_stated(object$latent),
             if (learned_count(object$latent) > 0L) describe_learned(object))
  stats::setNames(texts, c("Factors", "Other factors")[seq_along(texts)])
}

describe_modules <- function(modules) {
  if (!all(is.na(modules$module))) {
    sizes <- tabulate(modules$module)
    paste0(length(sizes), ", of ", with_dots(sizes, most = 8L), " variables")
  }
}
