# Reading a measurement model from lavaan's syntax, or from a model that lavaan has fitted.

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
      i = if (grepl("[?|<>*]", line)) "If a column's name has that sign, give the model as a list."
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
    abort_cgw("syntax", "{.code {terms$left[mixed[1L]]} ~~ {terms$right[mixed[1L]]}} joins a factor
                         to a residual, which is not supported.")
  }
  keys <- paste(pmin(terms$left, terms$right), "~~", pmax(terms$left, terms$right))
  twice <- intersect(keys[is_free], keys[terms$value %in% 0])
  if (length(twice) > 0L) {
    abort_cgw("syntax", "The model has {.code {twice[1L]}} both free and fixed at 0.")
  }
  # A variable's own variance is how one without a factor joins the model.
  pairs <- cbind(terms$left, terms$right)
  is_link <- ends == 2L & terms$left != terms$right
  list(edges = pairs[ends == 0L & is_free, , drop = FALSE],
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

# A fitted model, or its table of parameters.
is_lavaan_model <- function(model) {
  isS4(model) && identical(attr(class(model), "package"), "lavaan") ||
    is.data.frame(model) && all(c("lhs", "op", "rhs", "free", "ustart") %in% names(model))
}

lavaan_table <- function(model) {
  if (isS4(model)) {
    rlang::check_installed("lavaan", "to read its models.")
    model <- lavaan::parTable(model)
  }
  as.data.frame(model)
}

# The model as lines of syntax. What lavaan adds only to fix scales and means is left out.
lavaan_lines <- function(model) {
  table <- lavaan_table(model)
  if (max(1L, table[["block"]]) > 1L) {
    abort_cgw("syntax", c(
      "The lavaan model has several groups or levels, which is not supported.",
      i = "Give the model of one, and name the groups in {.arg group} or the clusters in
           {.arg cluster}."
    ))
  }
  if (any(table$op == "==") || anyDuplicated(table$free[table$free > 0L]) > 0L) {
    abort_cgw("syntax", "The lavaan model holds parameters equal, which is not supported.")
  }
  is_fixed <- table$free == 0L
  factors <- table$lhs[table$op == "=~"]
  is_variance <- table$op == "~~" & table$lhs == table$rhs
  # One fixed loading or variance of a factor only sets its scale.
  is_scale <- is_fixed & table$lhs %in% factors & (table$op == "=~" | is_variance) &
    !table$ustart %in% 0
  is_scale <- is_scale & !table$lhs %in% table$lhs[is_scale][duplicated(table$lhs[is_scale])]
  is_free <- !is_fixed | is_scale | is_variance & table$lhs %in% table$lhs[table$op == "|"]
  is_left_out <- table$op == ":=" |
    table$op %in% c("~1", "|", "~*~") & (!is_fixed | table[["user"]] %in% 0L)
  lines <- paste(table$lhs, table$op, paste0(ifelse(is_free, "", paste0(table$ustart, "*")),
                                             table$rhs))
  # A covariance of factors that the table lacks is zero.
  pairs <- matrix(unique(factors)[all_pairs(length(unique(factors)))], ncol = 2L)
  listed <- paste(c(table$lhs, table$rhs), table$op, c(table$rhs, table$lhs))
  pairs <- pairs[!sprintf("%s ~~ %s", pairs[, 1L], pairs[, 2L]) %in% listed, , drop = FALSE]
  c(replace(lines, table$op == "~1", paste(table$lhs, "~ 1")[table$op == "~1"])[!is_left_out],
    sprintf("%s ~~ 0*%s", pairs[, 1L], pairs[, 2L]))
}

# Only the factors and edges are taken from lavaan, so its user must hear of the rest.
warn_of_lavaan_items <- function(model, ordinal) {
  table <- lavaan_table(model)
  others <- setdiff(table$lhs[table$op == "|"], ordinal)
  if (length(others) > 0L) {
    warn_cgw("ordinal", c("lavaan took {some_of(others)} as ordered, and here they are continuous.",
                          i = "Name them in {.arg ordinal}."))
  }
}
