advice <- function(code) {
  as.character(intersect(names(conditions_of(code)), c("misfit", "tails")))
}

short_fit <- function(..., seed = 1L) {
  cgw_fit(..., chains = 2L, iter = 20L, warmup = 100L, seed = seed)
}

test_that("an unexplained factor or many correlations are reported", {
  x <- draw_normal(250L, equicorrelated(20L, 0.3))
  expect_cgw_warning(cgw_search(x, iter = 200L, seed = 1L), "misfit", "cgw(x)")
  expect_cgw_warning(short_fit(x, band_edges(20L), keep_draws = FALSE), "misfit", "cgw_check")
  expect_identical(advice(short_fit(S = cov(x), n = 250L, graph = "empty")), "misfit")
  expect_identical(advice(short_fit(replace(x, 1:30, NA), "empty", family = "student")), "misfit")
  expect_identical(advice(short_fit(x > 0, "empty")), "misfit")
  pairs <- draw_normal(60L, kronecker(diag(100L), equicorrelated(2L, 0.8)))
  expect_identical(advice(short_fit(pairs, "empty")), "misfit")
  # The check reads random draws, and with 32 rows nine seeds of ten show the misfit. Fewer than 13
  # of 20 then do so once in 1,000.
  found <- lapply(1:20, function(seed) {
    advice(short_fit(mtcars, "mpg + hp ~~ wt; cyl ~~ mpg", seed = seed))
  })
  expect_gte(sum(unlist(found) == "misfit"), 13L)
})

test_that("a search that contradicts the data says so with every seed, and cgw() mends it", {
  for (x in list(mtcars, longley, attitude)) for (seed in 1:3) {
    expect_cgw_warning(cgw_search(x, seed = seed), "misfit", "cgw(x)")
  }
  found <- expect_silent(cgw(mtcars, seed = 1L))
  expect_lt(max(abs(coef(found, "correlation") - cor(mtcars))), 0.2)
  for (seed in 1:5) {
    x <- draw_normal(100L, toeplitz(c(1, 0.45, numeric(10L))), seed)
    expect_identical(advice(cgw_search(x, seed = seed)), character())
  }
})

test_that("data from the model pass", {
  for (seed in 1:6) for (n in c(15L, 60L, 600L)) for (p in c(4L, 40L)) {
    sigma <- toeplitz(c(1, 0.6, 0.25, numeric(p - 3L)))
    x <- draw_normal(n, sigma, seed)
    expect_identical(advice(short_fit(x, sigma != 0)), character())
  }
})

test_that("data from a model with latent parts pass, and so do mildly skewed ones", {
  sigma <- toeplitz(c(1, 0.45, numeric(10L)))
  for (seed in 1:3) {
    x <- draw_normal(300L, sigma + 0.7, seed)
    fit <- function(x, ...) advice(short_fit(x, sigma != 0, factors = 1L, ...))
    expect_identical(fit(x), character())
    expect_identical(fit(NULL, S = cov(x), n = 300L), character())
    expect_identical(fit(replace(x, seq(1L, 3600L, 7L), NA)), character())
    expect_identical(fit(round(x), ordinal = 1:8), character())
    weights <- withr::with_seed(seed, sqrt(rchisq(300L, 3)))
    expect_identical(fit(x / weights, family = "student"), character())
    expect_identical(advice(cgw_search(x, factors = "auto", iter = 100L, seed = 1L)), character())
    expect_identical(advice(short_fit(exp(x / 6), "complete")), character())
  }
})

test_that("cgw_check() finds the pair that the factors leave", {
  psi <- replace(diag(10L), c(2L, 11L), 0.5)
  x <- draw_normal(400L, psi + 1)
  for (fit in list(small_fit(x, "empty", factors = 1L), short_search(x, factors = 1L,
                                                                     exclude = "a ~~ b"))) {
    expect_identical(unlist(cgw_check(fit)[1L, 1:2], use.names = FALSE), c("b", "a"))
  }
  expect_identical(nrow(cgw_check(small_search(x, factors = 1L))), 0L)
  expect_identical(cgw_check(cgw_mle(x, "empty")), cgw_check(small_fit(x, "empty")))
})
