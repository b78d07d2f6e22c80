x <- questionnaire()
loadings_of <- function(model, ...) coef(small_fit(x, NULL, model = model, ...), "loadings")

test_that("pasted text reads as clean text does", {
  expected <- loadings_of("fit =~ a + b + c; G =~ e + f + g; a ~~ e")
  pasted <- c(
    "\ufefffit =~ a + b\r\n\u00a0\u00a0fit =~ c\rG =~ e + f + g\u2028a ~~ e",
    "\ufb01t =\u02dc a + b + c; G =\u223c e + f\u200b + g; a \u02dc\u02dc e",
    "\u00ef\u00bb\u00bff\u00adit =~ NA\u2217a\u2009+ b + c; G \uff1d\uff5e e + f + g; a ~~ e",
    "fit =~ NA*a + b + c; G =~ NA * e + f + g; a ~~ e; fit ~~ 1*fit; G ~~ 1.0*G; fit ~~ NA*G"
  )
  for (text in pasted) {
    expect_identical(loadings_of(text), expected)
  }
  expect_identical(cgw_graph("\ufeffa \u02dc\u02dc b\u00a0+ c"), cgw_graph("a ~~ b + c"))
})

test_that("each unsupported part of the syntax is refused for its own reason", {
  reasons <- c(
    "F ~ e" = "a regression", "G =~ 1*e + f" = "a fixed value", "d := a" = "a defined",
    "a ~ 1" = "an intercept", "a ~ 0*1" = "an intercept", "a | t1" = "a threshold",
    "G <~ e + f" = "a formative", "G =~ F + e" = "both a factor", "G =~" = "form",
    "F ~~ e" = "a factor to a residual", "G =~ l*e + l*f" = "a label", "F ~~ 2*F" = "a fixed value",
    "a ~~ 0.3*b" = "a fixed value", "G =~ start(1)*e + f" = "a starting",
    "l1 == l2" = "a constraint", "a ~*~ a" = "a scale factor",
    "G =~ 0.5?e + f" = "a starting", "G =~ c(1, NA)*e + f" = "each group", "level: 1" = "a block",
    "m <- 'G =~ e + f" = "R code", "efa(\"b\")*G =~ e + f" = "a function of lavaan",
    "G =~ e + f H =~ g + h" = "a line of its own", "a ~~ b; b ~~ 0*a" = "both free and fixed"
  )
  for (line in names(reasons)) {
    expect_cgw_error(cgw(x, c("F =~ a + b + c", line)), "syntax", reasons[[line]])
  }
})

test_that("a factor that is named like a column is refused where it could be either", {
  scored <- cbind(x, F = rowMeans(x[, 1:4]), G = rowMeans(x[, 5:8]), H = rowMeans(x[, 9:12]))
  expect_cgw_error(cgw(scored, c(three_traits, "top =~ F + G + H")), "syntax", "rename the factor")
  expect_cgw_warning(loadings_of("f =~ a + b + c; G =~ e + f + g"), "names", "it is the column")
  expect_identical(colnames(loadings_of(list(a = c("a", "b", "c")))), "a")
  skip_if_not_installed("lavaan")
  peer <- lavaan::cfa(cgw_syntax(small_fit(scored, NULL, model = three_traits)), scored)
  expect_length(lavaan::lavNames(peer, "lv"), 3L)
})

