test_that("all four yeast posteriors match the reference", {
  # Two million sweeps of another implementation, rounded to four decimals.
  reference <- read.csv(test_path("fixtures", "yeast-posterior.csv"))
  orders <- list(yeast$graph$order, yeast$graph$order[c(1:3, 6L, 8L, 4L, 7L, 5L)])
  priors <- list(
    list(U = mean(diag(yeast$S)) * 133 / 134, alpha = function(k) k + 5),
    list(U = 0, alpha = 2)
  )
  for (prior in 1:2) for (order in 1:2) {
    fit <- yeast_fit(cgw_graph(yeast$graph, orders[[order]]), U = priors[[prior]]$U,
                     alpha = priors[[prior]]$alpha, iter = 20000L)
    table <- summary(fit)
    expect_equal(table[c("row", "col")], reference[c("row", "col")])
    truth <- reference[paste0(c("mean", "sd"), "_prior", prior, "_order", order)]
    error <- table$sd * sqrt(1 / pmin(table$ess_bulk, table$ess_tail) + 1 / 1e6)
    expect_lt(max((abs(table$mean - truth[[1L]]) - 5e-5) / error), 4)
    expect_lt(max((abs(table$sd - truth[[2L]]) - 5e-5) / error), 4)
  }
})

test_that("Gibbs means and variances agree with the exact sampler", {
  star <- cgw_graph(cbind(1:29, 30L))
  nested <- homogeneous_graph()
  for (case in list(list(nested, 20L), list(nested, 4L), list(star, 4L))) {
    x <- unname(random_data(case[[2L]], length(case[[1L]]$vertices)))
    draws <- lapply(c("gibbs", "exact"), function(method) {
      fit <- cgw_fit(x, case[[1L]], alpha = function(k) k + 14, method = method, iter = 10000L,
                     seed = 5L + (method == "exact"))
      expect_identical(fit$method, method)
      as.matrix(fit)
    })
    expect_lt(largest_gap(draws[[1L]], draws[[2L]]), 4.5)
  }
})

test_that("they agree too round a hub with more leaves than rows", {
  pairs <- matrix(1:1600, ncol = 2L)
  windmill <- cgw_graph(rbind(pairs, cbind(1:1600, 1601L)))
  x <- withr::with_seed(1L, matrix(stats::rnorm(100L * 1601L), 100L))
  x[, pairs[, 2L]] <- x[, pairs[, 2L]] + x[, pairs[, 1L]] + x[, 1601L]
  tables <- lapply(c("gibbs", "exact"), function(method) {
    # Under a weak prior, Gibbs sweeps mix slowly round a hub with so many more leaves than rows.
    summary(quietly(cgw_fit(x, windmill, U = 2000, alpha = function(k) k + 2000, method = method,
                            iter = 250L, warmup = 100L, seed = 5L + (method == "exact"))))
  })
  error <- sqrt(Reduce(`+`, lapply(tables, function(table) table$sd^2 / table$ess_bulk)))
  # The largest of these 4,001 normal scores exceeds 5 once in 400 runs.
  expect_lt(max(abs(tables[[1L]]$mean - tables[[2L]]$mean) / error), 5)
})

test_that("on a complete graph both samplers are inverse Wishart, and the printed formula is not", {
  withr::local_seed(1L)
  S <- yeast$S[5:8, 5:8]
  complete <- matrix(1, 4L, 4L)
  truth <- free_entries(inverse_wishart_draws(20000L, 133 + 6, 133 * S + diag(4L)), complete)
  for (method in c("gibbs", "exact")) {
    fit <- cgw_fit(S = S, n = 134L, graph = complete, U = 1, delta = 3, method = method,
                   iter = 5000L)
    expect_lt(largest_gap(as.matrix(fit), truth), 4.5)
  }
  alpha <- 133 + 11 - 2 * (3:0)
  gap <- function(printed) {
    draws <- dense_gibbs(8100L, 133 * S + diag(4L), alpha, printed)[, , -(1:100)]
    largest_gap(free_entries(draws, complete), truth)
  }
  expect_lt(gap(printed = FALSE), 4.5)
  expect_gt(gap(printed = TRUE), 10)
})

