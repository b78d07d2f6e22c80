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
