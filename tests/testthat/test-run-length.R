test_that("a default run grows until it is precise, whatever the threads", {
  x <- questionnaire(60L)
  found <- cgw(x, seed = 1L, threads = 1L)
  expect_gt(found$starts, 2L)
  expect_identical(dim(found$sizes), c(found$iter, 4L))
  expect_identical(cgw(x, seed = 1L, threads = 2L), found)
  expect_identical(update(found)$inclusion, found$inclusion)
})

test_that("a given length is kept", {
  found <- short_search(factors = "auto", iter = 30L)
  expect_identical(unclass(found)[c("iter", "warmup", "starts")],
                   list(iter = 30L, warmup = 100L, starts = 1L))
})

test_that("a fit that mixes slowly thins more, and keeps its 1,000 draws", {
  fit <- suppressWarnings(cgw_fit(gene_expression()[, 1:30], band_edges(30L, 2L), seed = 1L))
  expect_gt(fit$thin, 1L)
  expect_identical(dim(as.array(fit))[1:2], c(1000L, 4L))
})