test_that("a perfect order that is no Hasse order does not use the closed forms", {
  graph <- cgw_graph(band_edges(3L), order = 1:3)
  x <- random_data(10L, 3L)
  expect_identical(small_fit(x, graph)$method, "gibbs")
  expect_identical(small_fit(x, band_edges(3L))$method, "exact")
  expect_cgw_error(small_fit(x, graph, method = "gibs"), "argument", "Did you mean \"gibbs\"")
  expect_cgw_error(small_fit(x, graph, method = "exact"), "not_hasse", "not a Hasse order")
  expect_cgw_error(cgw_mean(graph, 1, 9), "not_hasse")
  expect_identical(attr(cgw_normconst(graph, 1, 9, seed = 1L), "method"), "monte carlo")
})

test_that("each component gets its own algorithm", {
  edges <- rbind(cycle_edges(), band_edges(4L) + 4L, c(9L, 10L))
  fit <- small_fit(random_data(30L, 11L), edges)
  expect_identical(unname(fit$algorithm), rep(c("row", "block", "exact"), c(4L, 4L, 3L)))
  expect_identical(fit$method, "mixed")
  expect_output(print(fit), "Wishart and G-inverse Wishart.*exact draws, block Gibbs, row Gibbs")
})

test_that("permuting named inputs changes only the order of the output", {
  x <- random_data(30L, 4L)
  graph <- as.matrix(cgw_graph(path_abcd))
  U <- structure(scale_four, dimnames = dimnames(graph))
  alpha <- c(a = 5, b = 7, c = 6, d = 8)
  plain <- coef(small_fit(x, graph, U, alpha))
  mixed <- coef(small_fit(x[, c(3, 1, 4, 2)], graph, U[4:1, c(2, 1, 4, 3)], alpha[c(2, 4, 3, 1)]))
  expect_identical(colnames(mixed), c("c", "a", "d", "b"))
  expect_equal(mixed[letters[1:4], letters[1:4]], plain, tolerance = 1e-10)
})

test_that("rescaling columns rescales the default fit", {
  x <- random_data(30L, 4L)
  units <- c(1e-8, 1, 1e8, 1e8)
  for (graph in list(path_abcd, cycle_edges(), matrix(1, 4L, 4L))) {
    scaled <- coef(small_fit(x * rep(units, each = 30L), graph))
    expect_equal(scaled / tcrossprod(units), coef(small_fit(x, graph)), tolerance = 1e-9)
  }
})

test_that("S and n give the posterior of x, also with fewer rows than columns", {
  for (n in c(5L, 40L)) {
    x <- random_data(n, 8L)
    graph <- band_edges(8L, 2L)
    expect_equal(coef(small_fit(NULL, graph, S = cov(x), n = n)), coef(small_fit(x, graph)))
    expect_equal(coef(small_fit(NULL, graph, S = crossprod(x) / n, n = n, center = FALSE)),
                 coef(small_fit(x, graph, center = FALSE)))
  }
})

test_that("a seed fixes the draws whatever the threads, and leaves R's generator alone", {
  withr::local_seed(1L)
  before <- .Random.seed
  one <- yeast_fit(threads = 1L)
  expect_identical(.Random.seed, before)
  expect_identical(one, yeast_fit(threads = 2L))
  expect_false(anyDuplicated(as.array(one)[1L, , 1L]) > 0L)
  expect_false(identical(one$draws, yeast_fit(seed = 2L)$draws))
  unseeded <- function() withr::with_seed(3L, yeast_fit(seed = NULL))
  expect_identical(unseeded(), unseeded())
})

