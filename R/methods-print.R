# Printing fits and searches.

describe_data <- function(object) {
  data <- object$data
  is_between <- isTRUE(data$of_clusters)
  toString(c(
    paste(counted(data$n, if (is_between) "cluster" else "observation"), "of",
          counted(length(data$variance), "variable")),
    if (!data$center && !is_between) if (design_size(data) == 0L) "mean zero" else "no intercept",
    ask_parts(object, "describe_data")
  ))
}

# The lines on the data and on the model's parts.
describe_model <- function(object) {
  c(Data = describe_data(object), ask_parts(object, "describe"))
}

# The members of the largest modules, each from its hub outwards.
print_modules <- function(object, most = 10L) {
  modules <- object[["modules"]]
  if (all(is.na(modules$module))) {
    return(invisible())
  }
  ranking <- order(-abs(modules$loading))
  members <- utils::head(split(object$graph$vertices[ranking], modules$module[ranking]), most)
  lines <- paste(format(paste0("M", names(members), ":")), vapply(members, toString, ""))
  title <- if (max(modules$module, na.rm = TRUE) > most) paste("The", most, "largest") else "The"
  writeLines(c("", paste(title, "modules, hub first:"), cli::ansi_strtrim(lines, 90L)))
}

mcse_labels <- c(edge = "edges", correlation = "correlations", residual_correlation = "residual",
                 module = "modules", icc = "ICC", loading = "loadings",
                 factor_correlation = "factor correlations", reliability = "reliability")

describe_precision <- function(object) {
  mcse <- object[["mcse"]]
  if (NROW(mcse) > 0L) {
    errors <- sprintf("%s %.3f", mcse_labels[mcse$what], ceiling(1000 * mcse$error) / 1000)
    lines <- tapply(errors, mcse$what %in% stated_kinds, toString)
    stats::setNames(c(lines), c("Monte Carlo error", "Of the factors")[seq_along(lines)])
  }
}

# Results of earlier formats run the saturated model here.
result_fit <- function(object) {
  if (has_fit_indices(object)) fit_indices(with_saturated(object))
}

describe_fit <- function(object) {
  indices <- result_fit(object)
  if (is.null(indices)) {
    return(NULL)
  }
  if (all(is.na(indices))) {
    reason <- why_no_fit(object) %||% "the saturated model cannot be fitted"
    return(c(Fit = paste("not measured, since", reason)))
  }
  basis <- c(if (length(latent_columns(object$data)) > 0L) "the latent correlations",
             if (has_clusters(object) || isTRUE(object$data$of_clusters)) "this level alone",
             if (is_search(object)) "with all that the search added")
  c(Fit = format_fit(indices), "Fit is of" = if (length(basis) > 0L) {
    toString(c(if (length(basis) == 1L && is_search(object)) "the model", basis))
  })
}

format_fit <- function(indices) {
  formats <- c(rmsea = "RMSEA %.3f", cfi = "CFI %.3f", srmr = "SRMR %.3f",
               ppp = "predictive p %.2f")
  texts <- sprintf(formats[names(indices)], indices)[!is.na(indices)]
  toString(sub("p 0.00", "p < 0.01", texts, fixed = TRUE))
}

graph_field <- function(label, graph) {
  # How a graph is ordered matters only to those who fit it.
  text <- if (label == "Graph") describe_graph(graph) else
    paste(counted(nrow(graph$edges), "edge"), "with a probability above 0.5")
  stats::setNames(text, if (isTRUE(graph$residual)) "Residual graph" else label)
}

# Prints the top left corner of the covariance matrix, with dots for its structural zeros.
print_corner <- function(title, object, digits) {
  p <- length(object$graph$vertices)
  shown <- if (p <= 10L) p else 6L
  if (is_on_graph(object)) {
    positions <- entry_positions(object$graph)
    kept <- positions[, 1L] <= shown
    values <- (object[["entries"]] %||% entry_moments(object)$mean)[kept]
    positions <- positions[kept, , drop = FALSE]
  } else {
    positions <- unname(which(lower.tri(diag(shown), diag = TRUE), arr.ind = TRUE))
    values <- by_pair(object, "covariance", positions, colMeans)
  }
  names <- object$graph$vertices[seq_len(shown)]
  table <- matrix(".", shown, shown, dimnames = list(names, names))
  table[upper.tri(table)] <- ""
  table[positions] <- significant(values, digits)
  writeLines(c("", paste0(title, " of the covariance", if (shown < p) ", first 6 variables", ":")))
  print(table, quote = FALSE, right = TRUE)
}

