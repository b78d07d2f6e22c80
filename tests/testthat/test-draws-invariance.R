# The second group's factor has the mean 0.5 and the standard deviation 0.7.
two_samples <- function(loading = 0, intercept = 0, n = 1000L, seed = 1L) {
  loadings <- c(0.7 - loading, rep(0.7, 4L))
  second <- draw_normal(n, 0.49 * tcrossprod(loadings) + diag(0.51, 5L), seed + 100L)
  rbind(draw_normal(n, equicorrelated(5L, 0.49), seed),
        second + rep(0.5 * loadings + c(0, intercept, 0, 0, 0), each = n))
}

one_scale <- "F =~ a + b + c + d + e"

by_halves <- function(x, ..., group = rep(c("p", "q"), each = nrow(x) / 2L)) {
  short_search(x, model = one_scale, group = group, ...)
}

differing_items <- function(table, by = 0) {
  sort(unique(table$row[table$lower > by | table$upper < -by]))
}

expect_factor <- function(table, mean = 0.5, sd = 0.7) {
  # Four standard errors, which are a quarter of the interval each.
  testthat::expect_true(all(abs(table$b - c(mean = mean, sd = sd)[table$col]) <
                              table$upper - table$lower))
}

test_that("a factor's own mean and spread are not taken for differences of its items", {
  flagged <- vapply(1:10, function(seed) {
    found <- by_halves(two_samples(n = 500L, seed = seed))
    expect_factor(cgw_contrast(found, "factors"))
    length(c(differing_items(cgw_contrast(found, "loadings")),
             differing_items(cgw_contrast(found, "intercepts"))))
  }, 0)
  expect_lte(sum(flagged), 10)
})

test_that("where the items agree, a factor's spread is the mean of their ratios", {
  found <- by_halves(two_samples())
  fits <- lapply(found$group_fits, function(fit) log(fit$loadings[, , 1L]))
  ratios <- exp(rowMeans(fits$q[1000:1, ] - fits$p))
  table <- cgw_contrast(found, "factors")
  expect_equal(unlist(table[table$col == "sd", c("upper", "lower")]),
               1 - quantile(ratios, c(0.025, 0.975)), tolerance = 0.03, ignore_attr = TRUE)
})

test_that("the items that differ are found, in groups and in two results", {
  x <- two_samples(loading = 0.3, intercept = 0.4)
  halves <- list(small_fit(x[1:1000, ], NULL, model = one_scale),
                 small_fit(x[-(1:1000), 5:1], NULL, model = one_scale))
  for (sides in list(list(by_halves(x)), halves)) {
    contrast <- function(what) suppressWarnings(do.call(cgw_contrast, c(sides, what = what)))
    loadings <- contrast("loadings")
    expect_identical(differing_items(loadings, 0.05), "a")
    expect_lt(abs(loadings$difference[loadings$row == "a"] - 0.3), 0.12)
    intercepts <- contrast("intercepts")
    expect_lt(abs(intercepts$difference[intercepts$row == "b"] + 0.4), 0.12)
    expect_factor(contrast("factors"))
  }
  withr::local_pdf(NULL)
  expect_silent(plot(intercepts))
  expect_silent(plot(contrast("factors")))
})

test_that("ordered items are compared by their thresholds, at the same covariates", {
  x <- two_samples(intercept = 0.5)
  age <- sin(1:2000) + rep(0:1, each = 1000L)
  x[, "c"] <- x[, "c"] + 0.6 * (age - 0.5)
  x[] <- findInterval(x, c(-1, 0, 1))
  x[1:1000, "e"] <- pmax(x[1:1000, "e"], 1)
  found <- by_halves(replace(x, 1:50, NA), ordinal = TRUE, covariates = age)
  table <- cgw_contrast(found, "intercepts")
  expect_identical(differing_items(table, 0.1), "b")
  expect_setequal(table$col[table$row == "e"], c("2", "3"))
  expect_length(differing_items(cgw_contrast(found, "loadings"), 0.05), 0L)
  expect_factor(cgw_contrast(found, "factors"))
})

