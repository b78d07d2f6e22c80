# Covariates: the design of the mean, and the least-squares fit that the samplers work about.
#
# `data$covariates` holds the `frame` of their values, the `terms`, `levels` and `contrasts` that
# turn a frame into a model matrix, the `columns` of it that are not aliased, and the least-squares
# `coefficients`. The core gets the model matrix times `basis`, whose columns are orthogonal and
# have mean square 1, so that the covariates' units never matter.

# Text and factors as factors. One with a single level gets an empty second one, so that it is left
# out as any constant is.
with_factor_terms <- function(model) {
  for (name in names(Filter(function(column) is.character(column) || is.factor(column), model))) {
    column <- as.factor(model[[name]])
    model[[name]] <- if (nlevels(column) > 1L) column else factor(column, c(levels(column), " "))
  }
  model
}

# The multiply-adds of a design's decomposition beyond which it takes minutes.
default_design_limit <- 1e10

# Counts the design's columns before it is built, since R's algebra on it cannot be interrupted.
check_design_size <- function(terms, model) {
  widths <- vapply(model, function(column) max(nlevels(column), NCOL(column)), 0)
  is_used <- matrix(attr(terms, "factors") > 0L, length(widths))
  size <- sum(exp(colSums(is_used * log(widths))))
  n <- nrow(model)
  widest <- "{.val {names(which.max(widths))}} has {big(max(widths))} levels."
  if (max(0, widths) >= n && n > 2L) {
    abort_cgw("covariates", c(paste("The covariates identify the rows:", widest),
                              i = "Drop it. Text and factors take a column for each value."))
  }
  if (n * size^2 > getOption("cgw.design_limit", default_design_limit)) {
    abort_cgw("covariates", c(
      "The covariates would take about {big(round(size))} columns of {big(n)} rows, which takes
       minutes.",
      x = if (max(widths) > 1) widest,
      i = "Merge levels, or subtract the groups' means first. To go on regardless, set
           {.code options(cgw.design_limit = Inf)}."
    ))
  }
  check_memory(6 * n * size, "The covariates' design", "Merge levels, or drop covariates.")
}

new_covariates <- function(frame, formula, center) {
  model <- with_factor_terms(in_formula(
    stats::model.frame(formula, frame, drop.unused.levels = TRUE, na.action = stats::na.pass)
  ))
  terms <- stats::terms(model)
  if (center && attr(terms, "intercept") == 0L) {
    abort_cgw("covariates", c(
      "{.arg covariates} leaves out the intercept.",
      i = "For a mean in each group, drop the {.code 0 +}: the covariance is the same. For means
           that are zero where the covariates are, use {.code center = FALSE}."
    ))
  }
  check_design_size(terms, model)
  attr(terms, "intercept") <- as.integer(center)
  # A stored result must not drag along the environment of its call.
  environment(terms) <- globalenv()
  full <- check_finite_design(in_formula(stats::model.matrix(terms, model)))
  decomposition <- qr(full)
  kept <- seq_len(decomposition$rank)
  columns <- colnames(full)[decomposition$pivot[kept]]
  if (length(kept) >= nrow(full) || length(kept) == 0L) {
    abort_cgw("covariates", c(
      "The covariates take {length(kept)} column{?s}, and there are {nrow(full)} rows.",
      i = "Drop any that identify the rows. Text and factors take a column for each value."
    ))
  }
  if (length(kept) < ncol(full)) {
    inform_cgw("covariates", "Left out covariates that are constant or that others determine:
                              {some_of(trimws(setdiff(colnames(full), columns)))}.")
  }
  R <- qr.R(decomposition)[kept, kept, drop = FALSE]
  list(frame = frame, terms = terms, levels = stats::.getXlevels(terms, model),
       contrasts = attr(full, "contrasts"), columns = columns,
       basis = backsolve(R * sign(diag(R)), diag(sqrt(nrow(full)), length(kept))),
       matrix = unname(full[, columns, drop = FALSE]))
}

check_finite_design <- function(design) {
  bad <- colnames(design)[colSums(!is.finite(design)) > 0L]
  if (length(bad) > 0L) {
    abort_cgw("covariates", "The covariates {some_of(bad)} have missing or infinite values.")
  }
  design
}

# Adds the covariates to `data`, whose `variance` becomes that of the residuals.
adjust_for_covariates <- function(data, covariates, kept) {
  data$covariates <- new_covariates(covariates$frame[kept, , drop = FALSE], covariates$formula,
                                    data$center)
  design <- design_of(data)
  deviations <- centred(data$x, data$mean)
  coefficients <- crossprod(design, deviations) / data$n
  for (column in which(colSums(is.na(deviations)) > 0L)) {
    seen <- !is.na(deviations[, column])
    decomposition <- qr(design[seen, , drop = FALSE])
    if (decomposition$rank < ncol(design) || sum(seen) == ncol(design)) {
      abort_cgw("covariates", c(
        "{.val {colnames(data$x)[column]}} has too few values to estimate its coefficients.",
        i = "It may be missing for a whole level of a covariate. Drop the variable or the level."
      ))
    }
    coefficients[, column] <- qr.coef(decomposition, deviations[seen, column])
  }
  residuals <- deviations - design %*% coefficients
  variance <- unname(colSums(residuals^2, na.rm = TRUE) /
                       (colSums(!is.na(residuals)) - ncol(design)))
  explained <- variance < 1e-20 * data$variance
  if (any(explained)) {
    abort_cgw("covariates", "The covariates determine {some_of(colnames(data$x)[explained])}.
                             Drop such variables.")
  }
  coefficients[1L, ] <- coefficients[1L, ] + data$mean
  data$covariates$coefficients <- unname(coefficients)
  data$variance <- variance
  data
}

design_size <- function(data) {
  if (is.null(data$covariates)) as.integer(data$center) else length(data$covariates$columns)
}

# The design in the core's basis: of the fitted rows, of `n` new ones, or of a `frame`.
design_of <- function(data, frame = NULL, n = data$n) {
  covariates <- data$covariates
  if (is.null(covariates)) {
    return(matrix(1, n, as.integer(data$center)))
  }
  if (is.null(frame)) {
    return(covariates$matrix %*% covariates$basis)
  }
  full <- in_formula({
    model <- stats::model.frame(covariates$terms, frame, xlev = covariates$levels,
                                na.action = stats::na.pass)
    stats::.checkMFClasses(attr(covariates$terms, "dataClasses"), model)
    stats::model.matrix(covariates$terms, model, contrasts.arg = covariates$contrasts)
  })
  unname(check_finite_design(full[, covariates$columns, drop = FALSE])) %*% covariates$basis
}

# What the chains' means are measured from: the least-squares coefficients, or zero for a latent
# variable.
chain_offset <- function(data) {
  offset <- offset_coefficients(data)
  offset[, latent_columns(data)] <- 0
  offset
}

# The least-squares coefficients in the core's basis.
offset_coefficients <- function(data) {
  data$covariates$coefficients %||% matrix(data$mean, 1L)[seq_len(as.integer(data$center)), ,
                                                          drop = FALSE]
}

fitted_offset <- function(data, design = design_of(data)) {
  design %*% offset_coefficients(data)
}

# The residuals of complete rows from their regression on a design.
without_design <- function(x, design) {
  if (ncol(design) == 0L || nrow(x) == 0L) x else qr.resid(qr(design), x)
}
