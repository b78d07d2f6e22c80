# A model that lavaan has fitted, as lines of its syntax.

# A fitted model, or a table of its parameters.
is_lavaan_model <- function(model) {
  isS4(model) && identical(attr(class(model), "package"), "lavaan") ||
    is.data.frame(model) && all(c("lhs", "op", "rhs") %in% names(model))
}

lavaan_table <- function(model) {
  if (isS4(model)) {
    rlang::check_installed("lavaan", "to read its models.")
    model <- lavaan::parTable(model)
  }
  table <- as.data.frame(model)
  problems <- c(
    "This table does not say which parameters are free. Give the fitted model itself." =
      !all(c("free", "ustart", "user") %in% names(table)),
    "It has several groups or levels. Give the model of one, and use {.arg group} or
     {.arg cluster}." = max(1L, table[["block"]]) > 1L,
    "It is exploratory. To learn factors, use {.arg factors}." = any(nzchar(table[["efa"]])),
    "It holds parameters equal, which is not supported." =
      any(table$op == "==") || anyDuplicated(table$free[table$free > 0L]) > 0L
  )
  if (any(problems)) {
    abort_cgw("syntax", c("The lavaan model cannot be used.", x = names(which(problems))[[1L]]))
  }
  table
}

# What lavaan adds only to fix scales and means, and what cgw has by default, is left out.
lavaan_lines <- function(table) {
  factors <- unique(table$lhs[table$op == "=~"])
  is_fixed <- table$free == 0L
  is_added <- table$user == 0L
  is_variance <- table$op == "~~" & table$lhs == table$rhs
  is_link <- table$op == "~~" & table$lhs %in% factors & table$rhs %in% factors & !is_variance
  # A factor's fixed variance, or else its first fixed loading, only sets its scale.
  at <- which(is_fixed & table$lhs %in% factors & (table$op == "=~" | is_variance) &
                !table$ustart %in% 0)
  at <- at[order(!is_variance[at])]
  is_free <- !is_fixed | seq_along(is_fixed) %in% at[!duplicated(table$lhs[at])] |
    is_variance & table$lhs %in% table$lhs[table$op == "|"]
  is_left_out <- table$op == ":=" | is_link & is_added & is_free |
    table$op %in% c("~1", "|", "~*~") & (!is_fixed | is_added)
  lines <- paste(table$lhs, table$op, paste0(ifelse(is_free, "", paste0(table$ustart, "*")),
                                             table$rhs))
  lines[table$op == "~1"] <- paste(table$lhs, "~ 1")[table$op == "~1"]
  # A covariance of factors that the table lacks is zero.
  pairs <- all_pairs(length(factors))
  listed <- cbind(match(table$lhs, factors), match(table$rhs, factors))[is_link, , drop = FALSE]
  pairs <- pairs[!pair_keys(pairs) %in% pair_keys(rbind(listed, listed[, 2:1])), , drop = FALSE]
  c(lines[!is_left_out], sprintf("%s ~~ 0*%s", factors[pairs[, 1L]], factors[pairs[, 2L]]))
}

# Only the factors and edges are taken from lavaan, so its user must hear of the rest.
warn_of_lavaan_items <- function(table, ordinal) {
  others <- setdiff(table$lhs[table$op == "|"], ordinal)
  if (length(others) > 0L) {
    warn_cgw("ordinal", c("lavaan took {some_of(others)} as ordered, and here they are continuous.",
                          i = "Name them in {.arg ordinal}."))
  }
}
