# Simulation-based calibration (Talts and others 2018). tools/calibrate runs it at full length.
# For a search it is the test of the joint distribution of graph, matrix and data.

calibration_cases <- function() {
  path <- cbind(c(1, 2, 2, 3, 4), c(2, 3, 4, 4, 5))
  cycle <- cbind(1:4, c(2:4, 1))
  ladder <- cbind(c(1, 2, 4, 5, 1, 2, 3), c(2, 3, 5, 6, 4, 5, 6))
  star <- cbind(1:14, 15)
  twins <- cbind(c(1, 1, 2, 3), c(2, 4, 4, 4))
  pair <- cbind(c(1, 4), c(2, 4))
  list(
    exact = list(edges = twins, n = 6L),
    "exact, hub" = list(edges = star, n = 2L),
    block = list(edges = path, n = 4L),
    "block, known mean" = list(edges = path, n = 12L, center = FALSE),
    row = list(edges = cycle, n = 6L, c = 13),
    "row, several fronts" = list(edges = ladder, n = 6L, c = 16),
    "block, missing" = list(edges = path, n = 12L, missing = TRUE),
    "block, missing, known mean" = list(edges = twins, n = 10L, missing = TRUE, center = FALSE),
    "row, missing" = list(edges = cycle, n = 12L, c = 13, missing = TRUE),
    "covariates, missing" = list(edges = path, n = 14L, covariates = TRUE, missing = TRUE),
    "learned, Hasse order" = list(edges = twins, n = 8L, learned = TRUE),
    "learned, block" = list(edges = path, n = 8L, learned = TRUE),
    "learned, row" = list(edges = cycle, n = 8L, c = 9, learned = TRUE),
    factors = list(edges = pair, n = 20L, factors = 2L),
    "factors, few rows" = list(edges = path, n = 4L, factors = 1L),
    "factors, few rows, collapsed" = list(edges = path, n = 4L, factors = 1L, is_collapsed = TRUE),
    "learned factors, row" = list(edges = cycle, n = 12L, c = 13, factors = "auto"),
    "learned factors, many rows" = list(edges = path, n = 40L, learned = TRUE, factors = "auto"),
    "stated, missing" = list(edges = cbind(c(1, 6), c(4, 6)), n = 30L, stated = rep(1:2, each = 3L),
                             missing = TRUE),
    "stated, in two sets" = list(edges = cbind(c(1, 9), c(4, 9)), n = 30L,
                                 stated = rep(1:3, each = 3L), sets = c(1L, 1L, 2L)),
    "stated and learned" = list(edges = cbind(c(1, 6), c(4, 6)), n = 30L, factors = 1L,
                                stated = rep(1:2, each = 3L)),
    student = list(edges = path, n = 15L, student = TRUE),
    ordered = list(edges = twins, n = 60L, learned = TRUE, ordered = TRUE),
    "ordered, factors" = list(edges = pair, n = 60L, learned = TRUE, ordered = TRUE, factors = 1L),
    "all but ordered" = list(edges = pair, n = 20L, learned = TRUE, factors = 1L, student = TRUE,
                             covariates = TRUE, missing = TRUE),
    clusters = list(edges = path, n = 24L, clusters = c(1L, 1L, 2L, 3L, 3L, 4L, 10L)),
    "clusters, student, covariates, missing" = list(
      edges = twins, n = 24L, clusters = c(1L, 2L, 3L, 3L, 4L, 5L, 6L), student = TRUE,
      covariates = TRUE, missing = TRUE
    ),
    "clusters, learned, factors" = list(edges = pair, n = 36L, clusters = rep(2:4, 4L),
                                        learned = TRUE, factors = 1L),
    "search, clusters" = list(p = 4L, n = 36L, clusters = rep(2:4, 4L)),
    search = list(p = 4L, n = 12L),
    "search, likely pairs" = list(p = 6L, n = 12L, moves = list(exhaustive_size = 0L)),
    "search, learned factors" = list(p = 6L, n = 20L, factors = "auto"),
    "search, stated" = list(p = 6L, n = 30L, stated = rep(1:2, each = 3L)),
    "search, stated and learned" = list(p = 6L, n = 30L, stated = rep(1:2, each = 3L),
                                        factors = "auto"),
    "the default call" = list(p = 5L, n = 30L, factors = "auto", is_default = TRUE),
    "search, ordered" = list(p = 4L, n = 60L, ordered = TRUE),
    "search, ordered, learned factors" = list(p = 4L, n = 60L, ordered = TRUE, factors = "auto"),
    "search, all but ordered" = list(p = 4L, n = 20L, factors = "auto", student = TRUE,
                                     covariates = TRUE, missing = TRUE)
  )
}

