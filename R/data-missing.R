# Rows with missing values.

has_missing <- function(data) {
  anyNA(data[["x"]])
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

# Warns of `edges` whose ends no row has together. Without `edges`, any pair counts.
warn_if_unobserved <- function(data, edges = NULL) {
  if (!has_missing(data)) {
    return(invisible())
  }
  seen <- !is.na(data$x)
  counts <- colSums(seen)
  # Two columns that have more values between them than there are rows must overlap.
  sparse <- which(counts + min(counts) <= data$n)
  if (is.null(edges)) {
    sparse <- utils::head(sparse[order(counts[sparse])], 1000L)
    apart <- crossprod(seen[, sparse, drop = FALSE]) == 0
    edges <- matrix(sparse[which(apart & upper.tri(apart), arr.ind = TRUE)], ncol = 2L)
  } else {
    edges <- edges[edges[, 1L] %in% sparse & edges[, 2L] %in% sparse, , drop = FALSE]
    together <- seen[, edges[, 1L], drop = FALSE] & seen[, edges[, 2L], drop = FALSE]
    edges <- edges[colSums(together) == 0L, , drop = FALSE]
  }
  if (nrow(edges) > 0L) {
    warn_cgw("unobserved", c(
      "These pairs are never observed together: {some_of(pairs)}.",
      i = "The data say nothing directly about their covariances, which rest on the prior and on
           the other variables."
    ), pairs = paste(colnames(seen)[edges[, 1L]], "-", colnames(seen)[edges[, 2L]]))
  }
}
