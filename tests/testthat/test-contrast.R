two_groups <- function(sizes, second, seed) {
  first <- kronecker(diag(3L), equicorrelated(2L, 0.25))
  data.frame(rbind(draw_normal(sizes[[1L]], first, seed),
                   draw_normal(sizes[[2L]], replace(first, cbind(2:3, 3:2), second), seed + 100L)),
             site = rep(c("large", "small"), sizes))
}

grouped <- function(x, ..., group = "site") {
  suppressWarnings(quietly(cgw(x, ..., group = group, iter = 100L, warmup = 100L, chains = 2L,
                               seed = 1L)), classes = "cgw_warning_convergence")
}

test_that("groups of one population are not told apart, and a real difference is found", {
  same <- lapply(1:10, function(seed) cgw_contrast(grouped(two_groups(c(1000L, 60L), 0, seed))))
  expect_lte(sum(vapply(same, function(table) sum(table$lower > 0 | table$upper < 0), 0)), 1)
  expect_lt(mean(vapply(same, attr, 0, "any_difference")), 0.4)
  table <- cgw_contrast(grouped(two_groups(c(800L, 150L), 0.6, 1L)))
  expect_identical(unlist(table[1L, c("row", "col", "group_a", "group_b")], use.names = FALSE),
                   c("c", "b", "large", "small"))
  expect_true(table$lower[[1L]] < -0.6 && table$upper[[1L]] > -0.6 && table$upper[[1L]] < 0)
  expect_gt(attr(table, "any_difference"), 0.99)
  expect_output(print(table), "large less small.*differs at all")
  expect_identical(ggplot2::autoplot(table)$labels$subtitle, "large less small")
})

test_that("the probability of one gap is its Bayes factor times the prior", {
  found <- differing(0.5, 0.03, 1)
  prior <- 0.5 * integrate(function(share) share * dbeta(share, 1, 9), 0.1, 1)$value / 0.9^9
  odds <- prior / (1 - prior) * dnorm(0.5, 0, sqrt(0.19)) / dnorm(0.5, 0, sqrt(0.03))
  expect_equal(found$probability, odds / (1 + odds), tolerance = 0.02)
  expect_equal(found$any, found$probability)
})

test_that("groups work as a vector, in threes, with covariates and with latent values", {
  x <- two_groups(c(200L, 200L), 0.6, 1L)
  expect_identical(cgw_contrast(grouped(x, group = x$site)), cgw_contrast(grouped(x)))
  expect_identical(nrow(cgw_contrast(grouped(x[1:6], group = rep_len(1:3, 400L)))), 45L)
  x[c("age", "b")] <- list(sin(1:400), replace(findInterval(x$b, -1:1), 1:9, NA))
  table <- cgw_contrast(grouped(x, covariates = ~age, ordinal = "b"))
  expect_identical(table$row[table$probability > 0.5], "c")
  expect_cgw_error(grouped(x, group = rep(1L, 400L)), "argument", "two groups")
  expect_cgw_error(cgw_contrast(small_fit()), "argument", "group")
})

test_that("means and loadings are contrasted", {
  x <- questionnaire(800L)
  x[401:800, "l"] <- 1 + withr::with_seed(2L, rnorm(400L))
  found <- grouped(x, three_traits, group = rep(c("p", "q"), each = 400L))
  means <- cgw_contrast(found, "mean")
  expect_equal(means$difference[match(letters[1:12], means$row)],
               unname(colMeans(x[1:400, ]) - colMeans(x[401:800, ])), tolerance = 0.05)
  loadings <- cgw_contrast(found, "loadings")
  expect_identical(loadings$row[loadings$lower > 0.3], "l")
})

test_that("two results that differ for other reasons are reported", {
  x <- data.frame(random_data(200L, 4L), row.names = paste0("s", 1:200))
  a <- short_search(x[1:100, ])
  reasons <- list("shrunk unequally" = short_search(x[101:130, ]),
                  "share the rows" = short_search(x[51:150, ]),
                  "different factors" = short_search(x[101:200, ], factors = 1L),
                  "different covariates" = short_search(x[101:200, ], covariates = sin(1:100)))
  for (reason in names(reasons)) {
    expect_cgw_warning(cgw_contrast(a, reasons[[reason]]), "contrast", reason)
  }
  expect_silent(cgw_contrast(a, short_search(x[101:200, ])))
  fits <- lapply(list(c("no", "yes"), c("yes", "no")), function(levels) {
    small_fit(data.frame(a = factor(ifelse(x$a > 0, "yes", "no"), levels), x[-1L]))
  })
  expect_cgw_warning(cgw_contrast(fits[[1L]], fits[[2L]]), "contrast", "levels of \"a\"")
})

test_that("a numeric or named group holds through updates and new data", {
  x <- transform(two_groups(c(40L, 50L), 0, 1L), site = rep_len(c(3, 5, 9), 90L))
  rownames(x) <- paste0("s", 1:90)
  found <- grouped(x)
  again <- function(...) suppressWarnings(quietly(update(found, ...)))
  expect_identical(coef(again(x = x), "coefficients"), coef(found, "coefficients"))
  expect_identical(nrow(cgw_contrast(again(covariates = sin(1:90)))), 45L)
  expect_identical(again(model = "f =~ a + b + c")$group, "site")
  expect_identical(log_lik(found, x), log_lik(found))
  named <- rev(stats::setNames(x$site, rownames(x)))
  expect_identical(coef(grouped(x[1:6], group = named)), coef(found))
})