test_that("a model that lavaan has fitted reads as its syntax does", {
  skip_if_not_installed("lavaan")
  model <- paste(three_traits, "; a ~~ b")
  peer <- function(model, ...) lavaan::cfa(model, as.data.frame(x), ...)
  expected <- loadings_of(model)
  expect_identical(loadings_of(peer(model, meanstructure = TRUE)), expected)
  expect_identical(loadings_of(lavaan::parTable(peer(model, std.lv = TRUE))), expected)
  expect_identical(loadings_of(peer(model, orthogonal = TRUE)),
                   loadings_of(model, orthogonal = TRUE))
  expect_identical(loadings_of(peer(model), orthogonal = TRUE),
                   loadings_of(model, orthogonal = TRUE))
  expect_cgw_error(cgw(x, lavaan::parameterEstimates(peer(model))), "syntax", "model itself")
  expect_cgw_error(cgw(x, peer("F =~ a + b + c + d; F ~~ 1*F")), "syntax", "1*a")
  expect_cgw_error(cgw(x, peer("F =~ a + l*b + l*c + d")), "syntax", "equal")
  expect_cgw_error(cgw(x, peer("F =~ a + 1*b + c + d")), "syntax", "1*b")
  expect_cgw_error(cgw(x, peer("F =~ a + b + c; F ~ e")), "syntax", "a regression")
  expect_cgw_error(cgw(x, lavaan::cfa(model, data.frame(x, s = 1:2), group = "s")), "syntax",
                   "several groups")
  items <- data.frame(1 * (x[, 1:4] > 0))
  ordered <- lavaan::cfa("F =~ a + b + c + d", items, ordered = TRUE)
  expect_cgw_warning(cgw_fit(items, model = ordered, iter = 50L, seed = 1L), "ordinal", "\"a\"")
})

test_that("factors are uncorrelated where the model says so, also after an update", {
  is_free <- function(fit) (coef(fit, "factor_correlation") != 0)[cbind(c(1, 1, 2), c(2, 3, 3))]
  fit <- small_fit(x, NULL, model = c(three_traits, "G ~~ 0*F + 0*H"))
  expect_identical(is_free(fit), c(FALSE, TRUE, FALSE))
  expect_identical(quietly(update(fit))$pattern_draws, fit$pattern_draws)
  expect_identical(loadings_of(c(three_traits, "F ~~ H"), orthogonal = TRUE), coef(fit, "loadings"))
  expect_identical(loadings_of(cgw_syntax(fit)), coef(fit, "loadings"))
  expect_identical(is_free(quietly(update(fit, model = three_traits))), rep(TRUE, 3L))
  found <- short_search(x, model = c(three_traits, "a ~~ 0*b"), orthogonal = TRUE)
  expect_identical(found$inclusion["a", "b"], 0)
  expect_identical(is_free(suppressWarnings(small_fit(x, found))), rep(FALSE, 3L))
  expect_cgw_error(cgw(x, c(three_traits, "F ~~ 0*GG")), "names", "GG")
  expect_cgw_error(cgw(x, c(three_traits, "F ~~ 0*G")), "syntax", "both are correlated with \"H\"")
  expect_cgw_error(cgw_fit(x, "a ~~ b", model = c(three_traits, "a ~~ 0*b")), "graph", "at 0")
})

test_that("a bifactor model has lavaan's loadings, and hierarchical omega", {
  skip_if_not_installed("lavaan")
  general <- rep(c(0.7, 0.5, 0.6, 0.4), 3L)
  truth <- cbind(kronecker(diag(3L), c(0.3, 0.6, 0.4, 0.5)), general)
  rows <- draw_normal(2000L, `diag<-`(tcrossprod(truth), 1))
  model <- c(three_traits, paste("all =~", paste(letters[1:12], collapse = " + ")))
  expect_cgw_error(cgw_fit(rows, model = model), "identification", "orthogonal = TRUE")
  fit <- cgw_fit(rows, model = model, orthogonal = TRUE, seed = 1L)
  peer <- lavaan::lavInspect(lavaan::cfa(cgw_syntax(fit), rows, std.lv = TRUE), "est")
  expect_lt(max(abs(coef(fit, "loadings") - peer$lambda)), 0.02)
  shares <- colSums(peer$lambda)^2 / (sum(colSums(peer$lambda)^2) + sum(peer$theta))
  expect_equal(coef(fit, "reliability")[["all"]], shares[["all"]], tolerance = 0.01)
  expect_equal(coef(fit, "total_reliability")[["all"]], sum(shares), tolerance = 0.01)
})
