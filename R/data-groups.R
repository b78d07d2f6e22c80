# Groups, which become a covariate of the model that they share.

# Fewer rows say next to nothing of a group's own correlations.
smallest_group <- 10L

# The source with the group as a factor among its annotations, and as the first of its covariates.
# Its `group` is then the name of that.
with_group <- function(source) {
  covariates <- source$covariates
  annotations <- as.list(source$annotations)
  sheet <- if (!is.null(covariates) && !inherits(covariates, "formula")) {
    covariate_sheet(covariates, source$table)
  }
  taken <- c(names(annotations), names(sheet), if (is.null(sheet)) all.vars(covariates))
  found <- split_labels(source$group, "group", source$table, annotations, taken)
  annotations[names(sheet)] <- sheet
  annotations[[found$name]] <- read_group_column(found$column, found$name)
  if (is.null(sheet) && !is.null(covariates)) {
    check_covariate_formula(covariates)
  }
  others <- if (is.null(sheet)) as.list(covariates)[-1L] else lapply(names(sheet), as.name)
  terms <- Reduce(function(left, right) call("+", left, right), others, as.name(found$name))
  formula <- rlang::new_formula(NULL, terms, environment(covariates) %||% globalenv())
  replace(source, c("table", "annotations", "covariates", "group"),
          list(found$table, annotations, formula, found$name))
}

read_group_column <- function(group, name) {
  if (inherits(group, "haven_labelled")) {
    group <- labelled_covariate(group, name)
  }
  check_group_sizes(without_blank_levels(factor(group, ordered = FALSE)))
}

check_group_sizes <- function(group) {
  sizes <- table(group)
  small <- sizes[sizes < smallest_group]
  if (length(sizes) < 2L || length(small) > 0L) {
    abort_cgw("argument", c(
      "{.arg group} needs two groups or more, each of at least {smallest_group} rows that are
       used.",
      x = if (length(sizes) < 2L) "It has {length(sizes)} group{?s}.",
      x = if (length(small) > 0L) "{.val {names(small)[1L]}} has {small[[1L]]} row{?s}.",
      i = if (length(sizes) > 2L) "Check the spelling of the labels, or drop or merge small groups.
                                   For many small sets of rows, use {.arg cluster}."
    ))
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