significant <- function(values, digits) {
  fixed <- sub("[.]$", "", formatC(values, digits, format = "fg", flag = "#"))
  ifelse(abs(log10(abs(values))) < 5, fixed, formatC(values, digits - 1L, format = "e"))
}

#' @export
print.cgw_fit <- function(x, digits = 3L, ...) {
  print_levels(x, "Bayesian covariance graph model", print_fit, digits)
}

# With clusters, each level is printed in turn, and then how the variance splits between them.
print_levels <- function(x, title, print_level, digits) {
  object <- check_format(x)
  level <- object[["level"]] %||% if (has_clusters(object)) "within"
  print_level(object, paste0(title, if (!is.null(level)) paste0(", ", level, " clusters")), digits)
  if (has_clusters(object) && is.null(object[["level"]])) {
    writeLines("")
    print_level(object$between, "Between clusters", digits)
    print_icc(object, digits)
  }
  invisible(x)
}

print_icc <- function(object, digits, most = 10L) {
  table <- summarise_posterior(object, "icc", 0.95, diagnose = FALSE)$table
  shown <- utils::head(table, most)
  writeLines(c("", paste0("Intraclass correlations, with 95% intervals",
                          if (nrow(table) > most) paste(", of the first", most), ":")))
  print(data.frame(variable = shown$row, icc = round(shown$mean, digits - 1L),
                   round(shown[c("lower", "upper")], digits - 1L)), row.names = FALSE)
}

print_fit <- function(fit, title, digits) {
  used <- c(exact = "exact draws", block = "block Gibbs", row = "row Gibbs")
  schedule <- if (fit$method != "exact") {
    paste0(" after ", big(fit$warmup), " of warm-up",
           if (fit$thin > 1L) paste(", thinned by", fit$thin))
  }
  print_fields(
    title,
    describe_model(fit),
    graph_field("Graph", fit$graph),
    describe_fit(fit),
    Prior = fit$prior$label,
    Method = toString(used[names(used) %in% fit$algorithm]),
    Draws = paste0(counted(fit$chains, "chain"), " of ", big(fit$iter), schedule,
                   if (is.null(fit[["draws"]])) " (not kept)"),
    describe_precision(fit)
  )
  print_modules(fit)
  print_corner("Posterior mean", fit, digits)
}

#' @export
print.cgw_search <- function(x, digits = 3L, ...) {
  print_levels(x, "Covariance graph search", print_search, digits)
}

print_search <- function(search, title, digits) {
  edges <- summary(search, threshold = 0.5)
  nominal <- paste("nominal edge probability", format(search$edge_prob, digits = digits))
  print_fields(
    title,
    describe_model(search),
    Prior = toString(c(search$prior$kind, if (search$prior$is_fixed) nominal)),
    Sweeps = paste0(counted(search$chains, "chain"), " of ", big(search$iter),
                    if (start_count(search) > 1L) paste(", in", search$starts, "starts each"),
                    " after ", big(search$warmup), " of warm-up"),
    graph_field("Median graph", search$graph),
    "Expected false edges" = format(round(sum(1 - edges$probability), 1L)),
    describe_fit(search),
    describe_precision(search)
  )
  print_modules(search)
  if (nrow(edges) > 0L) {
    kind <- if (search$factors > 0L) "edges of the residuals:" else "edges:"
    writeLines(c("", paste(if (nrow(edges) > 10L) "The 10 most probable" else "The", kind)))
    best <- order(-edges$probability, -abs(edges$residual_correlation %||% edges$correlation))
    shown <- c("from", "to", "probability", "correlation",
               if (!has_factors(search)) c("lower", "upper") else
                 c("residual_correlation", "residual_lower", "residual_upper"))
    table <- utils::head(edges[best, shown], 10L)
    table[-(1:2)] <- round(table[-(1:2)], digits - 1L)
    names(table) <- sub("residual_", "res_", sub("_correlation", "", shown))
    print(table, row.names = FALSE)
  }
  is_alone <- !has_clusters(search) && !isTRUE(search$data$of_clusters)
  if (search$factors > 0L && is.null(search$latent$pattern) && is_alone) {
    writeLines(c("", "Most strong correlations are in the factors. For a network of those, use",
                 "cgw_select(result, what = \"correlation\", min_correlation = 0.5)."))
  }
}
