# Reading a measurement model: lavaan's text, a named list, a pattern matrix or a table of modules.

# Three variables are the fewest that identify a factor.
smallest_module <- 3L

is_stated <- function(factors) {
  is.list(factors) || is.matrix(factors) ||
    is.character(factors) && any(grepl("~", factors, fixed = TRUE))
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

# The `indicators` of each factor by name, the `edges` as two columns of names, and all `variables`
# with their `columns`. The model `is_alone` if no factors are learned.
read_stated <- function(model, source, is_alone) {
  names <- source$names
  stated <- if (is_module_table(model)) {
    stated_modules(model)
  } else if (is.character(model) && !is.matrix(model)) {
    parse_syntax(model)
  } else {
    list(indicators = listed_indicators(model, names),
         edges = lone_variables(intersect(attr(model, "cgw_variables"), names)))
  }
  nested <- intersect(names(stated$indicators), setdiff(unlist(stated$indicators), names))
  if (length(nested) > 0L) {
    abort_cgw("syntax", c("{some_of(nested)} is both a factor and an indicator.",
                          i = "Second-order factors are not supported. All factors are
                               correlated."))
  }
  if (is.null(names)) {
    abort_cgw("names", "A measurement model needs data whose columns have names.")
  }
  wanted <- unique(c(unlist(stated$indicators), stated$edges))
  columns <- match_all_names(wanted, names, "the model", "the data",
                             hint = layout_hint(source$table, wanted))
  matched <- function(own) replace(own, TRUE, names[columns[match(own, wanted)]])
  list(indicators = lapply(stated$indicators, function(own) unique(matched(own))),
       edges = matched(stated$edges), columns = sort(columns), variables = names[columns],
       is_alone = is_alone)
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

# An edge from a variable to itself keeps it in the model.
lone_variables <- function(variables) {
  matrix(as.character(variables), length(variables), 2L)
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

# What else lavaan's syntax has, by the pattern that shows it. The first match counts.
unsupported_syntax <- c(
  "a defined parameter" = ":=", "a formative factor" = "<~", "a constraint" = "==|<|>",
  "a threshold" = "[|]", "a scale factor" = "~[*]~", "a fixed value, a start or a label" = "[*?]",
  "a block of a group or a level" = "^(group|level)\\s*:", "an intercept" = "~\\s*1$",
  "a regression" = "^[^=~]*~[^~]*$"
)

parse_syntax <- function(text) {
  text <- gsub("[#!][^\n]*", "", paste(as_utf8(text), collapse = "\n"))
  text <- gsub("\\s*([+]|=\\s*~|~\\s*~)\\s*", "\\1", text)
  lines <- setdiff(trimws(strsplit(gsub("([=~])\\s+~", "\\1~", text), "[;\n]")[[1L]]), "")
  terms <- do.call(rbind, lapply(lines, parse_line))
  loadings <- terms[terms$operator == "=~", ]
  if (NROW(loadings) == 0L) {
    abort_cgw("syntax", c("The model has no factor, such as {.code speed =~ x7 + x8 + x9}.",
                          i = "Edges alone go in {.arg graph} or {.arg include}."))
  }
  factors <- unique(loadings$left)
  edges <- terms[terms$operator == "~~" & terms$left != terms$right, ]
  ends <- (edges$left %in% factors) + (edges$right %in% factors)
  if (any(ends == 1L)) {
    abort_cgw("syntax", "{.code {edges$left[ends == 1L][1L]} ~~ {edges$right[ends == 1L][1L]}} joins
                         a factor to a residual, which is not supported.")
  }
  # A variable's own variance is how one without a factor joins the model.
  lone <- setdiff(terms$left[terms$operator == "~~" & terms$left == terms$right], factors)
  list(indicators = split(loadings$right, factor(loadings$left, factors)),
       edges = cbind(c(edges$left[ends == 0L], lone), c(edges$right[ends == 0L], lone)))
}

parse_line <- function(line) {
  found <- names(Filter(function(pattern) grepl(pattern, line), unsupported_syntax))
  if (length(found) > 0L) {
    abort_cgw("syntax", c(
      "{.val {line}} has {found[1L]}, which is not supported.",
      i = "A model has only {.code =~} and {.code ~~}, with plain names. For effects on the means
           use {.arg covariates}, for thresholds {.arg ordinal}, for groups {.arg group}, and for
           levels {.arg cluster}."
    ))
  }
  parts <- regmatches(line, regexec("^([^=~]+)(=~|~~)([^=~]*[^=~+])$", line))[[1L]]
  sides <- lapply(strsplit(parts[c(2L, 4L)], "+", fixed = TRUE), trimws)
  if (length(parts) == 0L || !all(nzchar(unlist(sides)))) {
    abort_cgw("syntax", "{.val {line}} is not of the form {.code f =~ a + b + c} or
                         {.code a ~~ b}.")
  }
  expand.grid(right = sides[[2L]], left = sides[[1L]], operator = parts[[3L]],
              stringsAsFactors = FALSE)
}
