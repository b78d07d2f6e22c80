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

test_that("plots of latent parts, contrasts and estimates draw without complaint", {
  withr::local_pdf(NULL)
  found <- mixed_model(small_search)
  for (type in c("graph", "heatmap", "loadings", "inclusion", "intervals", "trace", "check",
                 "predictive")) {
    expect_silent(plot(found, type, group = c(1, 1, 2, 2, NA, 2), title = "{Title}"))
  }
  estimate <- cgw_mle(S = yeast$S, n = yeast$n, graph = yeast$graph)
  for (type in c("graph", "heatmap", "intervals", "check", "predictive")) {
    expect_silent(plot(estimate, type))
  }
  contrast <- cgw_contrast(small_fit(), small_fit(random_data(30L, 4L, 2L), "complete"))
  expect_silent(plot(contrast[1:2, ]))
  expect_silent(plot(contrast, "heatmap"))
  skip_if_not_installed("bayesplot")
  expect_s3_class(bayesplot::pp_check(found), "ggplot")
  expect_s3_class(bayesplot::pp_check(found, "bars", variable = "d"), "ggplot")
})

test_that("layouts, groups and labels are honoured, and labels hide the edges behind them", {
  graph <- cgw_graph(path_abcd)
  places <- cbind(c(d = 4, c = 3, b = 2, a = 1), 0)
  plot <- ggplot2::autoplot(graph, layout = places, labels = c(b = "Bee"))
  labels <- ggplot2::layer_data(plot, 3L)
  expect_equal(labels[c("x", "label")], data.frame(x = 1:4, label = c("a", "Bee", "c", "d")),
               ignore_attr = TRUE)
  expect_identical(unique(labels$fill), "white")
  for (layout in c("force", "circle", "groups")) {
    plot <- ggplot2::autoplot(graph, layout = layout, group = list(one = c("a", "d")))
    expect_identical(as.character(plot$data$group), c("one", "Other", "Other", "one"))
  }
  expect_cgw_error(plot(graph, layout = "groups"), "argument", "group")
})

test_that("a heat map puts clusters together, and a dense graph keeps its strongest edges", {
  block <- rep(1:3, 8L)
  fit <- small_fit(draw_normal(200L, 0.7 * outer(block, block, "==") + diag(0.3, 24L)), "complete")
  shown <- order(ggplot2::autoplot(fit, "heatmap")$data$y[1:24])
  expect_identical(sum(diff(block[shown]) != 0L), 2L)
  edges <- ggplot2::autoplot(fit)$layers[[1L]]$data
  expect_identical(nrow(edges), 72L)
  expect_identical(block[edges$from], block[edges$to])
})

test_that("with factors the default plot shows the model, and captions say what is there", {
  stated <- short_search(questionnaire(), factors = three_traits)
  expect_setequal(ggplot2::autoplot(stated)$data$label, c(letters[1:12], "F", "G", "H"))
  rows <- draw_normal(80L, kronecker(diag(4L), equicorrelated(10L, 0.6)))
  blocks <- suppressWarnings(short_search(rows, factors = "auto"), classes = "cgw_warning_blocks")
  modules <- ggplot2::autoplot(blocks)
  expect_identical(as.vector(table(modules$data$group)), c(rep(10L, 4L), 0L))
  expect_no_match(modules$labels$caption, "Lines|Dashed")
  expect_match(ggplot2::autoplot(blocks, "graph")$labels$subtitle, "No edges")
  withr::local_pdf(NULL)
  expect_identical(nrow(plot(blocks, what = "correlation",
                             min_correlation = 0.35)$layers[[1L]]$data), 180L)
  expect_silent(plot(stated))
  expect_silent(plot(blocks))
})

test_that("a path diagram shows every estimate, each in a place of its own", {
  withr::local_pdf(NULL)
  fit <- small_fit(questionnaire(), "a ~~ b + e; c ~~ g; d ~~ h", model = three_traits)
  tags <- utils::tail(ggplot2::autoplot(fit)$layers, 1L)[[1L]]$data
  loadings <- coef(fit, "loadings", standardized = TRUE)
  expect_setequal(tags$value, c(loadings[loadings != 0], edge_correlations(fit),
                                coef(fit, "factor_correlation")[cbind(c(1, 1, 2), c(2, 3, 3))]))
  expect_true(all(dist(tags$x) > 4 | dist(tags$y) > 0.35))
  bifactor <- c(three_traits, paste("all =~", paste(letters[1:12], collapse = " + ")))
  others <- suppressWarnings(list(
    small_fit(questionnaire(), NULL, model = bifactor, orthogonal = TRUE),
    small_fit(questionnaire(), "l ~~ l", model = "F =~ a + b + c"),
    small_search(questionnaire(), model = "F =~ a + b + c", factors = "auto"),
    small_fit(withr::with_seed(1L, matrix(rnorm(4000L), 1000L)), "empty", factors = 1L)
  ))
  for (result in c(list(fit), others)) {
    expect_silent(plot(result))
  }
})

test_that("variables in no module are grey", {
  colours <- grDevices::col2rgb(group_colours(factor(c("M1", "M2", "None"))))
  expect_identical(apply(colours, 2L, sd) == 0, c(M1 = FALSE, M2 = FALSE, None = TRUE))
})