test_that("a factor's mean allows for paired rows, and for clusters in groups", {
  first <- draw_normal(300L, equicorrelated(5L, 0.49))
  x <- rbind(first, 0.95 * first + 0.31 * draw_normal(300L, equicorrelated(5L, 0.49), 2L) + 0.14)
  width <- function(found) {
    with(cgw_contrast(found, "factors"), (upper - lower)[col == "mean"])
  }
  paired <- by_halves(x, cluster = rep(1:300, 2L))
  expect_factor(cgw_contrast(paired, "factors"), 0.2, 1)
  expect_lt(width(paired), width(suppressWarnings(by_halves(x))) / 2)
  id <- rep(1:40, each = 15L)
  x <- two_samples(n = 300L) + draw_normal(40L, equicorrelated(5L, 0.7), 3L)[id, ]
  expect_gt(width(by_halves(x, cluster = id)), 2 * width(suppressWarnings(by_halves(x))))
})

test_that("between Holzinger and Swineford's schools, the intercepts of x3 and x7 differ", {
  skip_if_not_installed("lavaan")
  model <- "visual =~ x1 + x2 + x3; textual =~ x4 + x5 + x6; speed =~ x7 + x8 + x9"
  found <- quietly(cgw(lavaan::HolzingerSwineford1939, model, group = "school", seed = 1L))
  expect_identical(differing_items(cgw_contrast(found, "intercepts")), c("x3", "x7"))
  peer <- lavaan::cfa(model, lavaan::HolzingerSwineford1939, group = "school",
                      group.equal = c("loadings", "intercepts"), group.partial = c("x3~1", "x7~1"))
  table <- cgw_contrast(found, "factors")
  expect_equal(table$difference[table$row == "textual" & table$col == "mean"],
               lavaan::lavInspect(peer, "std.lv")$`Grant-White`$alpha[[2L]], tolerance = 0.1)
})

test_that("factors are matched by name, in any order", {
  models <- c("F =~ a + b + c + d", "G =~ e + f + g + h")
  first <- small_fit(questionnaire(), NULL, model = models)
  second <- small_fit(questionnaire(seed = 2L), NULL, model = rev(models))
  expect_silent(table <- cgw_contrast(first, second, "loadings"))
  expect_identical(table$col, ifelse(table$row < "e", "F", "G"))
  expect_lt(max(abs(table$difference)), 0.2)
})

test_that("what cannot be compared is refused for its reason", {
  x <- two_samples(n = 50L)
  from_matrix <- small_fit(NULL, NULL, model = one_scale, S = cov(x), n = 100L)
  fit <- small_fit(x, NULL, model = one_scale)
  expect_cgw_error(cgw_contrast(fit, from_matrix, "intercepts"), "argument", "means")
  expect_identical(cgw_contrast(fit, from_matrix, "factors")$col, "sd")
  adjusted <- small_fit(x, NULL, model = one_scale, covariates = sin(1:100))
  expect_cgw_warning(cgw_contrast(adjusted, adjusted, "factors"), "contrast", "its own average")
  standard <- small_fit(scale(x), NULL, model = one_scale)
  expect_cgw_warning(cgw_contrast(standard, standard, "loadings"), "contrast", "standardised")
  expect_cgw_error(suppressWarnings(cgw_contrast(
    fit, small_fit(x, NULL, model = sub("F", "G", one_scale)), "loadings"
  )), "argument", "no factor of the same name")
  expect_cgw_error(cgw_contrast(short_search(x, group = rep(1:2, 50L)), "factors"), "argument",
                   "measurement model")
  few <- suppressWarnings(by_halves(x, cluster = rep(1:4, each = 25L)))
  expect_cgw_error(cgw_contrast(few, "loadings"), "data", "at least 3 clusters")
})
