# Reading the values of covariates.

# Up to this many distinct whole numbers in text are the names of groups.
most_numbered_groups <- 12L

covariate_column <- function(column, name) {
  if (inherits(column, "haven_labelled")) {
    column <- labelled_covariate(column, name)
  }
  if (inherits(column, "integer64")) {
    return(integer64_values(column))
  }
  if (!is.null(dim(column)) || !is.character(column) && !is.factor(column)) {
    return(column)
  }
  if (holds_numbers(column, name)) {
    numbers <- parse_numbers(as.character(column), name, "covariates")
    inform_cgw("data", "Read the text in the covariate {.val {name}} as numbers.")
    return(numbers)
  }
  if (is.factor(column)) without_blank_levels(column) else plain_text(column)
}

labelled_covariate <- function(column, name) {
  values <- without_user_missing(column)
  labels <- attr(column, "labels", exact = TRUE)
  if (length(labels) == 0L || !all(values %in% c(labels, NA))) {
    return(as.vector(values))
  }
  inform_cgw("data", "Read the covariate {.val {name}} as a factor, since every value has a label.")
  factor(values, labels[!is.na(labels)], make.unique(names(labels)[!is.na(labels)]))
}

# Whether most of a text column is numbers, in any notation. A factor of plain numbers was meant.
holds_numbers <- function(column, name) {
  text <- setdiff(trimws(as_utf8(unique(column))), c(NA, "", "NA"))
  is_plain <- grepl(plain_number, text)
  is_number <- is_plain | grepl("^[-+\u2212]?[0-9.]*,?[0-9]+$", text)
  if (is.factor(column) && all(is_plain) || sum(is_number) <= length(text) / 2) {
    return(FALSE)
  }
  if (length(text) > most_numbered_groups || !all(grepl("^[0-9]+$", text[is_number]))) {
    return(TRUE)
  }
  if (is.character(column)) {
    inform_cgw("data", "Read the text in the covariate {.val {name}} as groups. For a slope, make it
                        numeric.")
  }
  FALSE
}
