module <- rep(c(1L, 2L, NA), c(8L, 6L, 4L))
hubs <- c(seq(0.85, 0.55, length.out = 8L), -0.7, rep(0.7, 5L), numeric(4L))
scores <- withr::with_seed(1L, matrix(rnorm(600L), 200L))
x <- draw_normal(200L, diag(1 - hubs^2), 2L) +
  scores[, replace(module, is.na(module), 3L)] * rep(hubs, each = 200L)

test_that("planted modules are found, with their hubs and scores", {
  table <- cgw_modules(cgw(x, seed = 1L))
  expect_identical(table$variable, colnames(x))
  expect_identical(table$module, module)
  expect_gt(min(table$probability), 0.8)
  expect_lt(max(abs(table$hub - hubs), na.rm = TRUE), 3 / sqrt(200))
  expect_gt(min(diag(cor(attr(table, "scores"), scores[, 1:2]))), 0.85)
})

test_that("noise and a general factor have no modules, and other models are refused", {
  for (correlation in c(0, 0.5)) {
    found <- cgw(draw_normal(100L, equicorrelated(10L, correlation)), seed = 1L)
    expect_true(all(is.na(cgw_modules(found)$module)))
  }
  expect_identical(cgw_modules(cgw(x[, 1:3], seed = 1L))$module, rep(NA_integer_, 3L))
  expect_cgw_error(cgw_modules(small_fit()), "argument", "cgw(x)")
})

test_that("networks carry their estimates and modules", {
  found <- short_search(x, factors = "auto", iter = 300L)
  network <- cgw_select(found, what = "correlation", min_correlation = 0.3)
  edges <- as.data.frame(network)
  expect_equal(edges$correlation, coef(found, "correlation")[cbind(edges$from, edges$to)])
  expect_equal(unlist(edges[1L, c("lower", "upper")]), confint(found, "Rho[a,b]")[1L, ],
               ignore_attr = TRUE)
  expect_identical(edges$from_module, edges$to_module)
  graph <- igraph::as.igraph(network)
  expect_identical(igraph::vertex_attr(graph, "module"), cgw_modules(found)$module)
  expect_identical(igraph::edge_attr(graph, "probability"), edges$probability)
})

test_that("noise has no correlated variables", {
  found <- short_search(draw_normal(100L, diag(12L)), factors = "auto", iter = 300L)
  expect_message(network <- cgw_select(found, fdr = 0.1, what = "correlation"), "above 0.1")
  expect_identical(nrow(network$edges), 0L)
})
