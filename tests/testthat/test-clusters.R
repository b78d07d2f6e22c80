within <- replace(diag(4L), cbind(1:2, 2:1), 0.6)
between <- replace(diag(c(1, 2, 0.5, 1)), cbind(c(1L, 4L), c(4L, 1L)), -0.7)
visits <- clustered_data(rep(1:4, 8L), within, between)
visits$time <- sin(seq_len(nrow(visits)))

two_levels <- function(x = visits[1:5], graph = "complete", ...) {
  suppressWarnings(small_fit(x, graph, cluster = "id", ...), classes = "cgw_warning_convergence")
}

# The mean and covariance of all values of some rows of one cluster, row by row, in one draw.
cluster_moments <- function(fit, time, draw) {
  ones <- matrix(1, length(time), length(time))
  list(mean = c(t(cbind(1, time) %*% cgw_draws(fit, what = "coefficients")[, , draw])),
       sigma = kronecker(diag(length(time)), cgw_draws(fit)[, , draw]) +
         kronecker(ones, cgw_draws(cgw_level(fit, "between"))[, , draw]))
}

test_that("both levels agree with lavaan's maximum likelihood", {
  skip_if_not_installed("lavaan")
  x <- lavaan::Demo.twolevel[c("y1", "y2", "y4", "cluster")]
  pairs <- "y1 ~~ y2 + y4\ny2 ~~ y4\n"
  peer <- lavaan::sem(paste0("level: 1\n", pairs, "level: 2\n", pairs), x, cluster = "cluster")
  implied <- lavaan::lavInspect(peer, "cor.ov")
  fit <- quietly(cgw_fit(x, "complete", cluster = "cluster", seed = 1L))
  expect_lt(max(abs(coef(fit, "correlation") - implied[[1L]])), 0.01)
  expect_lt(max(abs(coef(cgw_level(fit, "between"), "correlation") - implied[[2L]])), 0.05)
  expect_lt(max(abs(summary(fit, "icc")$mean - lavaan::lavInspect(peer, "icc"))), 0.01)
})

test_that("a search puts each edge at its own level", {
  found <- quietly(cgw(clustered_data(rep(3L, 150L), within, between), cluster = "id",
                       factors = 0L, seed = 1L))
  expect_identical(found$inclusion["a", c("b", "d")] > 0.5, c(b = TRUE, d = FALSE))
  expect_identical(cgw_level(found, "between")$inclusion["a", c("b", "d")] > 0.5,
                   c(b = FALSE, d = TRUE))
  expect_output(print(found), "within clusters.*150 by id.*Between clusters.*Intraclass")
})

test_that("each level can have its own graph and factors", {
  fit <- two_levels(graph = list(within = path_abcd, between = "empty"),
                    factors = list(within = 0L, between = 1L))
  expect_identical(coef(fit)[["a", "d"]], 0)
  expect_identical(dim(coef(cgw_level(fit, "between"), "loadings")), c(4L, 1L))
  expect_identical(coef(suppressWarnings(quietly(update(fit)))), coef(fit))
})

test_that("the density of a cluster is that of all its values together", {
  gappy <- replace(visits, cbind(c(2L, 5L, 5L, 9L), c(1L, 2L, 3L, 4L)), NA)
  fit <- two_levels(gappy, covariates = ~time)
  densities <- log_lik(fit)
  expect_identical(colnames(densities), unique(visits$id))
  for (id in c("p1", "p2", "p3", "p4")) {
    own <- gappy[gappy$id == id, ]
    values <- c(t(own[1:4]))
    seen <- !is.na(values)
    joint <- cluster_moments(fit, own$time, 7L)
    expected <- log_normal_density(values[seen], joint$mean[seen], joint$sigma[seen, seen])
    expect_equal(densities[[7L, id]], unname(expected))
  }
})

