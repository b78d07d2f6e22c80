test_that("an extension continues the chains and keeps their moments right", {
  x <- replace(random_data(30L, 9L), c(3L, 200L), NA)
  fit <- small_fit(x, rbind(cycle_edges(), band_edges(4L) + 4L))
  longer <- cgw_extend(fit, 151L, seed = 1L)
  expect_identical(longer$iter, 251L)
  expect_identical(as.array(longer)[1:100, , ], as.array(fit))
  expect_false(anyDuplicated(as.matrix(longer)[, "Sigma[i,i]"]) > 0L)
  expect_equal(entry_moments(longer), as.list(summary(longer)[c("mean", "sd")]))
  expect_identical(dim(log_lik(longer)), c(502L, 30L))
})

test_that("the first draw of an extension is already from the posterior", {
  fit <- yeast_fit(chains = 400L, iter = 1L, warmup = 100L)
  expect_lt(largest_gap(as.array(cgw_extend(fit, 1L, seed = 1L))[2L, , ], as.matrix(yeast_fit())),
            4.5)
})

test_that("fits combine only if they are of one posterior and independent", {
  fits <- list(small_fit(seed = 1L), small_fit(seed = 2L))
  both <- cgw_combine(fits)
  expect_identical(as.matrix(both), rbind(as.matrix(fits[[1L]]), as.matrix(fits[[2L]])))
  expect_equal(coef(both), (coef(fits[[1L]]) + coef(fits[[2L]])) / 2)
  expect_cgw_error(cgw_combine(fits[[1L]], fits[[1L]]), "combine", "seed")
  branches <- lapply(1:2, function(seed) cgw_extend(fits[[1L]], 50L, seed = seed))
  expect_cgw_error(cgw_combine(branches), "combine", "seed")
  exact <- lapply(1:2, function(seed) small_fit(graph = diag(4L), seed = seed))
  longer <- cgw_combine(lapply(exact, cgw_extend, 5L, seed = 1L))
  expect_false(anyDuplicated(as.matrix(longer)) > 0L)
  expect_cgw_error(cgw_combine(fits[[1L]], small_fit(U = 5, seed = 2L)), "combine", "prior")
  tiny <- lapply(1:2, function(seed) small_fit(1e-20 * random_data(30L, 4L, seed), seed = seed))
  expect_cgw_error(cgw_combine(tiny), "combine", "data")
})

test_that("extending a short run keeps R-hat right", {
  short <- cgw_fit(random_data(50L, 4L), "complete", iter = 3L, keep_draws = FALSE, seed = 1L)
  expect_lt(max(summary(cgw_extend(short, 2000L, seed = 2L))$rhat), 1.01)
  long <- cgw_fit(random_data(50L, 4L), "complete", keep_draws = FALSE, seed = 1L)
  expect_lt(max(summary(cgw_extend(long, 2L, seed = 2L))$rhat), 1.01)
})

test_that("every latent part resumes where it stopped", {
  for (maker in list(cgw_fit, cgw_search)) {
    arguments <- list(maker, chains = 200L, iter = 1L, warmup = 150L, seed = 1L)
    arguments$graph <- if (identical(maker, cgw_fit)) cgw_graph(path_abcd, vertices = letters[1:6])
    first <- quietly(do.call(mixed_model, arguments))
    second <- suppressWarnings(cgw_extend(first, 1L, seed = 1L))
    for (what in c("residual", "coefficients", "thresholds", "nu")) {
      draws <- as.array(second, what = what)
      varies <- apply(draws, 3L, function(values) mean(values != 0) > 0.5)
      changes <- matrix(draws[2L, , varies] - draws[1L, , varies], 200L)
      expect_lt(max(abs(colMeans(changes)) / apply(changes, 2L, sd) * sqrt(200)), 4)
    }
  }
})

test_that("searches extend and combine", {
  searches <- list(small_search(seed = 1L), small_search(seed = 2L))
  both <- suppressWarnings(cgw_combine(searches))
  expect_equal(both$inclusion, (searches[[1L]]$inclusion + searches[[2L]]$inclusion) / 2)
  longer <- suppressWarnings(cgw_extend(searches[[1L]], 60L, seed = 1L))
  expect_identical(dim(longer$sizes), c(160L, 2L))
  draws <- cgw_draws(longer)
  expect_identical(draws[, , c(1:100, 161:260)], cgw_draws(searches[[1L]]))
  # Averaged conditional probabilities and counts differ by the noise of 320 draws.
  expect_lt(max(abs(rowMeans(draws != 0, dims = 2L) - diag(4L) - longer$inclusion)), 2 / sqrt(320))
  expect_cgw_error(cgw_combine(searches[[1L]], small_search(prior = "flat", seed = 2L)), "combine")
})

test_that("an extension keeps its draws and resumes its factors", {
  x <- draw_normal(200L, kronecker(diag(2L), equicorrelated(5L, 0.5)) + 0.3)
  for (factors in list("auto", list(f = letters[1:5], g = letters[6:10]))) {
    first <- short_search(x, factors = factors, iter = 20L)
    longer <- suppressWarnings(cgw_extend(first, 2L, seed = 1L))
    for (field in intersect(draw_fields(), names(Filter(length, first)))) {
      expect_identical(longer[[field]][1:20, , , drop = FALSE], first[[field]])
    }
    # Turned loadings are as good a state, and only a chain that resumes can follow them.
    turned <- first
    turned$state <- lapply(first$state, function(state) {
      is_loading <- endsWith(names(state), "loadings")
      replace(state, is_loading, lapply(state[is_loading], `-`))
    })
    total <- function(result) c(result$loading_draws[21L, , ])
    expect_lt(cor(total(longer), total(suppressWarnings(cgw_extend(turned, 2L, seed = 1L)))), -0.5)
  }
})

test_that("an extension uses the stored model, not today's constants", {
  first <- withr::with_options(list(cgw.internal.unit = 50), small_fit(prior = "learned"))
  longer <- suppressWarnings(cgw_extend(first, 10L, seed = 1L))
  expect_identical(longer$model$unit, rep(50, 4L))
})
