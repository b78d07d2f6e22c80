# Finding the covariates, and pairing their rows with the data's.

# The `table` without the columns that are covariates, and the `covariates`' frame and formula.
split_covariates <- function(table, covariates, annotations) {
  if (!inherits(covariates, "formula")) {
    frame <- covariate_sheet(covariates, table)
    # A covariate taken from `x` is no longer one of the variables.
    is_shared <- function(name) identical(c(as.data.frame(table)[[name]]), c(frame[[name]]))
    shared <- Filter(is_shared, intersect(names(frame), colnames(table)))
    return(list(table = without_columns(table, shared),
                covariates = new_source_covariates(frame, ~.)))
  }
  check_covariate_formula(covariates)
  formula <- with_outer_constants(covariates, c(colnames(table), names(annotations)), nrow(table))
  found <- find_columns(all.vars(formula), table, annotations, "`covariates`", "`x`")
  is_outer <- is.na(found$names)
  found$columns[is_outer] <- lapply(all.vars(formula)[is_outer], outer_column, formula, table)
  list(table = without_columns(table, intersect(found$names, colnames(table))),
       covariates = new_source_covariates(frame_of(found$columns, nrow(table)), formula))
}

# The columns as they were `given` are kept for the checks.
new_source_covariates <- function(given, formula) {
  frame <- given
  frame[] <- Map(covariate_column, given, names(given))
  list(frame = frame, given = given, formula = formula)
}

