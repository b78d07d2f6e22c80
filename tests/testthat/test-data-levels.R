latent <- draw_normal(400L, equicorrelated(4L, 0.5))
codes <- as.data.frame(array(1L + findInterval(latent, c(-1.2, -0.4, 0.4, 1.2)), dim(latent),
                             dimnames(latent)))
labelled <- function(words, ...) {
  as.data.frame(lapply(codes, function(code) ordered(words[code], ...)))
}

test_that("levels out of order are noticed by their words, or by the data in any language", {
  english <- c("Never", "Rarely", "Sometimes", "Often", "Always")
  expect_match(data_warnings(labelled(english)[1:25, ])[["levels"]], "Never < Rarely < Sometimes")
  finnish <- c("ei koskaan", "harvoin", "joskus", "usein", "aina")
  expect_match(data_warnings(labelled(finnish))[["levels"]], "as in the alphabet")
  expect_match(data_warnings(transform(codes, a = c(2, 5, 3, 1, 4)[a]), ordinal = TRUE)[["levels"]],
               "\"a\"")
  for (words in list(english, finnish, rev(english), LETTERS[1:5])) {
    expect_length(data_warnings(labelled(words, levels = words)), 0L)
  }
})

test_that("real questionnaires pass", {
  skip_if_not_installed("psych")
  for (rows in list(1:2800, 1:100, 1001:1400)) {
    expect_length(data_warnings(psych::bfi[rows, 1:25], ordinal = TRUE), 0L)
  }
})

test_that("numbers sorted as text, blank levels and text of two values are mended", {
  estimate <- function(x, ...) coef(small_fit(x, "complete", ...))
  expect_identical(estimate(labelled(c("1", "2", "5", "10", "20"))),
                   estimate(codes, ordinal = TRUE))
  gappy <- transform(codes, a = ordered(replace(a, 1:40, NA)))
  expect_identical(estimate(transform(gappy, a = addNA(a))), estimate(gappy))
  expect_identical(estimate(transform(codes, a = ifelse(a > 3L, "yes", "no")), ordinal = "a"),
                   estimate(transform(codes, a = a > 3L)))
  expect_cgw_error(estimate(transform(codes, a = letters[a]), ordinal = "a"), "ordinal",
                   "low to high")
  expect_match(data_warnings(labelled(c(1:4, "Prefer not to say")))[["code"]], "Prefer not")
})

test_that("a number in new data is the level of that name", {
  fit <- small_fit(transform(codes, a = factor(as.integer(a > 3L))), "complete")
  new <- data.frame(a = 0:1, b = NA, c = NA, d = NA)
  expect_identical(predict(fit, new), predict(fit, transform(new, a = factor(a))))
  expect_cgw_error(predict(fit, transform(new, a = 1:2)), "category", "\"2\"")
})

test_that("a covariate that separates an item is named", {
  site <- rep(c("p", "q", "r", "s"), 100L)
  x <- data.frame(latent, site, dose = latent[, "b"])
  expect_match(data_warnings(transform(x[-6L], a = a > 0 & site != "s"), ~site)[["separation"]],
               "\"site\" separates the categories of \"a\"")
  expect_match(data_warnings(transform(x[-5L], b = b > 0), ~dose)[["separation"]], "dose")
  expect_length(data_warnings(transform(x[-6L], a = a > 0), ~site), 0L)
})
