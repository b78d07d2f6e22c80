# Covariates: the design of the mean, and the least-squares fit that the samplers work about.
#
# `data$covariates` holds the `frame` of their values, the `terms`, `levels` and `contrasts` that
# turn a frame into a model matrix, the `columns` of it that are not aliased, and the least-squares
# `coefficients`. The core gets the model matrix times `basis`, whose columns are orthogonal and
# have mean square 1, so that the covariates' units never matter.

# The `table` without the columns that a formula names, and the `covariates`' frame and formula.
split_covariates <- function(table, covariates, annotations = NULL) {
  if (is.null(covariates)) {
    return(list(table = table))
  }
  if (!inherits(covariates, "formula")) {
    frame <- covariate_frame(covariates, table)
    # A covariate taken from `x` is no longer one of the variables.
    is_shared <- function(name) identical(c(as.data.frame(table)[[name]]), c(frame[[name]]))
    shared <- Filter(is_shared, intersect(names(frame), colnames(table)))
    return(list(table = without_columns(table, shared),
                covariates = list(frame = frame, formula = ~.)))
  }
  used <- all.vars(covariates)
  if (length(covariates) != 2L || "." %in% used) {
    abort_cgw("covariates", "{.arg covariates} must be a one-sided formula that names its columns,
                             such as {.code ~ batch + age}.")
  }
  own <- intersect(used, colnames(table))
  lacking <- setdiff(used, c(own, names(annotations)))
  if (length(lacking) > 0L) {
    abort_cgw("covariates", c(
      "{.arg covariates} names {some_of(lacking)}, which {.arg x} lacks.",
      i = "Add such columns to {.arg x}, or pass the covariates as a data frame. A result keeps
           only the columns that it used, so give {.fn update} the data again."
    ))
  }
  frame <- as.data.frame(table[, own, drop = FALSE], stringsAsFactors = FALSE)
  frame[setdiff(used, own)] <- annotations[setdiff(used, own)]
  list(table = without_columns(table, own),
       covariates = list(frame = plain_frame(frame), formula = covariates))
}

without_columns <- function(table, names) {
  kept <- !colnames(table) %in% names
  if (length(names) > 0L && !any(kept)) {
    abort_cgw("covariates", "{.arg x} has no columns besides the covariates.")
  }
  if (length(names) == 0L) table else table[, kept, drop = FALSE]
}

covariate_frame <- function(covariates, table) {
  if (all(is.atomic(covariates), is.null(dim(covariates)), length(covariates) == nrow(table))) {
    covariates <- data.frame(covariate = covariates)
  }
  if (NROW(covariates) != nrow(table) || length(dim(covariates)) != 2L) {
    abort_cgw("covariates", c(
      "{.arg covariates} must be a formula, or a table with a row for each of the {nrow(table)} in
       the data.",
      i = if (is.character(covariates)) "To name columns, write {.code ~ batch + age}."
    ))
  }
  frame <- as.data.frame(as_table(covariates, "covariates"), stringsAsFactors = FALSE)
  own <- row_names(table)
  if (setequal(own, row_names(frame)) && !identical(own, row_names(frame))) {
    inform_cgw("covariates", "Matched the rows of {.arg covariates} to the data's by name.")
    frame <- frame[own, , drop = FALSE]
  }
  check_unique(names(frame), "`covariates`")
  plain_frame(frame)
}

# Labelled and 64-bit columns as the numbers that they stand for.
plain_frame <- function(frame) {
  is_classed <- vapply(frame, inherits, NA, c("haven_labelled", "integer64"))
  frame[is_classed] <- Map(numeric_column, frame[is_classed], names(frame)[is_classed],
                           "covariates")
  frame
}

# Which rows have all their covariates.
complete_covariates <- function(covariates, n, na) {
  if (length(covariates$frame) == 0L) {
    return(rep(TRUE, n))
  }
  is_complete <- stats::complete.cases(covariates$frame)
  if (na != "omit" && !all(is_complete)) {
    abort_cgw("missing", c(
      "The covariates {some_of(names)} have missing values, which cannot be imputed.",
      i = "Drop those {sum(!is_complete)} row{?s}, or make such a covariate one of the variables."
    ), names = names(Filter(anyNA, covariates$frame)))
  } else if (!all(is_complete)) {
    inform_cgw("missing", "Left out {sum(!is_complete)} row{?s} with missing covariates.")
  }
  is_complete
}

# R's own errors in a formula become cgw's.
in_formula <- function(code) {
  tryCatch(code, error = function(error) {
    abort_cgw("covariates", c("{.arg covariates} could not be turned into a model matrix.",
                              x = "{conditionMessage(error)}"))
  })
}

new_covariates <- function(frame, formula, center) {
  model <- in_formula(stats::model.frame(formula, frame, drop.unused.levels = TRUE,
                                         na.action = stats::na.pass))
  terms <- stats::terms(model)
  if (center && attr(terms, "intercept") == 0L) {
    abort_cgw("covariates", "To leave out the intercept, use {.code center = FALSE}.")
  }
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
    inform_cgw("covariates", "Left out covariates that others determine:
                              {some_of(setdiff(colnames(full), columns))}.")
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
adjust_for_covariates <- function(data, covariates, kept, center) {
  data$covariates <- new_covariates(covariates$frame[kept, , drop = FALSE], covariates$formula,
                                    center)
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
