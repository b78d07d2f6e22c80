test_that("summaries and diagnostics equal those of the posterior package", {
  skip_if_not_installed("posterior")
  slow <- suppressWarnings(cgw_fit(gene_expression()[, 1:12], band_edges(12L, 2L), iter = 301L,
                                   seed = 1L))
  for (fit in list(yeast_fit(), slow, small_fit())) {
    theirs <- apply(as.array(fit), 3L, function(draws) {
      c(mean(draws), sd(draws), quantile(draws, c(0.1, 0.9)), posterior::rhat(draws),
        suppressWarnings(c(posterior::ess_bulk(draws), posterior::ess_tail(draws))))
    })
    expect_equal(unname(as.matrix(summary(fit, prob = 0.8)[-(1:2)])), unname(t(theirs)))
  }
})

test_that("derived quantities equal dense formulae, draw by draw", {
  x <- random_data(30L, 6L)
  reversed <- cgw_graph(band_edges(6L, 2L), order = c(6L, 1L, 5L, 4L, 2L, 3L))
  for (graph in list(reversed, cycle_edges(6L), homogeneous_graph())) {
    fit <- small_fit(x, graph)
    order <- fit$graph$order
    triangular <- function(sigma, invert) {
      root <- chol(sigma[order, order])
      L <- t(root / diag(root))
      if (invert) L <- -solve(L)
      `diag<-`(L, diag(root)^2)[colnames(x), colnames(x)]
    }
    formulae <- list(
      covariance = identity, correlation = cov2cor, precision = solve,
      cholesky = function(sigma) triangular(sigma, FALSE),
      regression = if (fit$method == "exact") function(sigma) triangular(sigma, TRUE)
    )
    draws <- whole_draws(fit)
    for (what in names(Filter(is.function, formulae))) {
      dense <- lapply(draws, formulae[[what]])
      at <- as.matrix(summary(fit, what)[c("row", "col")])
      expect_equal(unname(as.matrix(fit, what)), t(sapply(dense, `[`, at)))
      expect_equal(coef(fit, what), Reduce(`+`, dense) / 200)
      expect_equal(as.matrix(coef(fit, what, sparse = TRUE)), coef(fit, what))
    }
  }
  expect_cgw_error(summary(small_fit(), "regression"), "not_hasse")
})

test_that("a large sparse fit is transformed without dense matrices", {
  fit <- suppressWarnings(cgw_fit(random_data(10L, 60000L), band_edges(60000L), chains = 1L,
                                  iter = 8L,
                                  warmup = 5L, seed = 1L))
  for (what in c("precision", "cholesky")) {
    expect_identical(dim(as.matrix(fit, what)), c(8L, 119999L))
  }
  expect_true(all(is.finite(log_lik(fit))))
})

test_that("confint, tidy and glance restate the summary", {
  fit <- small_fit()
  table <- summary(fit, prob = 0.9)
  expect_identical(confint(fit, "Sigma[b,a]", 0.9),
                   matrix(c(table$lower[2L], table$upper[2L]), 1L,
                          dimnames = list("Sigma[b,a]", c("5 %", "95 %"))))
  expect_identical(tidy(fit, conf.int = TRUE, conf.level = 0.9)$conf.high, table$upper)
  expect_identical(glance(fit)$max_rhat, max(table$rhat))
  expect_identical(confint(fit, "Sigma[a,b]"), confint(fit, "Sigma[b,a]"))
  expect_cgw_error(confint(fit, "Sigma[a,d]"), "argument", "Sigma[a,d]")
  expect_identical(nrow(summary(small_fit(graph = diag(4L)), "correlation")), 0L)

  mle <- cgw_mle(random_data(30L, 4L), path_abcd)
  expect_identical(tidy(mle)$term, tidy(fit)$term)
  expect_identical(glance(mle)$BIC, BIC(mle))
  search <- cgw_search(random_data(30L, 4L), seed = 1L)
  expect_identical(glance(search)$edges, sum(tidy(search)$probability > 0.5))
})