case_factors <- function(case) {
  if (is.null(case$factors)) 0L else case$factors
}

case_sets <- function(case) {
  if (is.null(case$sets)) rep(1L, max(case$stated)) else case$sets
}

case_model <- function(case) {
  if (!is.null(case$stated)) {
    indicators <- split(letters[seq_along(case$stated)], LETTERS[case$stated])
    apart <- which(outer(case_sets(case), case_sets(case), `<`), arr.ind = TRUE)
    c(paste(names(indicators), "=~", vapply(indicators, paste, "", collapse = " + ")),
      sprintf("%s ~~ 0*%s", LETTERS[apart[, 1L]], LETTERS[apart[, 2L]]))
  }
}

case_clusters <- function(case) {
  if (!is.null(case$clusters)) rep(seq_along(case$clusters), case$clusters)
}

case_schedule <- function(case) {
  is_search <- is.null(case$edges)
  thin <- if (is_search || any(c("factors", "learned", "stated") %in% names(case))) 20L else 8L
  if (!isTRUE(case$is_default)) {
    list(chains = 1L, warmup = 15L * thin, thin = thin, iter = if (is_search) 99L * thin else 99L)
  }
}

# The true `sigma` and `nu`, and the arguments of a fit that assumes the same prior. `error` is
# added to the shape that it assumes, to show that the check can fail.
calibration_truth <- function(case, error) {
  if (is.null(case$edges)) {
    truth <- list(sigma = draw_searched(case[["p"]]), arguments = list())
  } else {
    graph <- cgw::cgw_graph(case$edges, order = seq_len(max(case$edges)))
    adjacency <- unname(as.matrix(graph))
    alpha <- 2 * rowSums(adjacency * lower.tri(adjacency)) + 6
    truth <- if (isTRUE(case$learned)) {
      list(sigma = draw_learned(adjacency, case[["c"]]), arguments = list(prior = "learned"))
    } else if (is.null(case[["c"]])) {
      list(sigma = draw_by_columns(adjacency, alpha),
           arguments = list(U = 1, alpha = alpha + error))
    } else {
      list(sigma = draw_by_rows(adjacency, case[["c"]]),
           arguments = list(U = 1, delta = case[["c"]] - 2 * nrow(adjacency) + error))
    }
    truth$arguments$graph <- graph
  }
  truth$strength <- attr(truth$sigma, "strength")
  truth$edges <- sum(truth$sigma[upper.tri(truth$sigma)] != 0)
  if (!is.null(case$stated) && !is.null(case$factors)) {
    truth$sigma <- truth$sigma + draw_independent(case$stated)
  } else if (!is.null(case$stated)) {
    common <- draw_measurement(case$stated, is.null(case$edges), case_sets(case))
    truth[c("sigma", "phi")] <- list(truth$sigma + c(common), attr(common, "size"))
  }
  truth$sigma <- with_drawn_factors(truth$sigma, case_factors(case), nrow(truth$sigma) %/% 2L)
  if (isTRUE(case$student)) {
    truth$nu <- 2 + stats::rgamma(1L, 2, 0.1)
    scale <- if (is.null(truth$arguments$U)) exp(stats::rnorm(1L)) else 1
    truth$sigma <- truth$sigma * scale * truth$nu / (truth$nu - 2)
  }
  truth
}

