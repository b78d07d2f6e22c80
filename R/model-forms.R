# Reading a measurement model in any of its forms. `model-syntax.R` and `model-lavaan.R` read
# those of lavaan.

# Three variables are the fewest that identify a factor.
smallest_module <- 3L

is_stated <- function(factors) {
  is.list(factors) || is.matrix(factors) || is_syntax(factors) || is_lavaan_model(factors)
}

is_module_table <- function(model) {
  is.data.frame(model) && all(c("variable", "module") %in% names(model))
}

# The modules of columns without names call them by their numbers.
named_for_modules <- function(source, model) {
  if (is.null(source$names) && is_module_table(model)) {
    source$names <- as.character(seq_len(ncol(source$table)))
  }
  source
}

# The `indicators` of each factor by name, the `edges` and the pairs that are `unjoined` as two
# columns of names, the `links` that say which factors are correlated, and all `variables` with
# their `columns`. The model `is_alone` if no factors are learned.
read_stated <- function(model, source, is_alone) {
  names <- source$names
  stated <- if (is_module_table(model)) {
    stated_modules(model)
  } else if (is_lavaan_model(model)) {
    table <- lavaan_table(model)
    warn_of_lavaan_items(table, names[source$ordinal])
    parse_syntax(lavaan_lines(table))
  } else if (is.character(model) && !is.matrix(model)) {
    parse_syntax(model)
  } else {
    list(indicators = listed_indicators(model, names), links = attr(model, "cgw_links"),
         edges = lone_variables(intersect(attr(model, "cgw_variables"), names)))
  }
  check_first_order(stated$indicators, names, is.character(model))
  if (is.null(names)) {
    abort_cgw("names", "A measurement model needs data whose columns have names.")
  }
  unjoined <- stated$unjoined %||% lone_variables(NULL)
  wanted <- unique(c(unlist(stated$indicators), stated$edges, unjoined))
  columns <- match_all_names(wanted, names, "the model", "the data",
                             hint = layout_hint(source$table, wanted))
  matched <- function(own) replace(own, TRUE, names[columns[match(own, wanted)]])
  list(indicators = lapply(stated$indicators, function(own) unique(matched(own))),
       edges = matched(stated$edges), unjoined = matched(unjoined), links = stated$links,
       columns = sort(columns), variables = names[columns], is_alone = is_alone,
       namesakes = intersect(names(stated$indicators), names))
}

# Where a factor has the name of a column, an indicator of that name is the column. But a factor
# that has only such indicators is of the second order, and in syntax any of them may be.
check_first_order <- function(indicators, columns, is_syntax) {
  of_others <- Map(setdiff, indicators, names(indicators))
  namesakes <- intersect(names(indicators), unlist(of_others))
  are_all_factors <- vapply(of_others, function(own) all(own %in% namesakes), NA)
  nested <- c(intersect(names(indicators), setdiff(unlist(indicators), columns)),
              unlist(of_others[are_all_factors]))
  if (length(nested) > 0L) {
    abort_cgw("syntax", c(
      "{some_of(unique(nested))} is both a factor and an indicator.",
      i = "Second-order factors are not supported. Leave the first-order ones correlated, or state
           a bifactor model: see {.code ?cgw_measurement}.",
      i = if (any(nested %in% columns)) "If the column of that name is meant, rename the factor."
    ))
  }
  if (is_syntax && length(namesakes) > 0L) {
    warn_cgw("names", c(
      "{some_of(namesakes)} is both a factor and a column. As an indicator, it is the column.",
      i = "Second-order factors are not supported. If the column is meant, rename the factor."
    ))
  }
}

# A table such as that of `cgw_modules()`. A module's hub comes first, and so gives it its sign.
stated_modules <- function(table) {
  table <- table[order(-(table[["hub"]] %||% numeric(nrow(table)))), ]
  variables <- as_utf8(as.character(table$variable))
  indicators <- split(variables, table$module, drop = TRUE)
  if (is.numeric(table$module)) {
    names(indicators) <- sprintf("module%s", names(indicators))
  }
  is_small <- lengths(indicators) < smallest_module
  if (all(is_small)) {
    abort_cgw("syntax", "The table has no module of {smallest_module} or more variables.")
  }
  if (any(is_small)) {
    inform_cgw("modules", "A factor needs {smallest_module} variables, so none is stated for
                           {some_of(names(indicators)[is_small])}.")
  }
  list(indicators = indicators[!is_small], edges = lone_variables(variables))
}

listed_indicators <- function(factors, names) {
  if (is.matrix(factors) || is.data.frame(factors)) {
    factors <- pattern_indicators(as.matrix(factors), names)
  }
  labels <- rlang::names2(factors)
  if (length(factors) == 0L || !all(nzchar(labels), vapply(factors, is.character, NA))) {
    abort_cgw("syntax", "A list of factors needs a name for each, and the names of its indicators,
                         as in {.code list(speed = c(\"x7\", \"x8\", \"x9\"))}.")
  }
  stats::setNames(lapply(factors, as_utf8), check_unique(labels, "the factors"))
}

pattern_indicators <- function(pattern, names) {
  rows <- rownames(pattern) %||% if (nrow(pattern) == length(names)) names
  if (is.null(rows) || !all(pattern %in% 0:1)) {
    abort_cgw("syntax", "A pattern matrix has a row for each variable and a column for each factor,
                         with 1 or {.code TRUE} for a loading and 0 or {.code FALSE} for none.")
  }
  factors <- colnames(pattern) %||% sprintf("F%d", seq_len(ncol(pattern)))
  stats::setNames(lapply(seq_along(factors), function(h) rows[pattern[, h] == 1]), factors)
}
