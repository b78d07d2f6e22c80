x <- random_data(60L, 4L)
loo_of <- function(...) suppressWarnings(loo::loo(small_fit(...)))

test_that("comparisons object to other variables, rows or scales", {
  skip_if_not_installed("loo")
  base <- loo_of(x)
  expect_silent(loo::loo_compare(base, loo_of(x[, 4:1], "complete")))
  others <- list(loo_of(x, path_abcd[1:2, ]), loo_of(random_data(60L, 4L, 2L)), loo_of(2 * x))
  for (other in others) {
    expect_warning(loo::loo_compare(base, other), "same y")
  }
})

test_that("several fits are compared, and rows that were not fitted are refused", {
  skip_if_not_installed("loo")
  sparse <- small_fit(x)
  found <- suppressWarnings(loo::loo(sparse, full = small_fit(x, "complete")))
  expect_s3_class(found, "compare.loo")
  expect_setequal(c(rownames(found), as.data.frame(found)[["model"]], "1", "2"),
                  c("sparse", "full", "1", "2"))
  expect_cgw_error(loo::loo(sparse, newdata = x + 1), "argument", "newdata")
  from_matrix <- quietly(cgw_fit(S = cov(x), n = 60L, graph = path_abcd, seed = 1L))
  expect_s3_class(loo::loo(from_matrix, newdata = x, mean = colMeans(x)), "loo")
  expect_cgw_error(loo::loo(from_matrix, newdata = 2 * x, mean = colMeans(x)), "argument")
})

test_that("other packages' methods can call NextMethod()", {
  skip_if_not_installed("rstantools")
  home <- asNamespace("rstantools")
  for (name in c("log_lik", "posterior_predict")) {
    registerS3method(name, "cgw_test_child", function(object, ...) c("child", NextMethod()), home)
    registerS3method(name, "cgw_test_parent", function(object, ..., extra) c("parent", extra), home)
    object <- structure(list(), class = c("cgw_test_child", "cgw_test_parent"))
    expect_identical(get(name)(object, extra = "!"), c("child", "parent", "!"))
  }
  expect_cgw_error(log_lik(lm(mpg ~ wt, mtcars)), "argument")
})

test_that("the noise of simulated likelihoods is taken out", {
  withr::local_seed(1L)
  exact <- matrix(rnorm(4e5, -5, 0.3), 4000L)
  noisy <- function() exact + rnorm(4e5, -0.02, 0.2)
  score <- function(values) -sum(log(colMeans(exp(-values))))
  # Each row's score has a standard error of 0.003, and the bias to remove is 0.04.
  expect_lt(score(noisy()) - score(exact), -3)
  expect_lt(abs(score(without_simulation_noise(noisy(), noisy())) - score(exact)), 0.12)
})