test_that("skewed data do not make random groups differ", {
  x <- exp(draw_normal(600L, equicorrelated(6L, 0.6)))
  chances <- vapply(1:10, function(seed) {
    group <- withr::with_seed(seed, sample(rep(1:2, 300L)))
    attr(cgw_contrast(suppressWarnings(grouped(x, group = group))), "any_difference")
  }, 0)
  expect_lt(max(chances), 0.9)
})

test_that("one missing value changes neither the model nor the answer", {
  x <- transform(two_groups(c(150L, 150L), 0, 1L), z = sin(1:300))
  x[1:2] <- x[1:2] + 3 * x$z * (x$site == "small")
  tables <- lapply(list(x, replace(x, cbind(1L, 5L), NA)), function(x) {
    table <- cgw_contrast(grouped(x, covariates = ~ site:z))
    table[order(table$row, table$col), ]
  })
  expect_lt(attr(tables[[2L]], "any_difference"), 0.5)
  expect_lt(max(abs(tables[[1L]]$probability - tables[[2L]]$probability)), 0.02)
})

test_that("a difference of means has the interval of Welch's test", {
  x <- two_groups(c(400L, 30L), 0, 1L)
  x[401:430, 1:6] <- 4 * x[401:430, 1:6]
  table <- cgw_contrast(quietly(suppressWarnings(cgw(x, group = "site", seed = 1L))), "mean")
  welch <- vapply(table$row, function(name) t.test(x[[name]] ~ x$site)$conf.int, c(0, 0))
  expect_lt(max(abs(rbind(table$lower, table$upper) - welch)) / mean(diff(welch)), 0.08)
})

test_that("many groups that are alike show no difference, and one that differs does", {
  x <- two_groups(c(570L, 30L), 0, 1L)[1:6]
  group <- rep(1:20, each = 30L)
  alike <- cgw_contrast(grouped(x, group = group))
  chances <- vapply(1:10, function(seed) {
    attr(cgw_contrast(grouped(x, group = withr::with_seed(seed, sample(group)))), "any_difference")
  }, 0)
  expect_lt(mean(chances), attr(alike, "any_prior") + 2 * sd(chances) / sqrt(10))
  expect_lte(max(alike$probability), attr(alike, "any_difference") + 1e-12)
  expect_output(print(alike), "and 2,830 more rows")
  x$c[571:600] <- x$b[571:600] + 0.2 * x$c[571:600]
  expect_gt(attr(cgw_contrast(grouped(x, group = group)), "any_difference"), 0.99)
})

test_that("groups within clusters give paired comparisons", {
  x <- clustered_data(rep(2L, 60L), 0.04 * diag(3L), equicorrelated(3L, 0.5))
  x$site <- c("after", "before")
  x$a <- x$a + 0.2 * (x$site == "after")
  found <- grouped(x, cluster = "id")
  table <- cgw_contrast(found, "mean")
  paired <- t.test(x$a[x$site == "after"], x$a[x$site == "before"], paired = TRUE)$conf.int
  expect_lt(max(abs(unlist(table[table$row == "a", c("lower", "upper")]) - paired)), 0.03)
  expect_lt(attr(cgw_contrast(found), "any_difference"), 0.5)
  expect_cgw_error(cgw_contrast(grouped(x, covariates = ~id)), "covariates", "`cluster`")
})

test_that("the prior probability of any difference is that of the help page", {
  expect_identical(round(c(prior_of_any(1L), prior_of_any(15L)), 2L), c(0.09, 0.33))
})

test_that("with one row for each occasion, whole rows are compared as dependent correlations", {
  shared <- draw_normal(2000L, equicorrelated(2L, 0.5), 1L)
  rows <- list(a = 2 * shared + draw_normal(2000L, equicorrelated(2L, 0.8), 2L),
               b = 2 * shared + draw_normal(2000L, diag(2L), 3L))
  x <- data.frame(do.call(rbind, rows), id = 1:2000, site = rep(c("p", "q"), each = 2000L))
  table <- cgw_contrast(grouped(x, cluster = "id"))
  gap <- function(at) cor(rows$a[at, ])[1L, 2L] - cor(rows$b[at, ])[1L, 2L]
  resampled <- withr::with_seed(1L, replicate(1000L, gap(sample(2000L, replace = TRUE))))
  expect_equal(table$difference, gap(1:2000), tolerance = 0.02)
  expect_equal(table$upper - table$lower, 2 * qnorm(0.975) * sd(resampled), tolerance = 0.1)
  expect_output(print(table), "whole rows")
})

test_that("with several rows for each occasion, a change of variance is none of correlation", {
  x <- clustered_data(rep(4L, 1000L), 1e-9 * diag(2L), 4 * diag(2L))
  x$site <- c("p", "q")
  x[1:2] <- x[1:2] + draw_normal(4000L, equicorrelated(2L, 0.5), 5L) * c(1, 3)
  for (table in list(x, replace(x, cbind(1:3, 1L), NA))) {
    found <- cgw_contrast(grouped(table, cluster = "id"))
    expect_lt(found$probability, 0.2)
    expect_lt(max(abs(c(found$a, found$b) - 0.5)), 0.05)
  }
  expect_output(print(found), "within clusters")
})
