# What the print methods share.

# Prints lines of the form "Label: text" with the texts aligned.
print_fields <- function(title, ...) {
  fields <- c(...)
  writeLines(c(title, paste(format(paste0(names(fields), ":")), fields)))
}

describe_data <- function(data) {
  toString(c(
    paste(counted(data$n, "observation"), "of", counted(length(data$variance), "variable")),
    if (!is.null(data$items)) paste(big(length(item_columns(data))), "ordered"),
    if (!data$center) if (is.null(data$covariates)) "mean zero" else "no intercept",
    if (has_missing(data)) paste(counted(sum(is.na(data$x)), "missing value"), "imputed")
  ))
}

# The fields on the data and on the model's latent parts.
describe_model <- function(object) {
  terms <- attr(object$data$covariates$terms, "term.labels")
  c(
    Data = describe_data(object$data),
    Covariates = if (length(terms) > 0L) cli::ansi_strtrim(toString(terms), 70L),
    Groups = if (!is.null(object[["group"]])) describe_groups(object),
    Tails = if (identical(object$latent$family, "student")) {
      paste0("Student's t", if (!is.null(object$nu_draws)) {
        sprintf(", with %.1f degrees of freedom", stats::median(object$nu_draws))
      })
    },
    if (!is.null(object[["loading_draws"]])) describe_factors(object),
    "Cross-loadings" = describe_cross_loadings(object),
    Modules = describe_modules(object[["modules"]])
  )
}

describe_cross_loadings <- function(search) {
  if (!isTRUE(search$latent$has_cross_loadings)) {
    return(NULL)
  }
  pattern <- search$latent$pattern
  probability <- loading_probabilities(search)
  at <- which(pattern == 0 & probability > 0.5, arr.ind = TRUE)
  found <- sprintf("%s =~ %s (probability %.2f)", colnames(pattern)[at[, 2L]],
                   rownames(pattern)[at[, 1L]], probability[at])
  if (length(found) == 0L) "none" else
    paste0(toString(utils::head(found, 2L)),
           if (nrow(at) > 2L) paste(" and", nrow(at) - 2L, "more"))
}

describe_stated <- function(pattern) {
  cli::ansi_strtrim(paste(ncol(pattern), "stated:", toString(colnames(pattern))), 70L)
}

describe_learned <- function(object) {
  shares <- 100 * colMeans(learned_reference(object)^2)
  each <- c(sprintf("%.0f%%", utils::head(shares, 6L)), if (length(shares) > 6L) "...")
  paste0(
    length(shares), if (object$latent$is_auto) " (learned)",
    if (length(shares) > 0L) sprintf(", with %.0f%% of the variance", sum(shares)),
    if (length(shares) > 1L) paste(":", toString(each))
  )
}

describe_factors <- function(object) {
  pattern <- object$latent$pattern
  texts <- c(if (!is.null(pattern)) describe_stated(pattern),
             if (learned_count(object$latent) > 0L) describe_learned(object))
  stats::setNames(texts, c("Factors", "Other factors")[seq_along(texts)])
}

describe_modules <- function(modules) {
  if (!all(is.na(modules$module))) {
    sizes <- tabulate(modules$module)
    paste0(length(sizes), ", of ",
           toString(c(utils::head(sizes, 8L), if (length(sizes) > 8L) "...")),
           " variables")
  }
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
               if (search$latent$factors == 0L) c("lower", "upper") else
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