test_that("a prediction uses the other rows of a known cluster, and of a new one", {
  fit <- two_levels(visits, covariates = ~time)
  new <- data.frame(a = c(NA, NA, 2, NA), b = c(1, NA, 0, 1), c = 0, d = -1,
                    id = c("p3", "new", "new", NA), time = 0.5)
  found <- predict(fit, new)
  expected <- function(rows) {
    values <- c(t(rows[1:4]))
    gap <- is.na(values)
    each <- vapply(1:200, function(draw) {
      joint <- cluster_moments(fit, rows$time, draw)
      joint$mean[gap] + c(joint$sigma[gap, !gap] %*%
                            solve(joint$sigma[!gap, !gap], (values - joint$mean)[!gap]))
    }, values[gap])
    rowMeans(rbind(each))
  }
  expect_equal(found[[1L, "a"]], unname(expected(rbind(visits[visits$id == "p3", ], new[1L, ]))))
  expect_equal(unname(unlist(found[2L, c("a", "b")])), expected(new[2:3, ]))
  expect_equal(found[[4L, "a"]], unname(expected(new[4L, ])))
  expect_cgw_error(predict(fit, new[-5L]), "cluster", "\"id\"")
})

test_that("fitted values hold the clusters' effects, which are shrunk", {
  x <- clustered_data(rep(c(1L, 30L), 10L), within, between)
  fit <- two_levels(x)
  effects <- as.matrix(predict(cgw_level(fit, "between")))
  expect_equal(fitted(fit), sweep(effects[x$id, ], 2L, coef(fit, "mean"), "+"), tolerance = 0.01,
               ignore_attr = TRUE)
  apart <- rowsum(as.matrix(residuals(fit)), x$id, reorder = FALSE) / rep(c(1, 30), 10L)
  expect_lt(max(abs(apart[c(FALSE, TRUE), ])), 0.15)
  expect_gt(sd(apart[c(TRUE, FALSE), ]), 0.3)
})

test_that("simulated rows have both covariances", {
  fit <- two_levels(clustered_data(rep(2L, 400L), within, between))
  first <- c(TRUE, FALSE)
  moments <- vapply(simulate(fit, 200L, seed = 1L), function(rows) {
    c(cov(rows[first, ] - rows[!first, ]) / 2, cov(rows[first, ], rows[!first, ]))
  }, numeric(32L))
  gaps <- rowMeans(moments) - c(coef(fit), coef(cgw_level(fit, "between")))
  expect_lt(max(abs(gaps) / apply(moments, 1L, sd) * sqrt(200)), 4.5)
})

test_that("ordered items with three visits are not biased", {
  x <- clustered_data(rep(3L, 600L), equicorrelated(4L, 0.3), equicorrelated(4L, 0.6))
  x[1:4] <- lapply(x[1:4], findInterval, c(-1.5, -0.5, 0.5, 1.5))
  fit <- two_levels(x, ordinal = TRUE)
  pairs <- lower.tri(within)
  expect_lt(abs(mean(coef(fit, "correlation")[pairs]) - 0.3), 0.05)
  expect_lt(abs(mean(coef(cgw_level(fit, "between"), "correlation")[pairs]) - 0.6), 0.07)
  expect_lt(abs(mean(summary(fit, "icc")$mean) - 0.5), 0.05)
})

test_that("every reader takes either level, with every part", {
  x <- cbind(mixed_data(), id = rep(1:20, each = 4L))
  for (maker in list(short_search, function(x, ...) small_fit(x, "empty", ...))) {
    whole <- suppressWarnings(maker(x, cluster = "id", factors = 1L, covariates = ~site,
                                    ordinal = "d", family = "student"))
    for (level in lapply(c("within", "between"), cgw_level, object = whole)) {
      expect_output(print(level), "clusters")
      expect_true(all(is.finite(summary(level, "correlation")$sd)))
      expect_identical(dim(cgw_draws(level, what = "loadings"))[1:2], c(6L, 1L))
      expect_true(all(is.finite(as.matrix(predict(level, type = "scores")))))
      expect_identical(ncol(log_lik(level)), 20L)
      expect_s3_class(ggplot2::autoplot(level), "ggplot")
      expect_identical(nrow(cgw_modules(level)), 6L)
    }
    expect_false(anyNA(predict(whole)))
  }
})

