# Reading the groups, which become a covariate of the model that they share.

# Fewer rows say next to nothing of a group's own correlations.
smallest_group <- 10L

# The data `x` with the group as a factor among its annotations, the formula of the `covariates`
# with the group in it, and the group's `name`.
with_group <- function(x, group, covariates) {
  if (is.null(x)) check_has_rows(group = group)
  table <- as_table(x)
  annotations <- as.list(sample_annotations(x))
  name <- "group"
  if (rlang::is_string(group)) {
    available <- union(colnames(table), names(annotations))
    name <- available[match_all_names(group, available, "`group`", "`x`")]
    check_unique(colnames(table)[colnames(table) == name], "`x`")
    group <- find_columns(name, table, annotations)$columns[[1L]]
  }
  group <- group_by_row(group, table)
  # A group that was taken from `x` is no longer one of the variables.
  is_copy <- vapply(seq_len(ncol(table)), function(at) identical(unname(table[, at]), group), NA)
  name <- if (any(is_copy)) colnames(table)[is_copy][1L] %||% name else
    if (name %in% colnames(table)) ".group" else name
  annotations[[name]] <- read_group_column(group, name)
  if (!is.null(covariates) && !inherits(covariates, "formula")) {
    sheet <- covariate_sheet(covariates, table)
    annotations[names(sheet)] <- sheet
    covariates <- stats::reformulate(sprintf("`%s`", names(sheet)))
  }
  list(x = structure(table[, !is_copy, drop = FALSE], cgw_annotations = annotations), name = name,
       covariates = stats::update(covariates %||% ~1, bquote(~ .(as.name(name)) + .)))
}

group_by_row <- function(group, table) {
  if (is.atomic(group) && !is.null(names(group)) && !is.null(row_names(table))) {
    group <- covariate_sheet(group, table)[[1L]]
  }
  if (!is.atomic(group) || length(group) != nrow(table)) {
    abort_cgw("argument", "{.arg group} must name a column, or have a value for each of the
                           {nrow(table)} rows.")
  }
  unname(group)
}

read_group_column <- function(group, name) {
  if (inherits(group, "haven_labelled")) {
    group <- labelled_covariate(group, name)
  }
  group <- without_blank_levels(factor(group, ordered = FALSE))
  if (nlevels(group) < 2L || min(table(group)) < smallest_group) {
    abort_cgw("argument", "{.arg group} needs two groups or more, each of at least {smallest_group}
                           rows. It has {nlevels(group)}, and the smallest has
                           {min(table(group))}.")
  }
  group
}

group_of <- function(object) {
  droplevels(object$data$covariates$frame[[object$group]])
}

# The formula of the covariates beside the group, which is the first.
other_covariates <- function(object) {
  terms <- object$data$covariates$terms
  others <- attr(terms, "term.labels")[attr(terms, "factors")[1L, ] == 0L]
  if (length(others) > 0L) stats::reformulate(others, env = globalenv())
}
