x <- questionnaire()

test_that("correlated residuals and a cross-loading are told apart", {
  found <- cgw(questionnaire(600L, cross = 0.35), three_traits, seed = 1L)
  expect_identical(as.data.frame(found$graph)[1:2],
                   data.frame(from = c("a", "c"), to = c("b", "g")))
  table <- summary(found, "loadings")
  expect_identical(sum(table$probability > 0.5), 13L)
  expect_output(print(found), "F =~ l")
  expect_identical(unclass(cgw_syntax(found)), paste(
    "F =~ a + b + c + d + l", "G =~ e + f + g + h", "H =~ i + j + k + l", "a ~~ b", "c ~~ g",
    sep = "\n"
  ))
})

test_that("loadings, correlations, reliability and scores are those of lavaan", {
  skip_if_not_installed("lavaan")
  model <- paste(three_traits, "a ~~ b; c ~~ g", sep = "\n")
  fit <- cgw_fit(x, factors = model, seed = 1L)
  peer <- lavaan::cfa(cgw_syntax(fit), as.data.frame(x), std.lv = TRUE)
  standard <- lavaan::lavInspect(peer, "std")
  expect_lt(max(abs(coef(fit, "loadings", standardized = TRUE) - standard$lambda)), 0.03)
  expect_lt(max(abs(coef(fit, "factor_correlation") - standard$psi)), 0.03)
  raw <- lavaan::lavInspect(peer, "est")
  omega <- sum(raw$lambda[1:4, 1L])^2 / (sum(raw$lambda[1:4, 1L])^2 + sum(raw$theta[1:4, 1:4]))
  expect_lt(abs(coef(fit, "reliability")[["F"]] - omega), 0.02)
  scores <- predict(fit, x[1:100, ], type = "scores", interval = TRUE, seed = 1L)
  expect_lt(max(abs(scores$fit - lavaan::lavPredict(peer)[1:100, ])), 0.1)
  solved <- standard$psi %*% t(raw$lambda)
  sd <- sqrt(diag(standard$psi - solved %*% solve(lavaan::fitted(peer)$cov, t(solved))))
  expect_lt(max(abs(colMeans(scores$upper - scores$lower) / (3.92 * sd) - 1)), 0.08)
})

test_that("every form of a model gives the same result, on the columns that it names", {
  fit <- function(x, factors) coef(small_fit(x, NULL, factors = factors), "loadings")
  expected <- fit(x[, 1:8], "F =~ a + b + c + d\nG =~ e + f + g + h")
  pattern <- matrix(rep(c(1, 0, 0, 1), each = 4L), 8L, dimnames = list(letters[1:8], c("F", "G")))
  expect_identical(fit(x, pattern), expected)
  expect_identical(fit(data.frame(id = "r", x), list(F = letters[1:4], G = letters[5:8])), expected)
  expect_identical(fit(x, c("F =~ A + b + # wrapped", "c", "F =~ d", "G=~e+f+g+h; F ~~ G")),
                   expected)
  expect_identical(expected != 0, pattern == 1)
})

test_that("a factor has the sign of its first indicator, and works with every other part", {
  x[, "a"] <- -x[, "a"]
  rows <- data.frame(replace(round(x[1:150, ]), 1:5, NA), site = rep(c("p", "q"), 75L))
  found <- short_search(rows, factors = three_traits, ordinal = letters[1:4], covariates = ~site,
                        family = "student")
  expect_identical(sign(coef(found, "loadings")[1:4, "F"]), c(a = 1, b = -1, c = -1, d = -1))
  expect_gt(coef(found, "reliability")[["F"]], 0.5)
  expect_identical(suppressWarnings(small_fit(rows, found))$latent$pattern > 0,
                   found_pattern(found) > 0)
  from_matrix <- short_search(NULL, factors = three_traits, S = cov(x), n = 400L,
                              cross_loadings = FALSE)
  expect_identical(sum(coef(from_matrix, "loadings") != 0), 12L)
})

test_that("models that are not identified are refused by name", {
  expect_cgw_error(cgw(x, "F =~ a + b + z"), "names", "z")
  expect_cgw_error(cgw(x, "F =~ a + b + c; G =~ d"), "identification", "fewer than two")
  for (model in c("F =~ a + b", "F =~ a + b + c; a ~~ b", "F =~ a + b + c; G =~ a + b + c")) {
    expect_cgw_error(cgw(x, model), "identification", "\"F\"")
  }
})

test_that("an oblique rotation of learned factors finds the traits and keeps their covariance", {
  skip_if_not_installed("GPArotation")
  fit <- suppressWarnings(small_fit(x, "a ~~ b; c ~~ g; d ~~ d; e ~~ e; f ~~ f; h ~~ h",
                                    factors = 2L))
  plain <- coef(fit, "loadings", standardized = TRUE)
  oblique <- coef(fit, "loadings", standardized = TRUE, rotation = "oblimin")
  correlation <- attr(oblique, "factor_correlation")
  expect_equal(oblique %*% correlation %*% t(oblique), tcrossprod(plain))
  expect_lt(abs(correlation[1L, 2L] - 0.4), 0.15)
})

test_that("scores and predictions keep the numbers of the rows when some are left out", {
  x[c(3L, 10L), ] <- NA
  x[5L, 1L] <- NA
  fit <- small_fit(x, NULL, model = three_traits, na = "omit")
  numbers <- as.character(setdiff(1:400, c(3L, 5L, 10L)))
  expect_identical(rownames(predict(fit, type = "scores")), numbers)
  expect_identical(rownames(residuals(fit)), numbers)
  other <- small_fit(replace(questionnaire(seed = 2L), 1L, NA), NULL, model = three_traits,
                     na = "omit")
  expect_silent(cgw_contrast(fit, other))
})