test_that("a run with clusters can be extended, combined and stored", {
  fit <- two_levels()
  many <- quietly(suppressWarnings(cgw_fit(visits[1:5], "complete", cluster = "id", chains = 200L,
                                           iter = 1L, warmup = 100L, seed = 1L)))
  longer <- suppressWarnings(quietly(cgw_extend(many, 1L, seed = 1L)))
  for (level in c("within", "between")) {
    draws <- as.array(cgw_level(longer, level))
    changes <- draws[2L, , ] - draws[1L, , ]
    expect_lt(max(abs(colMeans(changes)) / apply(changes, 2L, sd) * sqrt(200)), 4)
  }
  both <- suppressWarnings(quietly(cgw_combine(fit, two_levels(seed = 2L))))
  expect_identical(dim(cgw_draws(cgw_level(both, "between")))[[3L]], 400L)
  expect_identical(summary(unserialize(serialize(fit, NULL)), "icc"), summary(fit, "icc"))
  expect_cgw_error(cgw_extend(cgw_level(fit, "between"), 10L), "argument")
})

test_that("the order of the rows and the form of the labels do not matter", {
  fit <- two_levels()
  numbers <- as.integer(factor(visits$id))
  expect_identical(coef(suppressWarnings(small_fit(visits[1:4], "complete", cluster = numbers))),
                   coef(fit))
  shuffled <- visits[withr::with_seed(1L, sample(nrow(visits))), 1:5]
  long <- function(x) {
    fit <- quietly(cgw_fit(x, "complete", cluster = "id", iter = 4000L, seed = 1L))
    cbind(as.matrix(fit), as.matrix(cgw_level(fit, "between")))
  }
  expect_lt(largest_gap(long(visits[1:5]), long(shuffled)), 4.5)
})

test_that("clusters that cannot be modelled are refused with the way out", {
  x <- visits[1:5]
  expect_cgw_error(two_levels(cbind(x, sex = as.integer(factor(x$id)) %% 2L)), "cluster",
                   "Name such columns in `covariates`")
  expect_cgw_error(two_levels(transform(x, a = a - ave(a, id))), "cluster", "centred")
  expect_cgw_error(two_levels(transform(x, id = seq_along(id))), "cluster", "one row")
  expect_cgw_error(two_levels(transform(x, id = 1:2)), "cluster", "at least 3")
  expect_cgw_error(two_levels(transform(x, id = replace(id, 4L, NA))), "missing", "row 4")
  expect_identical(nobs(two_levels(transform(x, id = replace(id, 4L, NA)), na = "omit")), 79L)
  expect_cgw_error(cgw(S = within, n = 50L, cluster = "id"), "argument", "rows")
  expect_cgw_error(cgw_level(small_fit()), "argument", "one level")
})

test_that("long numbers and times are labels of their own", {
  index <- as.integer(factor(visits$id))
  fit <- two_levels(transform(visits[1:5], id = 2024010100000000 + index))
  expect_identical(nobs(cgw_level(fit, "between")), 32L)
  timed <- transform(visits[1:5], id = as.POSIXct("2020-01-01", "UTC") + 3600 * (index - 1L))
  fit <- two_levels(timed)
  timed$a <- NA_real_
  expect_equal(predict(fit, timed[1L, ])[1L, "a"], predict(fit, timed[1:2, ])[1L, "a"])
})

test_that("the two levels of a run are contrasted draw by draw", {
  fit <- two_levels()
  other <- cgw_level(fit, "between")
  table <- expect_silent(cgw_contrast(fit, other, "covariance"))
  differences <- cgw_draws(fit)["b", "a", ] - cgw_draws(other)["b", "a", ]
  expect_equal(table$lower[table$row == "b" & table$col == "a"], quantile(differences, 0.025)[[1L]])
  expect_cgw_error(two_levels(factors = list(within = 1L)), "argument", "name both")
})
