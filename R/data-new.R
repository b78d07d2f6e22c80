# Rows to ask a result about, and their form for the core.

# The `values` of the rows, their `design`, and the result's `data` with its means. `NULL` means
# the fitted rows. The model's parts may add more.
read_newdata <- function(object, newdata, mean) {
  rows <- read_rows_of(object[["within"]] %||% object, newdata, mean)
  if (is.null(object[["within"]])) rows else effect_rows(object, rows)
}

read_rows_of <- function(object, newdata, mean) {
  data <- with_means(object, mean)
  if (is.null(newdata)) {
    rows <- list(values = fitted_rows(object), design = design_of(data), data = data)
    return(through_parts(rows, object, "new_rows", table = NULL, annotations = NULL))
  }
  names <- object$graph$vertices
  is_one_row <- is.atomic(newdata) && is.null(dim(newdata)) && length(names) > 1L
  table <- whole <- as_table(if (is_one_row) t(newdata) else newdata, "newdata")
  frame <- new_covariate_frame(data, table, sample_annotations(newdata))
  if (!object$graph$named) {
    others <- match(c(names(frame), data$clusters$name), colnames(table))
    table <- table[, setdiff(seq_len(ncol(table)), others), drop = FALSE]
  }
  columns <- if (object$graph$named && !is.null(colnames(table))) {
    match_all_names(names, colnames(table), "the fit", "`newdata`",
                    hint = "Add each variable that is to be predicted as a column of NA.")
  } else {
    vertex_places(NULL, ncol(table), object$graph, NULL, "newdata")
  }
  values <- numeric_columns(with_fitted_levels(table, columns, data), columns, names, "newdata")
  design <- design_of(data, frame, nrow(values))
  report_on_newdata(values, given_columns(table, columns, names), frame, data)
  through_parts(list(values = values, design = design, data = data), object, "new_rows", whole,
                sample_annotations(newdata))
}

# The rows of the level between clusters: the unknown effect of each cluster that the `rows` have.
effect_rows <- function(between, rows) {
  clusters <- unique(rows$cluster)
  names <- between$graph$vertices
  values <- matrix(NA_real_, length(clusters), length(names),
                   dimnames = list(rows$labels[clusters], names))
  list(values = values, design = matrix(0, length(clusters), 0L), data = between$data,
       cluster = clusters, context = rows$context)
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
  fitted <- data$covariates$frame
  found <- find_columns(names(fitted), table, annotations, "the covariates", "`newdata`")
  if (anyNA(found$names)) {
    abort_cgw("covariates", "{.arg newdata} needs columns for the covariates
                             {some_of(names(fitted)[is.na(found$names)])}.")
  }
  frame_of(Map(as_fitted_covariate, found$columns, fitted, names(fitted)), nrow(table))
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
  rows$cluster <- rows[["cluster"]][kept]
  rows
}

# The data of a result that knows its means. One from `S` is told them.
with_means <- function(object, mean) {
  data <- object$data
  if (is.null(mean) == is.null(data[["mean"]])) {
    abort_cgw("argument", if (is.null(mean)) {
      "A result from {.arg S} does not know the variables' means. Pass them as {.arg mean}."
    } else {
      "{.arg mean} is only for a result from {.arg S} with an unknown mean."
    })
  }
  data$mean <- data[["mean"]] %||% by_vertex(mean, object$graph, NULL, "mean")
  data
}
