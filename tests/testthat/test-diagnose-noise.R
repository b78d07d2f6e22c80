loadings <- cbind(c(0.9, 0.5, -0.7), c(0, 0.8, 0.4))
psi <- matrix(c(0.5, 0.2, 0, 0.2, 0.7, 0, 0, 0, 0.4), 3L)
sigma <- tcrossprod(loadings) + psi
row <- c(2.5, -1, 0.5)

noise_under <- function(rows, ..., count = nrow(rows), is_whitened = FALSE, seed = 1) {
  draw <- c(native_graph(cgw_graph(psi != 0)), list(
    covariance = t(psi[c(1L, 2L, 5L, 9L)]), loadings = t(c(t(loadings))), parameters = list(...)
  ))
  request <- list(rows = rows, count = count, is_whitened = is_whitened, seed = seed)
  native("noise_rows", draw, request, job = new_job(1L, FALSE))
}

expect_mean <- function(draws, expected) {
  found <- batch_means(draws)
  testthat::expect_lt(max(abs(found$mean - expected) / found$se), 4)
}

products <- function(rows) {
  rows[, c(1L, 1L, 1L, 2L, 2L, 3L)] * rows[, c(1:3, 2:3, 3L)]
}

test_that("the noise of a row has its conditional mean and covariance", {
  noise <- noise_under(matrix(row, 8000L, 3L, byrow = TRUE))
  mean <- c(psi %*% solve(sigma, row))
  expect_mean(noise, mean)
  expect_mean(products(centred(noise, mean)), (psi - psi %*% solve(sigma, psi))[c(1:3, 5:6, 9L)])
})

test_that("Student rows leave normal noise", {
  rows <- draw_normal(8000L, sigma) * withr::with_seed(2L, sqrt(3 / rchisq(8000L, 5)))
  white <- noise_under(rows, nu = matrix(5), is_whitened = TRUE)
  expect_mean(cbind(products(white), white^4), c(1, 0, 0, 1, 0, 1, 3, 3, 3))
})

test_that("rows that a covariance matrix stands for have scores too", {
  scatters <- vapply(1:400, function(seed) {
    colSums(products(noise_under(sqrt(50) * chol(sigma), count = 50L, seed = seed)))
  }, numeric(6L))
  expect_mean(t(scatters), 50 * psi[c(1:3, 5:6, 9L)])
})
