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
    Tails = if (identical(object$latent$family, "student")) {
      paste0("Student's t", if (!is.null(object$nu_draws)) {
        sprintf(", with %.1f degrees of freedom", stats::median(object$nu_draws))
      })
    },
    Factors = if (!is.null(object[["loading_draws"]])) describe_factors(object),
    Modules = describe_modules(object[["modules"]])
  )
}

describe_factors <- function(object) {
  shares <- 100 * factor_shares(object)
  each <- c(sprintf("%.0f%%", utils::head(shares, 6L)), if (length(shares) > 6L) "...")
  paste0(
    object$factors, if (object$latent$is_auto) " (learned)",
    if (object$factors > 0L) sprintf(", with %.0f%% of the variance", sum(shares)),
    if (object$factors > 1L) paste(":", toString(each))
  )
}

describe_modules <- function(modules) {
  if (!all(is.na(modules$module))) {
    sizes <- tabulate(modules$module)
    paste0(length(sizes), ", of ", toString(c(utils::head(sizes, 8L), if (length(sizes) > 8L) "...")),
           " variables")
  }
}

describe_precision <- function(object) {
  mcse <- object[["mcse"]]
  if (NROW(mcse) > 0L) {
    errors <- sprintf("%.3f in %s", ceiling(1000 * mcse$error) / 1000, mcse_words[mcse$what])
    c("Monte Carlo error" = paste("up to", toString(errors)))
  }
}

graph_field <- function(label, graph) {
  stats::setNames(describe_graph(graph),
                  if (isTRUE(graph$residual)) "Residual graph" else label)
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
                    if (search$starts > 1L) paste(", in", search$starts, "starts each"),
                    " after ", big(x$warmup), " of warm-up"),
    graph_field("Median graph", x$graph),
    "Expected false edges" = format(round(sum(1 - edges$probability), 1L)),
    describe_precision(search)
  )
  if (nrow(edges) > 0L) {
    kind <- if (search$factors > 0L) "edges of the residuals:" else "edges:"
    writeLines(c("", paste(if (nrow(edges) > 10L) "The 10 most probable" else "The", kind)))
    best <- order(-edges$probability, -abs(edges$residual_correlation %||% edges$correlation))
    print(utils::head(edges[best, -c(4L, 6L)], 10L), digits = digits, row.names = FALSE)
  }
  invisible(x)
}
