# The collapsed row update against the plain sweep, which shares none of its steps.

x <- draw_normal(40L, 0.3 + kronecker(diag(2L), equicorrelated(3L, 0.5)))
stated <- list(f = letters[1:3], g = letters[4:6])
cycle <- cgw_graph("a ~~ b + d; c ~~ b + d", vertices = letters[1:6])
path <- cgw_graph("a ~~ d; d ~~ b; b ~~ e", vertices = letters[1:6])
models <- list(
  "a search" = list(cgw_search, factors = "auto"),
  "a search with a flat prior" = list(cgw_search, factors = 1L, prior = "flat"),
  "a search with cross-loadings" = list(cgw_search, model = stated),
  "a search with both kinds" = list(cgw_search, model = stated, factors = "auto"),
  "a path, with a shape for each vertex" = list(cgw_fit, graph = path, factors = 2L, U = 0.5,
                                                alpha = c(6, 9, 7, 12, 8, 6)),
  "a cycle" = list(cgw_fit, graph = cycle, factors = 1L),
  "a path with both kinds" = list(cgw_fit, graph = path, model = stated, factors = 1L)
)

for (name in names(models)) {
  test_that(paste("both sweeps give one posterior on", name), {
    draws <- lapply(c(FALSE, TRUE), function(is_collapsed) {
      withr::local_options(cgw.internal.collapsed = is_collapsed)
      maker <- models[[name]][[1L]]
      iter <- if (identical(maker, cgw_search)) 20000L else 2000L
      result <- quietly(suppressWarnings(do.call(
        maker, c(list(x), models[[name]][-1L], iter = iter, thin = 10L, seed = 1L)
      )))
      expect_identical(result$model$factors$is_collapsed, is_collapsed)
      residual <- matrix(cgw_draws(result, what = "residual"), 36L)[lower.tri(diag(6L), TRUE), ]
      cbind(as.matrix(result), t(residual[rowMeans(residual != 0) > 0, ]))
    })
    expect_lt(largest_gap(draws[[1L]], draws[[2L]]), 4.5)
  })
}

test_that("with many rows the collapsed update makes chains agree that the plain sweep does not", {
  skip_if_not_installed("psych")
  rows <- na.omit(psych::bfi[1:25])
  error <- function(is_collapsed) {
    withr::local_options(cgw.internal.collapsed = is_collapsed)
    glance(suppressWarnings(cgw(rows, iter = 1000L, seed = 1L)))$mcse_edge
  }
  expect_lt(error(TRUE), 0.5 * error(FALSE))
})
