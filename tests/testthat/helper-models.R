# Graphs, data and fits that several files use.

# Most tests fit small graphs to data that contradict them, so the advice on that is silenced too.
quietly <- function(code) {
  advice <- paste0("cgw_warning_", c("misfit", "prior", "tails"))
  suppressWarnings(suppressMessages(code, classes = "cgw_message"), classes = advice)
}

expect_cgw_error <- function(code, kind, pattern = NULL) {
  error <- testthat::expect_error(quietly(code), class = paste0("cgw_error_", kind))
  testthat::expect_s3_class(error, "cgw_error")
  if (!is.null(pattern)) {
    testthat::expect_match(gsub("\\s+", " ", conditionMessage(error)), pattern, fixed = TRUE)
  }
}

band_edges <- function(p, width = 1L) {
  do.call(rbind, lapply(seq_len(width), function(lag) cbind(1:(p - lag), (1 + lag):p)))
}

cycle_edges <- function(p = 4L) {
  rbind(band_edges(p), c(1L, p))
}

# A triangle and a leaf under one vertex, and with a further leaf under another.
homogeneous_graph <- function() {
  cgw::cgw_graph(cbind(c(1, 1, 2, 3, 1, 2, 3, 4, 5), c(2, 5, 5, 5, 6, 6, 6, 6, 6)))
}

random_data <- function(n, p, seed = 1L) {
  x <- withr::with_seed(seed, matrix(stats::rnorm(n * p), n) + 0.6 * stats::rnorm(n))
  colnames(x) <- if (p <= 26L) letters[seq_len(p)]
  x
}

path_abcd <- data.frame(from = c("a", "b", "c"), to = c("b", "c", "d"))

small_fit <- function(x = random_data(30L, 4L), graph = path_abcd, ..., seed = 1L) {
  quietly(cgw::cgw_fit(x, graph, ..., chains = 2L, iter = 100L, warmup = 100L, seed = seed))
}

yeast_fit <- function(graph = cgw::yeast$graph, ..., seed = 1L) {
  cgw::cgw_fit(S = cgw::yeast$S, n = cgw::yeast$n, graph = graph, ..., seed = seed)
}

scale_four <- matrix(c(1, 0.5, 0.3, 0.1, 0.5, 2, 0.4, 0.2, 0.3, 0.4, 1.5, 0.6, 0.1, 0.2, 0.6, 1),
                     4L)

gene_expression <- function() {
  testthat::skip_if_not_installed("BDgraph")
  found <- new.env()
  utils::data("geneExpression", package = "BDgraph", envir = found)
  scale(found$geneExpression)
}

# The draws of a fit as a list of whole matrices.
whole_draws <- function(fit) {
  table <- summary(fit)
  names <- fit$graph$vertices
  lapply(asplit(as.matrix(fit), 1L), function(draw) {
    sigma <- matrix(0, length(names), length(names), dimnames = list(names, names))
    sigma[cbind(table$row, table$col)] <- sigma[cbind(table$col, table$row)] <- draw
    sigma
  })
}

# Column means with standard errors from 40 batches of consecutive rows.
batch_means <- function(draws) {
  batches <- rowsum(draws, rep(1:40, each = nrow(draws) / 40L)) / (nrow(draws) / 40L)
  list(mean = colMeans(batches), se = apply(batches, 2L, stats::sd) / sqrt(40))
}

# The largest gap between two samples' means or variances, in standard errors. With 40 batches and
# some 50 comparisons, a correct sampler exceeds 4.5 less than once in 500 seeds.
largest_gap <- function(first, second) {
  moments <- lapply(list(first, second), function(draws) {
    batch_means(cbind(draws, sweep(draws, 2L, colMeans(draws))^2))
  })
  max(abs(moments[[1L]]$mean - moments[[2L]]$mean) / sqrt(moments[[1L]]$se^2 + moments[[2L]]$se^2))
}

# The free entries of an array of matrices, with a row for each matrix.
free_entries <- function(matrices, graph) {
  free <- as.matrix(cgw::cgw_graph(graph)) + diag(nrow(matrices)) > 0
  t(matrix(matrices, nrow(matrices)^2)[free & lower.tri(free, diag = TRUE), ])
}

expect_estimate <- function(estimate, truth, truth_se = 0) {
  testthat::expect_lt(abs(c(estimate) - truth), 4 * sqrt(attr(estimate, "se")^2 + truth_se^2))
}

