x <- random_data(40L, 4L)
frame <- as.data.frame(x)

test_that("user-missing values and ranges are missing", {
  skip_if_not_installed("haven")
  expected <- small_fit(replace(x, 41:43, NA))$draws
  coded <- replace(frame$b, 1:3, c(-99, 97, 98))
  frame$b <- haven::labelled_spss(coded, na_values = -99, na_range = c(90, 100))
  expect_identical(small_fit(frame)$draws, expected)
  frame$b <- haven::labelled(replace(coded, 1:3, haven::tagged_na("a")), c(Often = 1))
  expect_identical(small_fit(frame)$draws, expected)
  frame$b <- haven::labelled(rep(c(1, 2, 3, 4, 5), 8L), c(Never = 1, "Don't know" = 5))
  expect_cgw_warning(small_fit(frame), "code", "Don't know")
})

test_that("64-bit integers are numbers", {
  skip_if_not_installed("bit64")
  whole <- round(100 * x)
  expected <- small_fit(whole)$draws
  frame[] <- lapply(asplit(whole, 2L), function(column) bit64::as.integer64(c(column)))
  expect_identical(small_fit(frame)$draws, expected)
  long <- bit64::as.integer64(c(whole))
  attributes(long) <- c(attributes(long), attributes(whole))
  expect_identical(small_fit(long)$draws, expected)
})

test_that("Bioconductor's containers have genes as variables, and lend their annotations", {
  skip_if_not_installed("SummarizedExperiment")
  rownames(x) <- paste0("s", 1:40)
  samples <- data.frame(batch = gl(2L, 20L), row.names = rownames(x))
  expected <- coef(small_fit(x, covariates = samples))
  set <- Biobase::ExpressionSet(t(x), Biobase::AnnotatedDataFrame(samples))
  experiment <- SummarizedExperiment::SummarizedExperiment(list(values = t(x)), colData = samples)
  expect_identical(coef(small_fit(set, covariates = ~batch)), expected)
  expect_identical(coef(small_fit(experiment, covariates = ~batch)), expected)
})

test_that("notation from papers and spreadsheets is named", {
  S <- format(round(cor(x), 2L))
  for (case in list(c("\u22120.16", "minus"), c("(0.16)", "parentheses"), c(".16**", "stars"))) {
    expect_cgw_error(cgw_mle(S = replace(S, 2L, case[[1L]]), n = 40L, graph = path_abcd), "data",
                     case[[2L]])
    expect_cgw_error(small_fit(replace(frame, "b", c(case[[1L]], 2:40))), "data", case[[2L]])
  }
  expect_cgw_error(small_fit(read.csv(text = "sep=;\na;b\n1;2\n3;5")), "data", "skip = 1")
  expect_cgw_error(cgw_graph(read.csv(text = "sep=,\nfrom,to\na,b")), "data", "skip = 1")
  expect_message(cgw_mle(x, read.csv(text = "from,to")), "header and no rows")
})

test_that("the way out for an indefinite matrix works", {
  S <- matrix(c(1, 0.9, -0.5, 0.9, 1, 0.6, -0.5, 0.6, 1), 3L)
  expect_cgw_error(cgw_fit(S = S, n = 50L, graph = "complete"), "indefinite", "nearPD")
  nearest <- Matrix::nearPD(S, keepDiag = TRUE)$mat
  expect_equal(coef(cgw_fit(S = nearest, n = 5000L, graph = "complete", seed = 1L)),
               as.matrix(nearest), tolerance = 0.01, ignore_attr = TRUE)
})

test_that("a result passed as data gets advice", {
  fit <- small_fit()
  expect_cgw_error(cgw_fit(fit, path_abcd), "data", "update")
  expect_cgw_error(cgw_compare(fit, fit), "data", "loo")
  expect_cgw_error(cgw_compare(list(fit, fit)), "data", "loo")
})
