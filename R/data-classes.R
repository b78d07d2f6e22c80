# Other packages' containers and column classes.

# The samples by genes of a Bioconductor container, or NULL for anything else.
expression_matrix <- function(x, arg) {
  if (!isS4(x)) {
    return(NULL)
  }
  if (inherits(x, "ExpressionSet")) {
    return(t(Biobase::exprs(x)))
  }
  if (inherits(x, "SummarizedExperiment")) {
    assays <- SummarizedExperiment::assayNames(x)
    if (length(assays) > 1L) {
      inform_cgw("data", "Read the first assay of {.arg {arg}}, {.val {assays[1L]}}, and not
                          {some_of(assays[-1L])}.")
    }
    t(as.matrix(SummarizedExperiment::assay(x)))
  }
}

sample_annotations <- function(x) {
  if (isS4(x) && inherits(x, "ExpressionSet")) {
    Biobase::pData(x)
  } else if (isS4(x) && inherits(x, "SummarizedExperiment")) {
    data.frame(SummarizedExperiment::colData(x), check.names = FALSE)
  } else {
    attr(x, "cgw_annotations")
  }
}

# Their bits are not those of a double, so only bit64's own method can read them.
integer64_values <- function(column) {
  rlang::check_installed("bit64", "to read columns of 64-bit integers.")
  as.double(column)
}

# The bare values, with NA for those that haven says SPSS would treat as missing.
without_user_missing <- function(column) {
  values <- c(unclass(column))
  range <- attr(column, "na_range")
  is_missing <- values %in% attr(column, "na_values")
  if (length(range) == 2L) {
    is_missing <- is_missing | values >= range[[1L]] & values <= range[[2L]]
  }
  replace(values, which(is_missing), NA)
}

# The columns by which dplyr has grouped a tibble.
grouping_columns <- function(x) {
  if (inherits(x, "grouped_df")) setdiff(names(attr(x, "groups")), ".rows")
}
