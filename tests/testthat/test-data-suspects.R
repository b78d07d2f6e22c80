x <- draw_normal(200L, equicorrelated(5L, 0.4))
frame <- as.data.frame(x)
likert <- as.data.frame(matrix(1 + findInterval(x, c(-1, -0.3, 0.3, 1)), 200L))

test_that("codes for missing values are named, with their columns", {
  with_code <- function(column, code, count) {
    replace(frame, "c", replace(column, seq_len(count), code))
  }
  cases <- list(
    list(x[, 3L], 999, 3L), list(x[, 3L], -9999, 1L), list(likert$V3, 9, 5L),
    list(likert$V3, 99, 80L), list(likert$V3, -1, 6L), list(round(45 + 6 * x[, 3L]), 99, 6L),
    list(round(exp(10 + x[, 3L])), -9, 4L), list(round(exp(8 + x[, 3L])), 9999, 12L)
  )
  for (case in cases) {
    expect_match(data_warnings(do.call(with_code, case))["code"], paste(case[[2L]], "in \"c\""))
  }
  expect_match(data_warnings(with_code(likert$V3, c(97, 98, 99), 3L))["code"], "97, 98, 99")
})

test_that("gross outliers are named, with their row", {
  expect_match(data_warnings(replace(x, 207L, 40))["outlier"], "\"b\" has 40 in row 7")
  expect_named(data_warnings(replace(x, 1:4, c(60, -75, 90, 55))), "outlier")
  expect_named(data_warnings(replace(170 + 9 * x, 5L, 1750)), "outlier")
})

test_that("rows of totals and of means are named", {
  positive <- x + 10
  expect_match(data_warnings(rbind(positive, round(colSums(positive))))["totals"], "Row 201")
  expect_match(data_warnings(rbind(colSums(likert), likert))["totals"], "Row 1 ")
  expect_match(data_warnings(rbind(positive, colMeans(positive)))["totals"], "mean")
})

test_that("series that wander are flagged, and their differences are not", {
  expect_named(data_warnings(100 + apply(x, 2L, cumsum)), "serial")
  expect_named(data_warnings(100 + apply(x[1:60, ], 2L, cumsum)), "serial")
  expect_named(data_warnings(EuStockMarkets), "serial")
  expect_length(data_warnings(diff(log(EuStockMarkets))), 0L)
})

test_that("every function that reads data makes the checks", {
  coded <- replace(x, 1:3, 999)
  expect_cgw_warning(cgw_mle(coded, path_abcd), "code")
  expect_cgw_warning(cgw_evidence(coded, "empty"), "code")
  expect_cgw_warning(cgw_compare(coded, c("empty", "complete")), "code")
  expect_cgw_warning(small_fit(coded), "code")
  expect_cgw_warning(small_search(coded), "code")
})

test_that("a grouped tibble is pooled aloud, unless its groups are covariates", {
  skip_if_not_installed("dplyr")
  grouped <- dplyr::group_by(cbind(frame, site = 1:2), site)
  expect_cgw_warning(small_fit(grouped), "groups", "\"site\"")
  expect_length(data_warnings(grouped, covariates = ~site), 0L)
})

test_that("a correlation matrix is not data, whatever its diagonal or its other triangle", {
  r <- cor(x)
  lower <- replace(r, upper.tri(r), NA)
  for (square in list(`diag<-`(r, NA), `diag<-`(r, 0), `diag<-`(r, 0.8), `diag<-`(lower, NA),
                      `diag<-`(t(lower), 1:5), unname(`diag<-`(round(r, 2L), 0)))) {
    expect_cgw_error(small_fit(square, "complete"), "data", "correlation")
  }
  with_p_values <- replace(r, upper.tri(r), 1:10 / 100)
  expect_named(data_warnings(with_p_values), "covariance")
  expect_named(data_warnings(unname(with_p_values)), "covariance")
  expect_named(data_warnings(cbind(mean = 1:5, sd = c(2, 1, 4, 3, 3), r)), "covariance")
  expect_length(data_warnings(x[1:5, ]), 0L)
})

test_that("pairs that are never observed together are named", {
  x[1:100, "a"] <- x[101:200, "b"] <- NA
  expect_cgw_warning(small_fit(x), "unobserved", "a - b")
  expect_cgw_warning(small_search(x), "unobserved", "a - b")
  expect_false("unobserved" %in% names(conditions_of(small_fit(x, "a + b ~~ c"))))
})

test_that("missing values do not hide collinear columns", {
  x[, "e"] <- x[, "c"] + x[, "d"]
  expect_match(data_warnings(replace(x, 401L, NA))["collinear"], "\"e\"")
  wide <- cbind(x, draw_normal(200L, diag(30L), 2L))
  wide[withr::with_seed(1L, runif(length(wide))) < 0.15] <- NA
  expect_lt(sum(complete.cases(wide)), 5L)
  expect_match(data_warnings(wide)["collinear"], "\"e\"")
})

test_that("clean data stay quiet", {
  shapes <- list(
    normal = identity, lognormal = exp, exponential = function(z) qexp(pnorm(z)),
    likert = function(z) 1 + findInterval(z, c(-1, -0.3, 0.3, 1)),
    rare = function(z) 1 + findInterval(z, c(0, 0.8, 1.3, 1.8, 2, 2.2, 2.4, 2.6)),
    counts = function(z) qpois(pnorm(z), 3), percent = function(z) round(100 * pnorm(z))
  )
  for (shape in shapes) for (n in c(25L, 100L, 1000L)) for (seed in 1:8) {
    x <- draw_normal(n, equicorrelated(8L, 0.4), seed)
    x[] <- shape(x)
    expect_identical(data_warnings(x), character())
  }
})

test_that("R's own data sets stay quiet", {
  for (x in list(mtcars, iris[1:4], swiss, trees, attitude, USArrests, USJudgeRatings, state.x77,
                 LifeCycleSavings, quakes, faithful, rock, stackloss, airquality[1:4], cars,
                 infert[c(2L, 3L, 4L, 6L)], attenu[c(2L, 4L, 5L)], randu)) {
    expect_identical(data_warnings(x), character())
  }
})
