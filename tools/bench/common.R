# Graphs, data and timing for all benchmarks.

library(cgw)
options(cgw.threads = 2L, cgw.progress = FALSE, width = 120L)
set.seed(1L)

report <- function(what, ...) {
  values <- rapply(list(...), function(x) format(signif(as.double(x), 3L), big.mark = ","),
                   c("numeric", "integer"), how = "replace")
  cat(format(what, width = 44L), do.call(paste, values), "\n")
}

# The median of repeated measurements, with their range or other quantiles.
describe_spread <- function(values, bounds = c(0, 1)) {
  shown <- vapply(signif(stats::quantile(values, c(0.5, bounds)), 3L), format, "", big.mark = ",")
  sprintf("%s (%s to %s)", shown[1L], shown[2L], shown[3L])
}

row_medians <- function(x) {
  apply(x, 1L, stats::median)
}

# The median wall time of a call.
seconds <- function(call, times = 5L) {
  stats::median(replicate(times, {
    start <- Sys.time()
    call()
    as.double(Sys.time() - start, units = "secs")
  }))
}

# The processor time in a result of system.time(), over its wall time.
cores_busy <- function(time) {
  sum(time[1:2]) / time[["elapsed"]]
}

# Calls a function in a fresh process, to measure its peak memory.
in_process <- function(call, ...) {
  callr::r(function(call, ...) {
    options(cgw.threads = 2L)
    loadNamespace("cgw")
    time <- system.time(value <- suppressMessages(suppressWarnings(call(...))))
    status <- grep("VmHWM", readLines("/proc/self/status"), value = TRUE)
    list(value = value, seconds = time[["elapsed"]],
         megabytes = 1024 * as.numeric(gsub("[^0-9]", "", status)) / 1e6)
  }, list(call, ...))
}

# The seconds of one sweep: the difference of two fits, so that reading the data does not count.
sweep_seconds <- function(x, graph, sweeps) {
  time <- function(thin) {
    # Otherwise a small problem would pay for the garbage of a large one before it.
    gc()
    seconds(function() {
      quietly(cgw_fit(x, graph, method = "gibbs", chains = 1, iter = 1, warmup = 0, thin = thin))
    }, 1L)
  }
  (time(sweeps + 1) - time(1)) / sweeps
}

# The `value` of some code, its `seconds`, and the kinds of its `warnings`.
timed <- function(code) {
  warnings <- character()
  note <- function(warning) {
    warnings <<- c(warnings, sub("cgw_warning_", "", class(warning)[[1L]]))
    invokeRestart("muffleWarning")
  }
  time <- system.time(value <- withCallingHandlers(suppressMessages(code), warning = note))
  list(value = value, seconds = time[["elapsed"]], warnings = warnings)
}

quietly <- function(code) {
  suppressMessages(suppressWarnings(code))
}

band_edges <- function(p, width) {
  do.call(rbind, lapply(seq_len(width), function(lag) cbind(1:(p - lag), (1 + lag):p)))
}

star_edges <- function(p) {
  cbind(seq_len(p - 1L), p)
}

tree_edges <- function(p) {
  cbind(ceiling(stats::runif(p - 1L) * seq_len(p - 1L)), 2:p)
}

grid_edges <- function(side, other = side) {
  igraph::as_edgelist(igraph::make_lattice(c(side, other)))
}

noise <- function(n, p) {
  matrix(stats::rnorm(n * p), n)
}

normal_rows <- function(n, sigma) {
  noise(n, nrow(sigma)) %*% chol(sigma)
}

# A correlation matrix on the edges, with mixed signs and the given smallest eigenvalue.
random_correlation <- function(edges, p, floor = 0.2) {
  weights <- matrix(0, p, p)
  weights[edges] <- stats::runif(nrow(edges), 0.5, 1) * sample(c(-1, 1), nrow(edges), TRUE)
  weights <- weights + t(weights)
  diag(p) + weights * (1 - floor) / -min(eigen(weights, TRUE, TRUE)$values)
}

load_data <- function(name, package) {
  found <- new.env()
  utils::data(list = name, package = package, envir = found)
  found[[name]]
}

genes <- function() {
  scale(load_data("geneExpression", "BDgraph"))
}

# The most variable genes of the leukaemia data.
leukaemia <- function(p = 12625L) {
  x <- t(Biobase::exprs(quietly(load_data("ALL", "ALL"))))
  x[, utils::head(order(apply(x, 2L, stats::var), decreasing = TRUE), p)]
}

stocks <- function() {
  diff(log(load_data("stockdata", "huge")$data))
}

# Those without an unadjusted split.
clean_stocks <- function() {
  returns <- stocks()
  returns[, apply(abs(returns), 2L, max) < 0.3]
}

real_sets <- function() {
  list(
    genes = genes(), ALL = leukaemia(150L), stocks = clean_stocks()[, 1:100],
    bfi = stats::na.omit(psych::bfi[1:25]), Boston = MASS::Boston,
    Cars93 = Filter(is.numeric, MASS::Cars93)[-2L], mtcars = datasets::mtcars,
    democracy = lavaan::PoliticalDemocracy, golub = t(load_data("golub", "multtest"))[, 1:80],
    judges = datasets::USJudgeRatings, states = datasets::state.x77
  )
}

# The maximum spanning tree of absolute correlation by Prim's method, without its weak edges.
strong_forest <- function(x, weakest = 0.5) {
  x <- scale(x) / sqrt(nrow(x) - 1)
  best <- rep(-1, ncol(x))
  partner <- integer(ncol(x))
  outside <- rep(TRUE, ncol(x))
  latest <- 1L
  for (step in seq_len(ncol(x) - 1L)) {
    outside[latest] <- FALSE
    strength <- abs(drop(crossprod(x, x[, latest])))
    better <- outside & strength > best
    best[better] <- strength[better]
    partner[better] <- latest
    latest <- which.max(best - 3 * !outside)
  }
  cbind(partner, seq_along(partner))[best >= weakest, ]
}

# The least effective sample sizes in a summary. On posterior's columns, min() would ignore its
# second argument, so they become plain numbers first.
least_ess <- function(table) {
  least <- c(bulk = min(as.double(table$ess_bulk)), tail = min(as.double(table$ess_tail)))
  c(least, either = min(least))
}
