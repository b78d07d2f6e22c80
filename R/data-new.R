# Rows to ask a result about, and their form for the core.

# The `values` of the rows, their `design`, and the result's `data` with its means. `NULL` means
# the fitted rows.
read_newdata <- function(object, newdata, mean) {
  data <- with_means(object, mean)
  if (is.null(newdata)) {
    return(list(values = fitted_rows(object), design = design_of(data), data = data))
  }
  names <- object$graph$vertices
  is_one_row <- is.atomic(newdata) && is.null(dim(newdata)) && length(names) > 1L
  table <- as_table(if (is_one_row) t(newdata) else newdata, "newdata")
  frame <- new_covariate_frame(data, table, sample_annotations(newdata))
  if (!object$graph$named) {
    table <- table[, setdiff(seq_len(ncol(table)), match(names(frame), colnames(table))),
                   drop = FALSE]
  }
  columns <- if (object$graph$named && !is.null(colnames(table))) {
    match_all_names(names, colnames(table), "the fit", "`newdata`",
                    hint = "Add each variable that is to be predicted as a column of NA.")
  } else {
    vertex_places(NULL, ncol(table), object$graph, NULL, "newdata")
  }
  values <- numeric_columns(with_fitted_levels(table, columns, data), columns, names, "newdata")
  list(values = values, design = design_of(data, frame, nrow(values)), data = data)
}

fitted_rows <- function(object) {
  object$data[["x"]] %||% abort_cgw("argument", c(
    if (is.null(object$data[["S"]])) "This result of an earlier version of cgw did not keep its
                                      rows." else "A result from {.arg S} has no rows of its own.",
    i = "Where a function takes {.arg newdata}, pass them there."
  ))
}

new_covariate_frame <- function(data, table, annotations = NULL) {
  if (is.null(data$covariates)) {
    return(NULL)
  }
  wanted <- names(data$covariates$frame)
  available <- c(colnames(table), names(annotations))
  found <- available[match_names(wanted, available, "the covariates", "`newdata`")]
  if (anyNA(found)) {
    abort_cgw("covariates", "{.arg newdata} needs columns for the covariates
                             {some_of(wanted[is.na(found)])}.")
  }
  columns <- Map(function(name, found) {
    column <- named_column(found, table, annotations)
    as_fitted_covariate(column, data$covariates$frame[[name]], name)
  }, wanted, found)
  structure(columns, class = "data.frame", row.names = seq_len(nrow(table)))
}

# The fitted column says whether a new one is numbers or groups.
as_fitted_covariate <- function(column, fitted, name) {
  if (is.numeric(fitted) && is.null(dim(fitted)) && !is.factor(column)) {
    return(numeric_column(column, name, "newdata"))
  }
  if (inherits(column, "haven_labelled")) {
    column <- suppressMessages(labelled_covariate(column, name))
  }
  if (is.character(fitted) && !is.numeric(column)) plain_text(as.character(column)) else
    if (is.factor(fitted) && !is.factor(column)) as.character(column) else column
}

# A factor is read by its labels, since new data may have other levels or another order of them.
# Numbers are the positions of its levels, unless those are numbers themselves.
with_fitted_levels <- function(table, columns, data) {
  fitted <- lapply(data$items, `[[`, "levels")
  if (any(lengths(fitted) > 0L)) {
    table <- as.data.frame(table, stringsAsFactors = FALSE)
  }
  for (at in seq_along(columns)[is.data.frame(table)]) {
    table[[columns[[at]]]] <- level_positions(table[[columns[[at]]]], fitted[at][[1L]],
                                              names(table)[[columns[[at]]]])
  }
  table
}

level_positions <- function(column, levels, name) {
  if (is.null(levels)) {
    return(if (is.factor(column)) as.character(column) else column)
  }
  if (is.numeric(column) && !all(grepl(plain_number, levels))) {
    return(column)
  }
  at <- if (is.numeric(column)) match(column, as.numeric(levels)) else
    match(as.character(column), levels)
  unknown <- unique(column[is.na(at) & !is_blank(column)])
  if (length(unknown) > 0L) {
    abort_cgw("category", "{.val {name}} in {.arg newdata} has {some_of(unknown)}, and its levels
                           are {some_of(levels)}.")
  }
  at
}

subset_rows <- function(rows, kept) {
  rows[c("values", "design")] <- lapply(rows[c("values", "design")], `[`, kept, , drop = FALSE)
  rows
}

# As `row_draws()`, for `rows` from `read_newdata()`. Gaps come back in the data's units.
ask_rows <- function(object, draws, output, rows, estimate = "draw", seed = 0,
                     job = new_job(progress = FALSE)) {
  data <- rows$data
  offset <- rows$design %*% chain_offset(data)
  # Without stored means the core draws coefficients with the covariance of one row.
  design <- if (!is.null(draws$parameters[["mean"]])) rows$design else
    if (!inherits(object, "cgw_mle")) rows$design / sqrt(data$n)
  values <- row_draws(draws, output, as_categories(rows$values, data) - offset, estimate,
                      design = design, settings = list(categories = category_counts(data)),
                      seed = seed, job = job)
  if (output != "gaps") {
    return(values)
  }
  gaps <- which(is.na(rows$values))
  from_categories(centred(values, -offset[gaps]), data, col(offset)[gaps])
}