test_that("chains on threads give the draws of chains run one by one", {
  # A band, a cycle, a band with missing values and a star.
  edges <- rbind(band_edges(60L, 2L), 60L + cycle_edges(12L), 72L + band_edges(20L),
                 cbind(93:149, 150L))
  x <- random_data(30L, 150L)
  x[cbind(1:5, 74:78)] <- NA
  fit <- function(threads) {
    suppressWarnings(cgw_fit(x, edges, chains = 5L, iter = 300L, warmup = 400L, thin = 2L,
                             seed = 1L, threads = threads))
  }
  alone <- fit(1L)
  expect_setequal(alone$algorithm, c("block", "row", "exact"))
  expect_identical(fit(2L), alone)
  extend <- function(threads) {
    suppressWarnings(cgw_extend(alone, 400L, seed = 1L, threads = threads))
  }
  expect_identical(extend(2L), extend(1L))
})

test_that("chains start apart", {
  fit <- suppressWarnings(yeast_fit(chains = 200L, iter = 1L, warmup = 0L))
  expect_gt(sd(as.matrix(fit)[, "Sigma[GAL2,GAL2]"]),
            2 * sd(as.matrix(yeast_fit())[, "Sigma[GAL2,GAL2]"]))
})

test_that("one variable and an empty graph have their inverse gamma posteriors", {
  x <- random_data(20L, 3L)
  for (fit in list(cgw_fit(x[, 1L], matrix(0), seed = 1L), cgw_fit(x, diag(3L), seed = 1L))) {
    table <- summary(fit)
    truth <- apply(x, 2L, var)[seq_len(nrow(table))]
    expect_lt(max(abs(table$mean - truth) / table$sd * sqrt(4000)), 4)
  }
})

test_that("a path of 100,000 vertices runs, prints briefly and does not cry wolf", {
  x <- withr::with_seed(1L, matrix(rnorm(2e6), 20L))
  fit <- expect_silent(
    cgw_fit(x, band_edges(1e5), chains = 2L, iter = 60L, warmup = 20L, keep_draws = FALSE,
            seed = 1L)
  )
  expect_lt(length(capture.output(print(fit))), 20L)
  expect_identical(Matrix::nnzero(coef(fit, sparse = TRUE)), 299998L)
  expect_cgw_error(coef(fit), "memory", "sparse = TRUE")
})

test_that("running moments equal those of the draws", {
  kept <- summary(yeast_fit(iter = 333L, thin = 2L))
  fit <- yeast_fit(iter = 333L, thin = 2L, keep_draws = FALSE)
  expect_equal(summary(fit)[1:4], kept[1:4])
  expect_cgw_error(as.matrix(fit), "no_draws", "keep_draws = TRUE")
})

test_that("chains in different modes draw a warning", {
  # Two near copies that the graph calls independent: either sign of their covariances fits.
  x <- withr::with_seed(1L, rnorm(200L) + matrix(rnorm(800L, sd = 0.1), 200L))
  expect_cgw_warning(cgw_fit(x, cycle_edges(), chains = 8L, seed = 1L), "convergence", "factors")
})

test_that("the plain sweep makes the draws of the fast one", {
  edges <- rbind(band_edges(12L, 3L), cbind(13:19, 12L), 19L + band_edges(9L, 6L))
  fit <- function() small_fit(random_data(20L, 28L), edges, method = "gibbs")$draws
  plain <- withr::with_options(list(cgw.internal.plain_sweep = TRUE), fit())
  expect_equal(plain, fit(), tolerance = 1e-7)
  expect_false(identical(plain, fit()))
})

test_that("misspelt and malformed arguments are errors", {
  expect_snapshot(error = TRUE, {
    cgw_fit(trees, diag(3L), chians = 2)
    cgw_fit(trees, diag(3L), iter = 0.5)
    cgw_fit(trees)
    cgw_fit(S = diag(3L), graph = diag(3L))
  })
})

test_that("a stored fit opens in a fresh process", {
  path <- test_path("fixtures", "results-format-1.rds")
  stored <- readRDS(path)
  expect_equal(summary(stored$mle)$estimate, stored$mle$entries)
  skip_if_not_installed("callr")
  fresh <- callr::r(function(path) {
    loadNamespace("cgw")
    summary(readRDS(path)$fit)
  }, list(normalizePath(path)))
  expect_equal(fresh, stored$summary)
})
