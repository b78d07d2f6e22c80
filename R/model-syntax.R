# Reading a measurement model from lavaan's syntax.

# What else lavaan's syntax has: the `pattern` that shows it, `what` it is, and the `advice` on it.
# The first match counts.
unsupported_syntax <- list(
  list(pattern = "<-|^[\"'\u2018\u201c]|[\"'\u2019\u201d]$", what = "R code or quotation marks",
       advice = "Give only the text between the quotation marks."),
  list(pattern = ":=", what = "a defined parameter",
       advice = "Compute it from the draws, with {.fn cgw_draws}."),
  list(pattern = "<~", what = "a formative factor",
       advice = "A factor here is a common cause of its indicators."),
  list(pattern = "^[^~]*(==|<|>)", what = "a constraint",
       advice = "Compare the free estimates instead, with {.fn cgw_draws}."),
  list(pattern = "^[^~]*[|]", what = "a threshold",
       advice = "Name ordered columns in {.arg ordinal}, which gives them free thresholds."),
  list(pattern = "~[*]~", what = "a scale factor",
       advice = "Name ordered columns in {.arg ordinal}, which gives them unit variance."),
  list(pattern = "^(group|level)\\s*:", what = "a block of a group or a level",
       advice = "Use {.arg group}, or {.arg cluster} with {.code list(within = , between = )}."),
  list(pattern = "^[^=~]*~([^~]*[*])?\\s*1$", what = "an intercept",
       advice = "Leave it out: every variable has a free mean, and every factor the mean zero."),
  list(pattern = "^[^=~]*~[^=~]*$", what = "a regression",
       advice = "For effects on the variables' means, use {.arg covariates}.")
)

# The same for what stands before a `*`, unless `is_usual_modifier()`.
unsupported_modifiers <- list(
  list(pattern = "^c\\(", what = "a value for each group",
       advice = "Leave it out, and compare groups with {.arg group} and {.fn cgw_contrast}."),
  list(pattern = "^start\\(|[?]$", what = "a starting value", advice = "Leave it out."),
  list(pattern = "^[-+.0-9e]+$", what = "a fixed value",
       advice = "Every factor has the variance 1 and free loadings, so no loading needs fixing. Only
                 a covariance can be fixed, and only at 0."),
  list(pattern = "[(]", what = "a function of lavaan",
       advice = "Leave it out. For factors without a stated pattern, use {.arg factors}."),
  list(pattern = "", what = "a label",
       advice = "Leave it out. Parameters cannot be held equal.")
)

# Refuses the `line` if the `text` of it matches an entry of the `table`.
check_supported <- function(line, text, table) {
  found <- Find(function(entry) grepl(entry$pattern, text), table)
  if (!is.null(found)) {
    abort_cgw("syntax", c(
      "{.val {line}} has {found$what}, which is not supported.", i = found$advice,
      i = if (grepl("[?|<>]", line)) "If a column's name has that sign, give the model as a list."
    ))
  }
}

# Returns the `indicators`, `edges`, `unjoined` pairs and `links` of `read_stated()`.
parse_syntax <- function(text) {
  text <- gsub("\\s*([+*]|=\\s*~|~\\s*~)\\s*", "\\1", plain_syntax(text))
  lines <- setdiff(trimws(strsplit(gsub("([=~])\\s+~", "\\1~", text), "[;\n]")[[1L]]), "")
  terms <- do.call(rbind, lapply(lines, parse_line))
  loadings <- terms[terms$operator == "=~", ]
  if (NROW(loadings) == 0L) {
    abort_cgw("syntax", c("The model has no factor, such as {.code speed =~ x7 + x8 + x9}.",
                          i = "Edges alone go in {.arg graph} or {.arg include}."))
  }
  factors <- unique(loadings$left)
  for (at in which(!is_usual_modifier(terms, factors))) {
    check_supported(terms$line[[at]], terms$modifier[[at]], unsupported_modifiers)
  }
  c(list(indicators = split(loadings$right, factor(loadings$left, factors))),
    stated_covariances(terms[terms$operator == "~~", ], factors))
}

# cgw's own model has free parameters, covariances of zero and factors of unit variance.
is_usual_modifier <- function(terms, factors) {
  is_variance <- terms$left == terms$right
  terms$modifier %in% c("", "NA") | terms$operator == "~~" &
    ifelse(is_variance, terms$value %in% 1 & terms$left %in% factors, terms$value %in% 0)
}

stated_covariances <- function(terms, factors) {
  ends <- (terms$left %in% factors) + (terms$right %in% factors)
  is_free <- is.na(terms$value)
  mixed <- which(ends == 1L & is_free)
  if (length(mixed) > 0L) {
    abort_cgw("syntax", c(
      "{.code {terms$left[mixed[1L]]} ~~ {terms$right[mixed[1L]]}} joins a factor to a residual,
       which is not supported.",
      i = "If both are meant as factors, check the spelling: those are {some_of(factors)}."
    ))
  }
  keys <- paste(pmin(terms$left, terms$right), "~~", pmax(terms$left, terms$right))
  twice <- intersect(keys[is_free], keys[terms$value %in% 0])
  if (length(twice) > 0L) {
    abort_cgw("syntax", "The model has {.code {twice[1L]}} both free and fixed at 0.")
  }
  # A variable's own variance is how one without a factor joins the model.
  pairs <- cbind(terms$left, terms$right)
  is_link <- ends == 2L & terms$left != terms$right
  list(edges = rbind(pairs[ends == 0L & is_free, , drop = FALSE],
                     lone_variables(setdiff(pairs[ends == 1L, ], factors))),
       unjoined = pairs[ends == 0L & !is_free, , drop = FALSE],
       links = if (any(is_link)) list(ends = pairs[is_link, , drop = FALSE],
                                      is_free = is_free[is_link]))
}

# A row for each term, with any `modifier` of it and that modifier's numeric `value`.
parse_line <- function(line) {
  check_supported(line, line, unsupported_syntax)
  parts <- regmatches(line, regexec("^([^=~]+)(=~|~~)([^=~]*[^=~+*])$", line))[[1L]]
  sides <- lapply(strsplit(parts[c(2L, 4L)], "+", fixed = TRUE), trimws)
  if (length(parts) == 0L || !all(nzchar(unlist(sides)))) {
    abort_cgw("syntax", c(
      "{.val {line}} is not of the form {.code f =~ a + b + c} or {.code a ~~ b}.",
      i = if (grepl("~.*[^~].*~", line)) "Put each formula on a line of its own, or end it with
                                          {.code ;}."
    ))
  }
  if (any(grepl("*", sides[[1L]], fixed = TRUE))) {
    check_supported(line, sub("[*].*", "", parts[[2L]]), unsupported_modifiers)
  }
  terms <- expand.grid(right = sides[[2L]], left = sides[[1L]], operator = parts[[3L]], line = line,
                       stringsAsFactors = FALSE)
  # As in `0.5*x` and `0.5?x`.
  prefix <- "^(.*)[*]|^([-.0-9]+[?])"
  terms$modifier <- sub(paste0("(?:", prefix, ")?.*"), "\\1\\2", terms$right, perl = TRUE)
  terms$right <- sub(prefix, "", terms$right, perl = TRUE)
  terms$value <- suppressWarnings(as.numeric(terms$modifier))
  terms
}

# An edge from a variable to itself keeps it in the model.
lone_variables <- function(variables) {
  matrix(as.character(variables), length(variables), 2L)
}
