test_that("the check is the correlation test of each missing edge", {
  x <- replace(random_data(80L, 4L), c(1:5, 170:180), NA)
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
