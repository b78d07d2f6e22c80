test_that("the check is the correlation test of each missing edge", {
  x <- random_data(80L, 4L)
  found <- cgw_check(small_fit(x), fdr = 0.999)
  expect_setequal(paste(found$row, found$col), c("c a", "d a", "d b"))
  tests <- Map(function(row, col) cor.test(x[, row], x[, col]), found$row, found$col)
  expect_equal(found$p_value, unname(sapply(tests, `[[`, "p.value")))
  expect_equal(found$p_adjusted, p.adjust(found$p_value, "BH"))
})

test_that("its tail probability is that of data simulated from the fit", {
  fit <- small_fit(random_data(15L, 4L))
  found <- cgw_check(fit, fdr = 0.999)[2L, ]
  simulated <- sapply(simulate(fit, 4000L, seed = 1L), function(x) cor(x)[found$row, found$col])
  expect_gt(binom.test(sum(abs(simulated) > abs(found$correlation)), 4000L, found$p_value)$p.value,
            0.001)
})

test_that("values missing at random neither frame a true graph nor hide a false one", {
  x <- withr::with_seed(1L, matrix(rnorm(3000L), 1000L))
  x[, 3L] <- x[, 1L] + x[, 2L] + x[, 3L] / 2
  x[x[, 3L] > 0, 1L] <- NA
  expect_lt(cor.test(x[, 1L], x[, 2L])$p.value, 1e-10)
  expect_identical(nrow(cgw_check(small_fit(x, cbind(1:2, 3), thin = 5L))), 0L)
  expect_identical(nrow(cgw_check(small_fit(x, cbind(1, 2:3), thin = 5L))), 1L)
})