calibration_data <- function(case, truth) {
  x <- matrix(stats::rnorm(case$n * nrow(truth$sigma)), case$n) %*% chol(truth$sigma)
  if (isTRUE(case$student)) {
    x <- x * sqrt((truth$nu - 2) / stats::rchisq(case$n, truth$nu))
  }
  if (!is.null(case$clusters)) {
    effects <- matrix(stats::rnorm(length(case$clusters) * ncol(x)), ncol = ncol(x))
    x <- x + (effects %*% chol(truth$between))[case_clusters(case), ]
  }
  if (isTRUE(case$ordered)) {
    # The chains fix two thresholds by the data, so the prior is this one only in the correlations.
    for (v in 1:3) {
      cuts <- sort(stats::rnorm(c(1L, 3L, 4L)[[v]], 0, 0.8)) * sqrt(truth$sigma[v, v])
      x[, v] <- replace(findInterval(x[, v], cuts), c(which.min(x[, v]), which.max(x[, v])),
                        c(0, length(cuts)))
    }
    x[, 4L] <- x[, 4L] / stats::sd(x[, 4L])
  } else {
    x <- x + 3 * (!isFALSE(case$center)) + isTRUE(case$covariates) * 2 * sin(seq_len(case$n))
  }
  if (isTRUE(case$missing)) {
    # Missing at random: where the first variable is high, and by chance. Some rows stay whole.
    lost <- matrix(stats::runif(length(x)) < 0.15 + 0.4 * (x[, 1L] > mean(x[, 1L])), case$n)
    x[lost & col(x) > 1L & row(x) > 2L + isTRUE(case$covariates)] <- NA
  }
  `colnames<-`(x, if (!is.null(case$stated)) letters[seq_len(ncol(x))])
}

# The rank of each true value among 99 posterior draws, with ties broken at random.
calibration_ranks <- function(case, error = 0) {
  withr::local_options(cgw.internal.unit = 1, cgw.internal.search_moves = case$moves,
                       cgw.internal.collapsed = case$is_collapsed, cgw.internal.side_runs = FALSE)
  truth <- calibration_truth(case, error)
  if (!is.null(case$clusters)) {
    truth$between <- calibration_truth(replace(case, "student", FALSE), error)$sigma
  }
  is_search <- is.null(case$edges)
  fit <- suppressWarnings(suppressMessages(do.call(
    if (is_search) cgw::cgw_search else cgw::cgw_fit,
    c(truth$arguments, case_schedule(case), list(
      x = calibration_data(case, truth), center = !isFALSE(case$center),
      factors = case_factors(case), family = if (isTRUE(case$student)) "student" else "normal",
      covariates = if (isTRUE(case$covariates)) sin(seq_len(case$n)),
      ordinal = if (isTRUE(case$ordered)) 1:3, model = case_model(case),
      cluster = case_clusters(case), threads = 1L
    ))
  )))
  found <- calibration_statistics(case, truth, fit)
  draws <- found$draws[, round(seq(1L, ncol(found$draws), length.out = 99L))]
  ties <- rowSums(draws == found$values)
  rowSums(draws < found$values) + floor(stats::runif(length(ties)) * (ties + 1))
}

# The true `values` of what is ranked, and a row of `draws` for each.
calibration_statistics <- function(case, truth, fit) {
  is_search <- is.null(case$edges)
  is_free <- lower.tri(truth$sigma, diag = !isTRUE(case$ordered)) &
    (is_search | truth$sigma != 0 | fit$factors > 0L | !is.null(case$factors))
  statistics <- function(sigma) {
    if (isTRUE(case$ordered)) stats::cov2cor(sigma)[is_free] else
      c(sigma[is_free], determinant(sigma)$modulus)
  }
  draws <- rbind(cgw::cgw_draws(fit, statistics))
  values <- statistics(truth$sigma)
  if (!is.null(truth$between)) {
    draws <- rbind(draws, cgw::cgw_draws(cgw::cgw_level(fit, "between"), statistics))
    values <- c(values, statistics(truth$between))
  }
  for (what in intersect(c("nu", "strength"), names(truth))) {
    draws <- rbind(draws, cgw::cgw_draws(fit, what = what))
    values <- c(values, truth[[what]])
  }
  if (isTRUE(case$covariates)) {
    draws <- rbind(draws, cgw::cgw_draws(fit, what = "coefficients")[, 2L, ])
    values <- c(values, 3, 2)
  }
  if (!is.null(truth$phi)) {
    draws <- rbind(draws, abs(cgw::cgw_draws(fit, what = "factor_correlation")[1L, 2L, ]))
    values <- c(values, truth$phi)
  }
  if (is_search) {
    draws <- rbind(draws, fit$sizes[fit$thin * seq_len(ncol(draws))])
    values <- c(values, truth$edges)
  }
  list(draws = draws, values = values)
}

# The smallest p-value of chi-squared tests of uniform ranks, times the number of tests.
calibration_p_value <- function(case, replications, error = 0) {
  ranks <- replicate(replications, calibration_ranks(case, error))
  test <- function(ranks) stats::chisq.test(tabulate(ranks %/% 10L + 1L, 10L))$p.value
  min(1, nrow(ranks) * apply(ranks, 1L, test))
}