check_covariate_formula <- function(formula) {
  if (length(formula) != 2L || "." %in% all.vars(formula)) {
    abort_cgw("covariates", "{.arg covariates} must be a one-sided formula that names its columns,
                             such as {.code ~ batch + age}.")
  }
  terms <- as.list(attr(in_formula(stats::terms(formula)), "variables"))[-1L]
  random <- Find(function(term) rlang::is_call(term, c("|", "||")), terms)
  if (!is.null(random)) {
    abort_cgw("covariates", c(
      "{.arg covariates} has the random effect {.code {deparse1(random)}}, which is not supported.",
      i = "For a random intercept use {.code cluster = \"{deparse1(random[[3L]])}\"}, and for a
           fixed one {.code ~ factor({deparse1(random[[3L]])})}."
    ))
  }
  if (any(vapply(terms, rlang::is_call, NA, "offset"))) {
    abort_cgw("covariates", c(
      "{.arg covariates} has an {.fn offset}, which is not supported.",
      i = "Make it an ordinary term, such as {.code ~ log(depth)}, which gives each column a slope
           of its own. See {.code ?cgw_counts}."
    ))
  }
}

# Writes settings such as the `k` of `poly(t, k)` into the formula, so that a result needs nothing
# from where it was made.
with_outer_constants <- function(formula, columns, n) {
  others <- setdiff(all.vars(formula), columns)
  values <- mget(others, environment(formula), ifnotfound = list(NULL), inherits = TRUE)
  is_constant <- vapply(values, function(x) is.atomic(x) && length(x) > 0L && NROW(x) != n, NA)
  is_term <- others %in% vapply(attr(stats::terms(formula), "variables"), deparse1, "")
  formula[[2L]] <- do.call(substitute, list(formula[[2L]], values[is_constant & !is_term]))
  formula
}

# As in `lm()`, a name that the data lack is looked up where the formula was written.
outer_column <- function(name, formula, table) {
  column <- get0(name, environment(formula))
  if (!is.atomic(column) || NROW(column) != nrow(table)) {
    abort_cgw("covariates", c(
      "{.arg covariates} names {.val {name}}, which {.arg x} lacks.",
      i = layout_hint(table, name) %||%
        "Add such columns to {.arg x}, or pass the covariates as a data frame. A result keeps
           only the columns that it used, so give {.fn update} the data again."
    ))
  }
  column
}

without_columns <- function(table, names) {
  kept <- !colnames(table) %in% names
  if (length(names) > 0L && !any(kept)) {
    abort_cgw("covariates", "{.arg x} has no columns besides the covariates.")
  }
  if (length(names) == 0L) table else table[, kept, drop = FALSE]
}

# A table or vector of covariates, with a row for each of the data's.
covariate_sheet <- function(covariates, table) {
  if (is.atomic(covariates) && is.null(dim(covariates)) && length(covariates) >= nrow(table)) {
    names <- if (anyDuplicated(names(covariates)) == 0L) names(covariates)
    covariates <- data.frame(covariate = unname(covariates), row.names = names)
  }
  frame <- if (length(dim(covariates)) == 2L) {
    paired_rows(as.data.frame(as_table(covariates, "covariates"), stringsAsFactors = FALSE), table)
  }
  if (!identical(nrow(frame), nrow(table))) {
    abort_cgw("covariates", c(
      "{.arg covariates} must be a formula, or a table with a row for each of the {nrow(table)} in
       the data.",
      i = if (is.character(covariates)) "To name columns, write {.code ~ batch + age}."
    ))
  }
  check_unique(names(frame), "`covariates`")
  frame
}

# Pairs by name where both have names: the sheet's row names, or a column of it that holds them.
paired_rows <- function(frame, table) {
  own <- row_names(table)
  if (is.null(own) || identical(own, row_names(frame))) {
    return(frame)
  }
  keys <- c(list(row_names(frame)), lapply(frame, row_keys, table))
  found <- lapply(keys, match_row_names, own)
  best <- which.max(vapply(found, function(at) sum(!is.na(at)), 0))
  at <- found[[best]]
  if (anyNA(at)) {
    if (!has_numbered_rows(table) && (best > 1L || !has_numbered_rows(frame))) {
      report_unmatched_rows(own, keys[[best]], at)
    }
    return(frame)
  }
  inform_cgw("covariates", "Matched the rows of {.arg covariates} to the data's by name.")
  frame[at, setdiff(seq_along(frame), best - 1L), drop = FALSE]
}

# A column as the names of rows, or NULL. Numbers must be most of the data's names, unless those
# only count the rows, since a covariate such as time could then match by chance.
row_keys <- function(column, table) {
  if (is.character(column) || is.factor(column)) {
    return(as.character(column))
  }
  ids <- if (!has_numbered_rows(table)) numeric_names(rownames(table))
  if (is.numeric(column) && isTRUE(mean(ids %in% column) > 0.5) && !setequal(ids, seq_along(ids))) {
    tidy_names(as.vector(column))
  }
}

# Row numbers that subsetting left behind are not names.
has_numbered_rows <- function(x) {
  is.data.frame(x) && is.integer(attr(x, "row.names"))
}

# Where each of `own` is among `keys`, as it is or as R and spreadsheets mangle it: by case, marks,
# a leading X or leading zeros.
match_row_names <- function(keys, own) {
  loose <- function(names) {
    sub("^x?0*(?=[0-9])", "", gsub("[^[:alnum:]]", "", tolower(bare_names(as_utf8(names)))),
        perl = TRUE)
  }
  only <- function(keys) replace(keys, keys %in% keys[duplicated(keys)], NA)
  at <- match(own, only(as.character(keys)))
  ifelse(is.na(at), match(only(loose(own)), only(loose(keys)), incomparables = NA), at)
}

report_unmatched_rows <- function(own, keys, at) {
  if (all(is.na(at))) {
    return(warn_cgw("covariates", c(
      "The rows of {.arg covariates} were paired with the data's by position, since no name
       matches.",
      x = "The data have {some_of(own, 3L)}, and the covariates have {some_of(keys, 3L)}.",
      i = "If the order is the same, remove the row names of either."
    )))
  }
  abort_cgw("names", c(
    "Some row names of the data are not in {.arg covariates} exactly once:
     {some_of(own[is.na(at)])}.",
    i = if (length(keys[-stats::na.omit(at)]) > 0L) "It has {some_of(keys[-stats::na.omit(at)])}.",
    i = "Spell them alike, or drop those rows."
  ))
}

# Which rows have all their covariates. Those that are `empty` need none.
complete_covariates <- function(covariates, empty, na) {
  is_complete <- stats::complete.cases(covariates$frame) | empty
  if (na != "omit" && !all(is_complete)) {
    abort_cgw("missing", c(
      "The covariates or groups {some_of(names)} have missing values, which cannot be imputed.",
      i = "Drop those {sum(!is_complete)} row{?s}, as {.code na = \"omit\"} does, or make such a
           covariate one of the variables."
    ), names = names(Filter(anyNA, covariates$frame[!empty, , drop = FALSE])))
  } else if (!all(is_complete)) {
    inform_cgw("missing", "Left out {sum(!is_complete)} row{?s} with missing covariates.")
  }
  is_complete
}
