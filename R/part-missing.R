# Missing values, which the chains impute.

missing_part <- function() {
  list(
    is_in = function(object) has_missing(object$data),
    choose_rows = with_usable_rows,
    held_rows = function(object) sum(!stats::complete.cases(object$data$x)),
    describe_data = function(object) {
      paste(counted(sum(is.na(object$data$x)), "missing value"), "imputed")
    }
  )
}

with_usable_rows <- function(reading) {
  reading$kept <- usable_rows(reading$values, reading$kept, reading$na)
  reading
}

# Which rows take part, among the `candidates`.
usable_rows <- function(x, candidates, na) {
  if (!anyNA(x)) {
    return(candidates)
  }
  gaps <- rowSums(is.na(x))
  empty <- gaps == ncol(x) & candidates
  unseen <- colSums(!is.na(x) & candidates) == 0L
  if (any(unseen)) {
    abort_cgw("data", "{.arg x} has no values in {some_of(colnames(x)[unseen])}. Drop such
                       variables from the graph.")
  }
  if (any(empty)) {
    inform_cgw("data", "Left out {sum(empty)} empty row{?s}.")
  }
  partial <- gaps > 0L & !empty & candidates
  if (any(partial)) {
    report_missing(x[partial, , drop = FALSE], sum(gaps == 0L & candidates), na)
  }
  unname(candidates & if (na == "omit") gaps == 0L else !empty)
}

report_missing <- function(rows, complete, na) {
  if (na == "impute") {
    inform_cgw("missing", "Imputing {sum(is.na(rows))} missing value{?s} in {nrow(rows)} row{?s},
                           on the assumption that they are missing at random.")
  } else if (na == "omit" && complete > 0L) {
    inform_cgw("missing", "Left out {nrow(rows)} row{?s} with missing values; {complete} remain.")
  } else {
    abort_cgw("missing", c(
      "{.arg x} has missing values, in {some_of(colnames(rows)[colSums(is.na(rows)) > 0L])}.",
      i = if (complete > 0L) "Use {.code na = \"omit\"} to keep the {complete} complete row{?s}."
      else "No row is complete.",
      i = "{.fn cgw_fit} and {.fn cgw_search} can impute them, with {.code na = \"impute\"}."
    ))
  }
}
