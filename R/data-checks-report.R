# Passing tables through the checks of `data-checks.R`, and reporting what they find as one warning.
#
# A table is a list. It has its `kind`, and the `arg` that messages name. Most checks also need:
# - `given`: the columns as the user gave them.
# - `values`: its numeric columns as a matrix, and the user's number of each of those `rows`. Rows
#   whose number is NA are there only for comparison.
# - `continuous`: which of those columns are not categories.
# - `levels`: by column, how many rows have each label.
# - `new_values`: of `newdata`, all its variables.
# - `data`: those of the result, or of the one that is being made, and their `deviations_of()`.

# A `problem` has what `read_data()` returns. Without `edges`, any pair may become one. Data that
# are known to have full rank are `is_regular`.
report_on_data <- function(problem, edges = NULL, is_regular = FALSE) {
  reading <- problem$reading
  if (isTRUE(reading$of_clusters)) {
    return(invisible())
  }
  table <- list(kind = reading$arg, arg = reading$arg, data = problem$data, labels = reading$labels,
                deviations = deviations_of(problem$data), edges = edges, is_regular = is_regular)
  if (reading$arg == "S") {
    return(report_findings(findings_in(table)))
  }
  items <- item_columns(problem$data)
  table <- c(table, list(
    source = reading, given = given_columns(reading$table, reading$columns, reading$labels),
    values = problem$data$x, rows = which(reading$kept),
    continuous = setdiff(seq_along(reading$labels), items), levels = item_levels(problem$data)
  ))
  covariates <- reading$covariates
  report_findings(c(findings_in(table), if (!is.null(covariates)) {
    findings_in(c(covariate_table(covariates$frame, covariates$given), table[c("data", "source")]))
  }))
}

# When the rows cannot be read, the layout of the table may say why.
report_on_source <- function(source) {
  report_findings(findings_in(list(kind = "x", arg = "x", source = source), layout_checks()))
}

# New rows may be few, so they are judged beside the fitted ones.
report_on_newdata <- function(values, given, frame, data) {
  is_far <- abs(divided(centred(values, data$mean), sqrt(data$variance))) > compared$deviations
  at <- which(colSums(is_far | values %in% missing_codes, na.rm = TRUE) > 0L)
  rows <- spaced(data$n, compared$rows)
  fitted <- if (is.null(data[["x"]])) typical_values(data, at) else data$x[rows, at, drop = FALSE]
  # A covariate may be numbers in one table and not in the other.
  covariates <- lapply(list(frame, data$covariates$frame[rows, , drop = FALSE]), numeric_matrix)
  shared <- intersect(colnames(covariates[[1L]]), colnames(covariates[[2L]]))
  both <- rbind(values[, at, drop = FALSE], fitted)
  if (length(shared) > 0L) {
    both <- cbind(both, do.call(rbind, lapply(covariates, `[`, , shared, drop = FALSE)))
  }
  report_findings(findings_in(list(
    kind = "newdata", arg = "newdata", data = data, given = given, new_values = values,
    values = both, rows = c(seq_len(nrow(values)), rep(NA, nrow(fitted))),
    continuous = setdiff(seq_len(ncol(both)), which(at %in% item_columns(data)))
  )))
}

# So many fitted `rows` show where a column's values lie. They are read only if a new value may be a
# code, or is so many standard `deviations` out.
compared <- list(rows = 1000L, deviations = 4)

# Normal quantiles, which stand for the rows of a result from `S`.
typical_values <- function(data, at) {
  centred(outer(stats::qnorm(stats::ppoints(compared$rows)), sqrt(data$variance[at])),
          -data$mean[at])
}

covariate_table <- function(frame, given) {
  values <- numeric_matrix(frame)
  # Infinite values have their own error, and few rows show no gaps.
  is_judged <- NROW(values) >= data_checks()$outlier$least_rows && !any(is.infinite(values))
  is_grouping <- function(column) is.factor(column) || is.character(column) && NCOL(column) == 1L
  list(kind = "covariates", arg = "covariates", given = given, values = if (is_judged) values,
       rows = seq_len(nrow(frame)), continuous = seq_len(NCOL(values)),
       levels = lapply(Filter(is_grouping, frame), function(column) c(table(factor(column)))))
}

# Only the columns of a data frame can have labels.
given_columns <- function(table, columns, labels) {
  if (is.data.frame(table)) stats::setNames(as.list(table)[columns], labels)
}

item_levels <- function(data) {
  labelled <- Filter(function(at) !is.null(data$items[[at]]$levels), item_columns(data))
  counts <- lapply(labelled, function(at) {
    item <- data$items[[at]]
    stats::setNames(tabulate(data$x[, at], length(item$levels))[item$values], category_labels(item))
  })
  stats::setNames(counts, colnames(data$x)[labelled])
}

# Each finding has its `class`, and the lines of its `problem`, `harm` and `advice`.
findings_in <- function(table, checks = data_checks()) {
  table$found <- list()
  for (name in names(checks)) {
    check <- checks[[name]]
    if (table$kind %in% check$tables && NROW(table$values) >= (check$least_rows %||% 0L)) {
      table$found[[name]] <- check$statistic(table, check$limits)
    }
  }
  unname(Map(function(check, values) {
    templates <- list(problem = check$problem, harm = check$harm, advice = check$advice)
    c(check["class"], lapply(templates, filled_lines, c(values, table["arg"])))
  }, checks[names(table$found)], table$found))
}

filled_lines <- function(templates, values) {
  conditions <- rlang::names2(templates)
  is_shown <- vapply(conditions, function(name) !nzchar(name) || isTRUE(values[[name]]), NA)
  vapply(gsub("\\s+", " ", templates[is_shown]), cli::format_inline, "",
         .envir = list2env(values, parent = topenv()), USE.NAMES = FALSE)
}

# One warning, with the class of every finding. Several findings leave out the harm of each.
report_findings <- function(findings) {
  findings <- Filter(function(finding) !is_suppressed(finding$class), findings)
  bullets <- function(lines, bullet) stats::setNames(lines, rep(bullet, length(lines)))
  lines <- if (length(findings) == 1L) {
    one <- findings[[1L]]
    c(one$problem[1L], bullets(c(one$problem[-1L], one$harm), "x"), bullets(one$advice, "i"))
  } else if (length(findings) > 1L) {
    c(paste(length(findings), "things in the data need a look. See `?cgw_warnings`."),
      unlist(lapply(findings, function(one) {
        c(x = paste(one$problem, collapse = " "), i = paste(one$advice, collapse = " "))
      })))
  }
  if (length(lines) > 0L) {
    warn_lines(unique(vapply(findings, `[[`, "", "class")), lines, findings = findings)
  }
}

# Whether a call of `suppressWarnings()` names this class. It would silence the whole report, so the
# finding is dropped and the others are still heard.
is_suppressed <- function(class) {
  names_it <- function(frame) {
    identical(sys.function(frame), suppressWarnings) &&
      paste0("cgw_warning_", class) %in% sys.frame(frame)$classes
  }
  any(vapply(seq_len(sys.nframe()), names_it, NA))
}
