sigma <- kronecker(diag(6L), equicorrelated(8L, 0.5))

test_that("shrunk blocks are reported, and the advice gives them their accuracy back", {
  x <- `colnames<-`(draw_normal(70L, sigma), paste0("v", 1:48))
  expect_cgw_warning(found <- cgw(x, seed = 1L), "blocks", "cgw_modules(result), factors")
  stated <- expect_silent(cgw(x, cgw_modules(found), factors = "auto", seed = 1L))
  error <- function(result) sum((coef(result, "correlation") - sigma)^2)
  expect_lt(error(stated), 0.5 * error(found))
})

test_that("blocks that many rows pin down, and real scales, pass in silence", {
  expect_silent(cgw(draw_normal(600L, sigma), seed = 1L))
  expect_silent(cgw(S = Harman74.cor$cov, n = 145L, seed = 1L))
})
