noise <- function(n, p, seed = 1L) withr::with_seed(seed, matrix(rnorm(n * p), n))

test_that("counts at uneven depths are noticed, until the depth is a covariate", {
  withr::local_seed(1L)
  depth <- exp(rnorm(60L, 0, 0.4))
  rates <- exp(0.2 * noise(60L, 30L) + rep(runif(30L, 2, 6), each = 60L))
  counts <- array(rnbinom(1800L, 20, mu = depth * rates), dim(rates))
  expect_match(data_warnings(counts)[["counts"]], "like counts at uneven depths")
  expect_match(data_warnings(log2(counts + 1))[["counts"]], "logged counts")
  expect_length(data_warnings(log1p(counts), covariates = log(depth)), 0L)
  expect_length(data_warnings(array(rpois(1800L, rates), dim(rates))), 0L)
  sliders <- round(pmin(100, pmax(0, 50 + 25 * draw_normal(200L, equicorrelated(12L, 0.5)))))
  expect_false("counts" %in% names(data_warnings(matrix(sliders, 200L))))
  expect_cgw_error(cgw(data.frame(counts, depth), covariates = ~ offset(log(depth))), "covariates",
                   "ordinary term")
})

test_that("the manual's route for counts finds no false correlations", {
  withr::local_seed(1L)
  rates <- exp(0.4 * noise(150L, 20L) + rnorm(150L, 0, 0.6)) * rep(c(30, 300), each = 150L)
  logs <- log1p(array(rpois(3000L, rates), dim(rates)))
  found <- short_search(logs, factors = "auto",
                        covariates = apply(scale(logs, scale = FALSE), 1L, median))
  expect_lte(sum(with(summary(found, "correlation"), lower > 0 | upper < 0)), 190 * 0.05)
})

test_that("rows with a constant sum are noticed in wide tables and in long ones", {
  for (n in c(20L, 200L)) {
    parts <- exp(0.4 * noise(n, 40L))
    shares <- parts / rowSums(parts)
    expect_match(data_warnings(shares)[["collinear"]], "same sum, 1.*logarithms")
    expect_match(data_warnings(replace(round(100 * shares, 1L), 1L, NA))[["collinear"]], "sum, 100")
    expect_match(data_warnings(parts - rowMeans(parts))[["collinear"]], "was centred")
    expect_false("collinear" %in% names(data_warnings(parts)))
  }
})

test_that("one sample that makes a module is named, and a real module is not blamed on one", {
  x <- noise(60L, 40L)
  x[7L, 1:10] <- x[7L, 1:10] + c(6, -6)
  x[2L, ] <- NA
  expect_match(data_warnings(x)[["outlier"]], "Row 7 of")
  expect_length(data_warnings(x[-7L, ]), 0L)
  shared <- draw_normal(30L, equicorrelated(20L, 0.9))
  expect_length(data_warnings(rbind(shared, 4 + 0.3 * sin(1:20))), 0L)
  alarms <- vapply(1:50, function(seed) length(data_warnings(noise(20L, 300L, seed))), 0L)
  expect_identical(sum(alarms), 0L)
})
