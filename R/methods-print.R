# Printing fits and searches.

describe_data <- function(object) {
  data <- object$data
  toString(c(
    paste(counted(data$n, "observation"), "of", counted(length(data$variance), "variable")),
    if (!data$center) if (design_size(data) == 0L) "mean zero" else "no intercept",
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
                 module = "modules")

describe_precision <- function(object) {
  mcse <- object[["mcse"]]
  if (NROW(mcse) > 0L) {
    errors <- sprintf("%s %.3f", mcse_labels[mcse$what], ceiling(1000 * mcse$error) / 1000)
    c("Monte Carlo error" = toString(errors))
  }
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
  fit <- check_format(x)
  used <- c(exact = "exact draws", block = "block Gibbs", row = "row Gibbs")
  schedule <- if (x$method != "exact") {
    paste0(" after ", big(x$warmup), " of warm-up", if (x$thin > 1L) paste(", thinned by", x$thin))
  }
  print_fields(
    "Bayesian covariance graph model",
    describe_model(fit),
    graph_field("Graph", x$graph),
    Prior = x$prior$label,
    Method = toString(used[names(used) %in% x$algorithm]),
    Draws = paste0(counted(x$chains, "chain"), " of ", big(x$iter), schedule,
                   if (is.null(x$draws)) " (not kept)"),
    describe_precision(fit)
  )
  print_modules(fit)
  print_corner("Posterior mean", fit, digits)
  invisible(x)
}

#' @export
print.cgw_search <- function(x, digits = 3L, ...) {
  search <- check_format(x)
  edges <- summary(search, threshold = 0.5)
  nominal <- paste("nominal edge probability", format(x$edge_prob, digits = digits))
  print_fields(
    "Covariance graph search",
    describe_model(search),
    Prior = toString(c(search$prior$kind, if (search$prior$is_fixed) nominal)),
    Sweeps = paste0(counted(x$chains, "chain"), " of ", big(x$iter),
                    if (start_count(search) > 1L) paste(", in", search$starts, "starts each"),
                    " after ", big(x$warmup), " of warm-up"),
    graph_field("Median graph", x$graph),
    "Expected false edges" = format(round(sum(1 - edges$probability), 1L)),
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
  if (search$factors > 0L && is.null(search$latent$pattern)) {
    writeLines(c("", "Most strong correlations are in the factors. For a network of those, use",
                 "cgw_select(result, what = \"correlation\", min_correlation = 0.5)."))
  }
  invisible(x)
}
