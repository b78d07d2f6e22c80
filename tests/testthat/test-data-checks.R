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
                 infert[c(2L, 3L, 4L, 6L)], randu)) {
    expect_identical(data_warnings(x), character())
  }
})

test_that("several findings are one warning, which has the class of each", {
  table <- cbind(replace(replace(frame, cbind(1:3, 1L), 999), cbind(7L, 2L), 40), id = 1:200,
                 age = replace(30 + x[, 1L]^2, 1:4, -99))
  estimate <- function() cgw_mle(table, "empty", covariates = ~age)
  expect_length(capture_warnings(estimate()), 1L)
  report <- expect_warning(estimate(), "4 things")
  expect_identical(vapply(report$findings, `[[`, "", "class"),
                   c("code", "outlier", "identifier", "code"))
  expect_s3_class(report, "cgw_warning_outlier")
  rest <- expect_warning(suppressWarnings(estimate(), classes = "cgw_warning_code"), "2 things")
  expect_false(inherits(rest, "cgw_warning_code"))
})

test_that("a name is never read as a template", {
  colnames(x)[[1L]] <- "{stop('no')} %s"
  expect_match(data_warnings(replace(x, 1:3, 999))[["code"]], "{stop('no')} %s", fixed = TRUE)
})

test_that("new rows are judged beside the fitted ones", {
  table <- cbind(frame, age = 30 + x[, 1L]^2)
  fit <- cgw_mle(table, "complete", covariates = ~age)
  new <- replace(table[1:2, ], "a", NA)
  expect_silent(predict(fit, new))
  expect_cgw_warning(predict(fit, replace(new, cbind(2L, 2L), -999)), "code", "-999 in \"b\"")
  expect_cgw_warning(predict(fit, replace(new, cbind(1L, 6L), -99)), "code", "-99 in \"age\"")
  expect_cgw_warning(predict(fit, replace(new, cbind(2L, 3L), 50)), "outlier", "50 in row 2")
  from_matrix <- cgw_mle(S = cov(x), n = 200L, graph = "complete")
  expect_cgw_warning(predict(from_matrix, c(NA, 0, 999, 0, 0), mean = 0), "code", "999")
  coded <- suppressWarnings(cgw_mle(replace(x, 1:3, 999), "complete"))
  expect_silent(predict(coded, new))
})

test_that("the layout of a table that cannot be read is still reported", {
  table <- data.frame(name = letters[1:5], mean = 1:5, sd = c(2, 1, 4, 3, 3), cor(x))
  expect_warning(expect_cgw_error(cgw(table), "data", "text"), class = "cgw_warning_covariance")
})

test_that("every class of warning is on the help page", {
  page <- tools::Rd_db("cgw")[["cgw_warnings.Rd"]]
  skip_if(is.null(page), "The help pages are not installed.")
  code <- unlist(lapply(source_files(), readLines, encoding = "UTF-8"))
  raised <- sub(".*warn_cgw[(]\"(\\w+)\".*", "\\1", grep("warn_cgw[(]\"", code, value = TRUE))
  text <- paste(as.character(page), collapse = "")
  listed <- regmatches(text, gregexpr("(?<=\\\\cr\\s{4}\\\\code[{])\\w+", text, perl = TRUE))[[1L]]
  expect_setequal(listed, c(raised, vapply(data_checks(), `[[`, "", "class", USE.NAMES = FALSE)))
})

test_that("covariates of any kind pass through the checks, with or without names", {
  age <- 30 + x[, 1L]^2
  expect_identical(dim(coef(cgw_mle(unname(x), "complete", covariates = ~age))), c(5L, 5L))
  cars <- mtcars[c("mpg", "wt", "cyl")]
  fit <- cgw_mle(cars, "complete", covariates = ~ factor(cyl))
  expect_identical(predict(fit, transform(cars, cyl = factor(cyl))), predict(fit, cars))
})
