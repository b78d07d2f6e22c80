index_names <- c("rmsea", "cfi", "srmr")
indices_of <- function(fit) unlist(glance(fit)[c(index_names, "ppp")])
stated_fit <- function(x, ...) small_fit(x, NULL, model = three_traits, ...)

test_that("fit indices are those of lavaan, and a poor fit is reported", {
  skip_if_not_installed("lavaan")
  x <- lavaan::HolzingerSwineford1939[paste0("x", 1:9)]
  model <- "visual =~ x1 + x2 + x3; textual =~ x4 + x5 + x6; speed =~ x7 + x8 + x9"
  expected <- c(lavaan::fitMeasures(lavaan::cfa(model, x), index_names))
  expect_cgw_warning(fit <- cgw_fit(x, model = model, seed = 1L), "misfit", "RMSEA is 0.09")
  expect_lt(max(abs(indices_of(fit)[1:3] - expected)), 0.005)
  expect_output(print(fit), "RMSEA 0.09.*predictive p < 0.01")
  x[1L, 1L] <- NA
  gap <- suppressMessages(suppressWarnings(cgw_fit(x, model = model, seed = 1L)))
  expect_lt(max(abs(indices_of(gap)[1:3] - expected)), 0.01)

  graph <- "x1 ~~ x2 + x3 + x4; x2 ~~ x3; x4 ~~ x5"
  x <- x[-1L, 1:5]
  expected <- c(lavaan::fitMeasures(lavaan::sem(graph, x), index_names))
  expect_equal(unlist(glance(cgw_mle(x, graph))[index_names]), expected, tolerance = 1e-4)
  expect_lt(max(abs(indices_of(quietly(cgw_fit(x, graph, seed = 1L)))[1:3] - expected)), 0.02)
})

test_that("the predictive p-value is that of simulated data", {
  x <- draw_normal(40L, scale_four)
  fit <- small_fit(x)
  deviance <- function(sigma, rows) {
    ratio <- solve(sigma, cov(rows))
    39 * (sum(diag(ratio)) - log(det(ratio)) - 4)
  }
  withr::local_seed(1L)
  is_worse <- vapply(rep(whole_draws(fit), 20L), function(sigma) {
    deviance(sigma, matrix(rnorm(160L), 40L) %*% chol(sigma)) > deviance(sigma, x)
  }, NA)
  # Both sides have the error of a share: of 4,000 and of 1,000 replicates.
  expect_lt(abs(glance(fit)$ppp - mean(is_worse)), 4 * sqrt(0.25 / 4000 + 0.25 / 1000))
})

test_that("with latent values the indices are near those of the complete rows", {
  x <- questionnaire(1500L)
  expected <- indices_of(stated_fit(x))
  id <- rep_len(1:150, 1500L)
  clustered <- stated_fit(x + questionnaire(150L, 2L)[id, ], cluster = id)
  fits <- list(
    stated_fit(replace(x, withr::with_seed(1L, runif(length(x))) < 0.2, NA)),
    stated_fit(array(findInterval(x, -1:1), dim(x), dimnames(x)), ordinal = TRUE),
    stated_fit(x / withr::with_seed(1L, sqrt(rchisq(1500L, 5))), family = "student"), clustered
  )
  for (fit in fits) {
    expect_lt(max(abs(indices_of(fit) - expected)), 0.02)
  }
  expect_output(print(fits[[2L]]), "the latent correlations")
  expect_identical(is.na(indices_of(cgw_level(clustered, "between"))),
                   c(rmsea = TRUE, cfi = TRUE, srmr = FALSE, ppp = TRUE))
  stored <- clustered
  stored$saturated <- stored$between$saturated <- NULL
  expect_equal(glance(cgw_level(stored, "between")), glance(cgw_level(clustered, "between")))
})

test_that("a search is judged with what it added, and says so", {
  x <- questionnaire(1000L)
  found <- short_search(x, model = three_traits)
  expect_lt(glance(found)$rmsea, glance(stated_fit(x))$rmsea / 2)
  expect_output(print(found), "all that the search added")
  expect_null(glance(small_search())$rmsea)
})

test_that("indices that do not exist are missing, and the printout says why", {
  reasons <- list("is saturated" = small_fit(graph = "complete"),
                  "more rows than variables" = small_fit(random_data(4L, 4L)))
  for (reason in names(reasons)) {
    expect_true(all(is.na(indices_of(reasons[[reason]]))))
    expect_output(print(reasons[[reason]]), reason)
  }
  x <- random_data(300L, 4L)
  expect_equal(indices_of(small_fit(x, keep_draws = FALSE)),
               replace(indices_of(small_fit(x)), "ppp", NA), tolerance = 0.05)
  expect_equal(indices_of(small_fit(replace(x, 1L, NA), keep_draws = FALSE)),
               replace(indices_of(small_fit(x)), "ppp", NA), tolerance = 0.05)
})