expect_cgw_warning <- function(code, kind, pattern = NULL) {
  warnings <- conditions_of(code)
  testthat::expect_true(kind %in% names(warnings), label = paste("A warning of kind", kind))
  if (!is.null(pattern)) {
    testthat::expect_match(warnings[kind], pattern, fixed = TRUE)
  }
}

# The text of each warning that the code raises, named by its kind.
conditions_of <- function(code) {
  found <- character()
  withCallingHandlers(suppressMessages(code), warning = function(warning) {
    classes <- union(class(warning)[[1L]], grep("^cgw_warning_", class(warning), value = TRUE))
    found[sub("cgw_warning_", "", classes)] <<- gsub("\\s+", " ", conditionMessage(warning))
    invokeRestart("muffleWarning")
  })
  found
}

# The warnings about the data alone.
data_warnings <- function(x, ...) {
  conditions_of({
    source <- read_source(x, NULL, NULL, ...)
    columns <- usable_columns(source)
    labels <- source$names[columns] %||% as.character(columns)
    report_on_data(read_data(source, columns, labels, TRUE, "impute", "impute"))
  })
}

draw_normal <- function(n, sigma, seed = 1L) {
  x <- withr::with_seed(seed, matrix(stats::rnorm(n * nrow(sigma)), n)) %*% chol(sigma)
  colnames(x) <- if (ncol(x) <= 26L) letters[seq_len(ncol(x))]
  x
}

equicorrelated <- function(p, correlation) {
  correlation + (1 - correlation) * diag(p)
}

small_search <- function(x = random_data(30L, 4L), ..., iter = 100L, seed = 1L) {
  quietly(cgw::cgw_search(x, ..., chains = 2L, iter = iter, warmup = 100L, seed = seed))
}

# For the tests whose chains are too short to agree.
short_search <- function(...) {
  suppressWarnings(small_search(...), classes = "cgw_warning_convergence")
}

# Three correlated traits, of which the items a and b share more, as do c and g.
questionnaire <- function(n = 400L, seed = 1L, cross = 0) {
  loadings <- replace(0.7 * kronecker(diag(3L), rep(1, 4L)), cbind(12L, 1L), cross)
  psi <- replace(diag(0.51, 12L), cbind(c(1L, 2L, 3L, 7L), c(2L, 1L, 7L, 3L)), 0.22)
  draw_normal(n, loadings %*% equicorrelated(3L, 0.4) %*% t(loadings) + psi, seed)
}

three_traits <- "F =~ a + b + c + d; G =~ e + f + g + h; H =~ i + j + k + l"

# Data with a covariate, ordered columns of each class, heavy tails, a factor and gaps.
mixed_data <- function(n = 80L) {
  x <- as.data.frame(draw_normal(n, equicorrelated(6L, 0.5)))
  x$site <- rep(c("north", "south"), length.out = n)
  x$a <- x$a + 2 * (x$site == "south")
  x$b <- cut(x$b, c(-Inf, -0.5, 0.5, 10, Inf), c("low", "middle", "high", "never"),
             ordered_result = TRUE)
  x$c <- x$c > 0
  x$d <- 10 * findInterval(x$d, c(-1, 0, 1))
  x$b[1:3] <- x$e[3:5] <- NA
  x
}

mixed_model <- function(maker, ...) {
  suppressWarnings(maker(mixed_data(), ..., factors = 1L, covariates = ~site, ordinal = "d",
                         family = "student"), classes = "cgw_warning_convergence")
}

# Rows in clusters of these `sizes`, whose labels are in the column `id`.
clustered_data <- function(sizes, within, between, seed = 1L) {
  id <- rep(seq_along(sizes), sizes)
  effects <- draw_normal(length(sizes), between, seed + 1000L)
  data.frame(draw_normal(length(id), within, seed) + effects[id, , drop = FALSE],
             id = sprintf("p%d", id))
}

# The package's own code, in a checkout or under R CMD check.
source_files <- function() {
  roots <- file.path(testthat::test_path("..", ".."), c(".", "00_pkg_src/cgw"))
  paths <- Sys.glob(file.path(roots, "R", "*.R"))
  testthat::skip_if(length(paths) == 0L, "The sources are not at hand.")
  paths
}

# Replaces one of the package's functions until the test ends.
local_binding <- function(name, value, frame = parent.frame()) {
  old <- utils::getFromNamespace(name, "cgw")
  utils::assignInNamespace(name, value, "cgw")
  withr::defer(utils::assignInNamespace(name, old, "cgw"), frame)
}
