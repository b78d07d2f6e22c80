# Counts at uneven depths, and proportions: false correlations by each route.

# 25 unrelated genes, but for one pair whose log rates correlate at 0.6. The `dominant` gene has
# about half of the reads, and varies much.
gene_counts <- function(typical, dominant = FALSE, n = 200L, p = 25L) {
  noise <- MASS::mvrnorm(n, numeric(p), replace(diag(p), cbind(1:2, 2:1), 0.6))
  rates <- exp(0.4 * noise + rep(log(typical) + stats::runif(p, -1.5, 1.5), each = n))
  if (dominant) {
    rates[, p] <- 40 * typical * exp(stats::rnorm(n))
  }
  depth <- exp(stats::rnorm(n, 0, 0.6))
  list(counts = array(stats::rpois(n * p, depth * rates), c(n, p)), depth = depth)
}

row_levels <- function(logs) {
  apply(scale(logs, scale = FALSE), 1L, stats::median)
}

routes <- list(
  "Raw counts" = function(x, depth) list(x),
  "Logs less log depth" = function(x, depth) list(log1p(x) - log(depth)),
  "Logs, on the true log depth" = function(x, depth) list(log1p(x), covariates = log(depth)),
  "Logs, on the log total" = function(x, depth) list(log1p(x), covariates = log(rowSums(x))),
  "Logs, on the row's level" = function(x, depth) list(log1p(x), covariates = row_levels(log1p(x))),
  "Proportions, rounded" = function(x, depth) list(round(x / rowSums(x), 3L)),
  "Their logs, on the row's level" = function(x, depth) {
    logs <- log((x + 0.5) / rowSums(x + 0.5))
    list(logs, covariates = row_levels(logs))
  }
)

# Of the 299 other pairs, those whose 95% interval excludes zero, and the true pair's correlation.
outcome <- function(route, data) {
  found <- suppressWarnings(suppressMessages(do.call(cgw, route(data$counts, data$depth))))
  table <- summary(found, "correlation")
  c(false = sum(table$lower[-1L] > 0 | table$upper[-1L] < 0), true = table$mean[[1L]])
}

designs <- list("300 reads" = list(300), "10 reads" = list(10), "1 read" = list(1),
                "300, one dominant" = list(300, TRUE))
print(vapply(designs, function(design) {
  sets <- replicate(5L, do.call(gene_counts, design), simplify = FALSE)
  vapply(routes, function(route) {
    means <- rowMeans(vapply(sets, outcome, c(0, 0), route = route))
    sprintf("%.0f (%.2f)", means[[1L]], means[[2L]])
  }, "")
}, character(length(routes))), quote = FALSE)
