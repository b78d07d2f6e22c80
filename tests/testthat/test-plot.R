test_that("every plot draws without complaint, on small, large and empty graphs", {
  withr::local_pdf(NULL)
  wide <- random_data(40L, 60L)
  fits <- list(
    small_fit(random_data(30L, 6L), homogeneous_graph()), small_fit(wide, cbind(1, 2:50)),
    small_fit(graph = diag(4L)), small_fit(wide[, 1L], matrix(0))
  )
  for (fit in fits) for (type in c("graph", "heatmap", "intervals", "trace", "hasse", "check")) {
    expect_silent(plot(fit, type))
  }
  for (type in c("graph", "heatmap")) {
    expect_silent(plot(small_fit(keep_draws = FALSE), type))
  }
  search <- cgw_search(S = yeast$S, n = yeast$n, seed = 1L)
  for (type in c("graph", "inclusion", "trace")) {
    expect_silent(plot(search, type))
  }
  expect_silent(plot(yeast$graph))
  expect_cgw_error(plot(yeast$graph, "hasse"), "not_hasse")
})

test_that("the plots show the fit's own numbers", {
  fit <- yeast_fit()
  correlation <- coef(fit, "correlation")
  edges <- ggplot2::autoplot(fit)$layers[[1L]]$data
  expect_equal(sort(edges$correlation), sort(correlation[yeast$graph$edges]))
  cells <- ggplot2::autoplot(fit, "heatmap")$data
  expect_equal(cells$value, c(replace(correlation, as.matrix(yeast$graph) + diag(8L) == 0, NA)))
  intervals <- ggplot2::autoplot(fit, "intervals", parm = "Rho[GAL4,GAL11]")$data
  expect_equal(c(intervals$lower, intervals$upper), c(confint(fit, 1L, what = "correlation")))
})

test_that("a layout leaves R's generator alone", {
  withr::local_seed(1L)
  before <- .Random.seed
  ggplot2::autoplot(cgw_graph(band_edges(1200L)))
  expect_identical(.Random.seed, before)
})
