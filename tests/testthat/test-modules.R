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

test_that("a count is followed, and the printout shows the modules that the result has", {
  found <- cgw(questionnaire(), seed = 1L)
  table <- cgw_modules(found)
  expect_identical(unname(lengths(split(table$variable, table$module))), rep(4L, 3L))
  expect_identical(table$module, rep(unique(table$module), each = 4L))
  expect_identical(cgw_modules(found, count = 3L), table)
  expect_identical(sort(unique(cgw_modules(found, count = 2L)$module)), 1:2)
  expect_cgw_error(cgw_modules(found, count = 7L), "argument", "from 1 to 6")
  first <- table[table$module == 1L, ]
  expect_output(print(found), paste("M1:", toString(first$variable[order(-abs(first$hub))])))
  scores <- predict(found, type = "scores", interval = TRUE)
  expect_equal(scores$fit[, paste0("M", 1:3)], attr(table, "scores"))
  expect_true(all(scores$lower < scores$fit & scores$fit < scores$upper))
})

test_that("the personality questionnaire has its five scales, and N1 with N2", {
  skip_if_not_installed("psych")
  found <- expect_silent(suppressMessages(cgw(psych::bfi[1:25], seed = 1L)))
  table <- cgw_modules(found)
  expect_identical(table$module, rep(unique(table$module), each = 5L))
  expect_gt(found$inclusion["N1", "N2"], 0.9)
  expect_lt(max(summary(found, "correlation")$rhat), 1.02)
})

test_that("a batch that nobody recorded takes no members, among many variables", {
  planted <- rep(c(1:3, NA), c(50L, 40L, 30L, 120L))
  rows <- withr::with_seed(1L, {
    matrix(rnorm(400L), 100L)[, replace(planted, is.na(planted), 4L)] *
      rep(!is.na(planted), each = 100L) + matrix(rnorm(24000L), 100L) +
      outer(rep(c(-1, 1), 50L), rnorm(240L))
  })
  found <- suppressWarnings(short_search(rows, factors = "auto"), classes = "cgw_warning_blocks")
  expect_gt(mean(paste(cgw_modules(found)$module) == paste(planted)), 0.95)
})

test_that("projections of the draws are those of their whole correlation matrices", {
  found <- short_search(x, factors = 2L)
  weights <- unname(random_data(18L, 3L))
  products <- lapply(asplit(cgw_draws(found, what = "correlation"), 3L), `%*%`, weights)
  expect_equal(project_draws(native_draws(found), weights),
               unname(Reduce(`+`, products)) / length(products))
  labels <- function(own) max.col(abs(own), "first") * (apply(abs(own), 1L, max) > 1)
  expect_equal(project_draws(native_draws(found), weights, rep(1, 18L)),
               t(vapply(products, labels, numeric(18L))), ignore_attr = TRUE)
})

test_that("modules can be stated, alone or beside learned factors, and the others stay", {
  table <- cgw_modules(cgw(x, seed = 1L))
  batch <- withr::with_seed(2L, outer(rnorm(200L), rep(c(-0.7, 0.7), 9L)))
  alone <- cgw(x, table, seed = 1L)
  both <- cgw(x + batch, table, factors = "auto", seed = 1L)
  expect_identical(colnames(coef(both, "loadings")), c("module1", "module2", "F1"))
  loadings <- summary(both, "loadings")
  own <- loadings[loadings$col != "F1", ]
  expect_identical(own$row, letters[1:14])
  expect_lt(max(abs(own$mean - hubs[1:14]) / own$sd), 4)
  expect_gt(abs(cor(predict(both, type = "scores")[, "F1"], batch[, 1L])), 0.9)
  expect_output(print(both), "2 stated: module1, module2\nOther factors: +1 [(]learned")
  expect_cgw_error(coef(both, "reliability"), "argument", "factors = 0")
  for (result in list(alone, both)) {
    expect_identical(result$graph$vertices, colnames(x))
    expect_identical(update(result)$inclusion, result$inclusion)
    fit <- small_fit(result$data$x, result)
    expect_identical(dimnames(coef(fit, "loadings")), dimnames(coef(result, "loadings")))
  }
  expect_identical(suppressWarnings(update(both, factors = 0L, iter = 20L))$factors, 2L)
  expect_true(suppressWarnings(update(both, model = NULL, iter = 20L))$latent$is_auto)
  expect_identical(short_search(x, model = list(f = letters[1:8]), factors = 1L)$graph$vertices,
                   colnames(x))
})

test_that("a result with both kinds keeps them in its syntax, its fits and its updates", {
  rows <- questionnaire()
  both <- short_search(rows, model = list(M1 = letters[1:4], g = letters[5:8]), factors = "auto")
  expect_match(cgw_syntax(both), "F[0-9] =~ [i-l] [+] [i-l] [+] [i-l] [+] [i-l]")
  expect_false(anyDuplicated(colnames(predict(both, type = "scores"))) > 0L)
  fit <- suppressWarnings(small_fit(rows, both, factors = 1L))
  expect_identical(colnames(coef(fit, "loadings")), c("M1", "g", "F1"))
  expect_true(suppressWarnings(update(both, factors = 0L))$latent$has_cross_loadings)
})

test_that("a module of most variables counts beside another, and columns need no names", {
  sizes <- rep(1:2, c(17L, 4L))
  rows <- unname(draw_normal(300L, 0.6 * outer(sizes, sizes, `==`) + diag(0.4, 21L)))
  table <- cgw_modules(short_search(rows, factors = "auto"))
  expect_identical(table$module, sizes)
  expect_identical(short_search(rows, model = table, factors = 1L)$factors, 3L)
})

test_that("two near copies make no module, and hide none", {
  sigma <- as.matrix(Matrix::bdiag(equicorrelated(6L, 0.5), equicorrelated(2L, 0.98),
                                   equicorrelated(4L, 0.25)))
  expect_identical(cgw_modules(cgw(S = sigma, n = 500L, seed = 1L))$module,
                   rep(c(1L, NA, 2L), c(6L, 2L, 4L)))
})

test_that("sets too small for a factor are left out of a stated table", {
  sectors <- data.frame(variable = colnames(x), module = rep(c("big", "pair", NA), c(8L, 2L, 8L)))
  expect_message(found <- suppressWarnings(cgw(x, sectors, factors = 1L, iter = 20L, seed = 1L)),
                 "none is stated for \"pair\"")
  expect_identical(colnames(coef(found, "loadings")), c("big", "F1"))
  expect_cgw_error(cgw(x, sectors[9:18, ]), "syntax", "no module")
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
