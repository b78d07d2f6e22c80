formula <- cbind(Sepal.Length, Sepal.Width, Petal.Length) ~ Species + log(Petal.Width)
reference <- lm(formula, iris)
covariates <- ~ Species + log(Petal.Width)

test_that("exact draws agree with lm()", {
  fit <- cgw_fit(iris, "complete", U = 0, delta = -2, covariates = covariates, seed = 1L)
  expect_identical(fit$method, "exact")
  expect_equal(coef(fit, "coefficients"), coef(reference))
  expect_equal(fitted(fit), fitted(reference), ignore_attr = TRUE)
  expect_equal(residuals(fit), residuals(reference), ignore_attr = TRUE)
  expect_equal(coef(fit, "mean"), colMeans(iris[1:3]))
  # The posterior is inverse Wishart with 146 degrees of freedom, and its mean has the divisor 142.
  table <- summary(fit)
  expected <- (crossprod(residuals(reference)) / 142)[lower.tri(diag(3L), TRUE)]
  expect_lt(max(abs(table$mean - expected) / table$sd * sqrt(4000)), 4)
  sd <- summary(fit, "coefficients")$sd
  expect_lt(max(abs(sd / sqrt(diag(vcov(reference)) * 146 / 142) - 1)), 4 / sqrt(2 * 4000))
})

test_that("maximum likelihood and the evidence are those of the residuals", {
  estimate <- cgw_mle(iris, "complete", covariates = covariates)
  expect_equal(coef(estimate), crossprod(residuals(reference)) / 150)
  expect_identical(attr(logLik(estimate), "df"), 18L)
  single <- cgw_mle(iris[c(1L, 4:5)], "empty", covariates = covariates)
  expect_equal(c(logLik(single)), c(logLik(lm(Sepal.Length ~ Species + log(Petal.Width), iris))))
  S <- crossprod(residuals(reference)) / 146
  expect_equal(cgw_evidence(iris, "complete", covariates = covariates),
               cgw_evidence(S = S, n = 147L, graph = "complete"))
})

test_that("a table, a matrix and a formula give the same fit", {
  x <- cbind(as.data.frame(random_data(30L, 4L)), age = sqrt(1:30))
  expected <- small_fit(x, covariates = ~age)$draws
  expect_identical(small_fit(x[1:4], covariates = x["age"])$draws, expected)
  expect_identical(small_fit(x, "a + c ~~ b; c ~~ d", covariates = cbind(age = x$age))$draws,
                   expected)
  expect_equal(small_fit(x, covariates = ~ I(1e6 * age) + I(-age))$draws, expected)
})

test_that("predictions use the new rows' covariates", {
  fit <- quietly(cgw_fit(iris, "empty", covariates = covariates, seed = 1L))
  new <- data.frame(Species = c("virginica", "setosa"), Petal.Width = c(2, 0.3))
  expect_equal(predict(fit, cbind(new, Sepal.Length = NA, Sepal.Width = NA, Petal.Length = NA)),
               predict(reference, new), ignore_attr = TRUE)
  sets <- posterior_predict(fit, new, ndraws = 4000L, seed = 1L)
  expect_lt(max(abs(colMeans(sets) - predict(reference, new)) / apply(sets, 2:3, sd)),
            4 / sqrt(4000))
  expect_cgw_error(predict(fit, iris[1:3]), "covariates", "Species")
  expect_cgw_error(simulate(fit, newdata = replace(new, 1L, "rose")), "covariates", "rose")
})

test_that("covariates that cannot work are refused with the reason", {
  fit <- function(x = iris, ...) small_fit(x, "complete", ...)
  expect_cgw_error(fit(covariates = ~batch), "covariates", "\"batch\"")
  expect_cgw_error(fit(covariates = Sepal.Length ~ Species), "covariates", "one-sided")
  expect_cgw_error(fit(covariates = iris[1:9, 5L, drop = FALSE]), "covariates", "a row for each")
  expect_cgw_error(fit(iris[1:4], covariates = paste0("s", 1:150)), "covariates", "identify")
  expect_cgw_error(fit(iris[1:4], covariates = 2 * iris[[1L]]), "covariates", "determine")
  gappy <- replace(iris, cbind(1L, 5L), NA)
  expect_cgw_error(fit(gappy, covariates = ~Species), "missing", "\"Species\"")
  expect_identical(nobs(fit(gappy, covariates = ~Species, na = "omit")), 149L)
  expect_cgw_error(fit(replace(iris, cbind(1:50, 1L), NA), covariates = ~Species), "covariates",
                   "whole level")
  expect_cgw_error(cgw_fit(S = diag(2L), n = 9L, graph = "empty", covariates = ~a), "argument")
})

test_that("a learned graph remembers its covariates", {
  found <- small_search(iris, covariates = ~Species)
  expect_identical(small_fit(iris, found)$data$df, 147L)
  expect_cgw_warning(small_fit(iris, cgw_select(found, fdr = 0.05)), "covariates", "\"Species\"")
  expect_cgw_warning(cgw_mle(iris, found), "covariates")
  expect_cgw_warning(cgw_compare(iris, list(found, "complete"), seed = 1L), "covariates")
})
