for (version in seq_len(format_version)) {
  stored <- readRDS(test_path("fixtures", sprintf("results-format-%d.rds", version)))

  test_that(paste("results of format", version, "give the same answers, and extend"), {
    fit <- stored$fit
    expect_identical(fit$format_version, version)
    expect_equal(summary(fit), stored$summary)
    expect_equal(predict(fit), stored$prediction)
    longer <- suppressWarnings(cgw_extend(fit, 20L, seed = 1L))
    expect_identical(as.array(longer)[1:20, , ], as.array(fit))
    expect_identical(dim(log_lik(longer)), c(80L, 40L))
    expect_s3_class(suppressWarnings(quietly(update(fit, prior = "learned"))), "cgw_fit")
    for (object in stored[c("fit", "mle", "search")]) {
      expect_output(print(object), "observations")
      expect_s3_class(tidy(object), "data.frame")
      expect_s3_class(ggplot2::autoplot(object), "ggplot")
      expect_identical(dim(coef(object, "correlation")), c(6L, 6L))
    }
    expect_identical(cgw_select(stored$search)$edges, stored$search$graph$edges)
  })
}

test_that("a search of format 1 keeps its estimate, and says what it lacks", {
  search <- readRDS(test_path("fixtures", "results-format-1.rds"))$search
  expect_identical(coef(search), search$covariance)
  table <- summary(search)
  expect_identical(table$probability, search$inclusion[cbind(table$from, table$to)])
  expect_cgw_error(cgw_extend(search), "no_draws", "Run the search again")
})

test_that("factors of format 2 give the same answers, and are run again to be extended", {
  for (part in readRDS(test_path("fixtures", "results-format-2.rds"))$latent) {
    expect_equal(coef(part$result), part$covariance)
    expect_equal(coef(part$result, "coefficients"), part$coefficients)
    expect_identical(dim(predict(part$result, type = "scores")), c(32L, 1L))
    messages <- capture_messages(longer <-
                                   suppressWarnings(cgw_extend(part$result, 20L, seed = 1L)))
    expect_match(messages, "Running it again", all = FALSE)
    expect_identical(longer$iter, 40L)
    expect_false(any(longer$draws %in% part$result$draws))
    expect_cgw_error(cgw_combine(part$result, suppressWarnings(update(part$result, seed = 2L))),
                     "combine", "factors")
  }
})

test_that("latent parts of later formats give the same answers, and keep their draws if extended", {
  paths <- test_path("fixtures", sprintf("results-format-%d.rds", 3:format_version))
  for (part in unlist(lapply(paths, function(path) readRDS(path)$latent), recursive = FALSE)) {
    expect_equal(coef(part$result), part$covariance)
    expect_equal(coef(part$result, "coefficients"), part$coefficients)
    if (!has_sampled_modules(part$result)) {
      longer <- suppressWarnings(cgw_extend(part$result, 20L, seed = 1L))
      expect_identical(longer$loading_draws[1:20, , ], part$result$loading_draws)
    }
  }
})

test_that("stored clusters and groups give the same answers, and extend", {
  stored <- readRDS(test_path("fixtures", "results-format-6.rds"))$clusters
  found <- stored$result
  expect_equal(coef(cgw_level(found, "between")), stored$between)
  expect_equal(summary(found, "icc"), stored$icc)
  expect_equal(cgw_contrast(found), stored$contrast)
  expect_identical(suppressWarnings(cgw_extend(found, 20L, seed = 1L))$between$iter, 40L)
})

test_that("groups that were stored without their scatters are run again", {
  x <- replace(iris, cbind(1L, 1L), NA)
  found <- short_search(x, group = "Species")
  expect_message(table <- cgw_contrast(replace(found, "group_scatter_draws", NULL)),
                 class = "cgw_message_rerun")
  expect_equal(table, cgw_contrast(found))
})

test_that("sampled modules of format 4 open whole, and are run again to be extended", {
  stored <- readRDS(test_path("fixtures", "modules-format-4.rds"))
  found <- stored$result
  expect_equal(coef(found), stored$covariance)
  expect_equal(cgw_modules(found), stored$modules)
  expect_equal(predict(found, type = "scores"), stored$scores)
  expect_output(print(found), "starts each")
  expect_identical(max(cgw_modules(found, count = 2L)$module, na.rm = TRUE), 2L)
  expect_message(longer <- suppressWarnings(cgw_extend(found, 75L, seed = 1L)), "Running it again")
  expect_identical(longer$iter, found$iter + 75L)
  expect_null(longer$module_draws)

  skip_if_not_installed("posterior")
  by_start <- matrix(as.array(found)[, , 2L], ncol = found$chains * found$starts)
  expect_equal(summary(found, "covariance")$rhat[[2L]], posterior::rhat(by_start))
})

test_that("in every format, the last latent values lie between the last thresholds", {
  for (version in 2:format_version) {
    stored <- readRDS(test_path("fixtures", sprintf("results-format-%d.rds", version)))
    fit <- check_format(stored$latent[[1L]]$result)
    gear <- match("gear", fit$graph$vertices)
    for (chain in 1:2) {
      cuts <- matrix(fit$threshold_draws[20L, chain, ], 2L)[, gear]
      latent <- with_last_latent_values(fit$data$x, fit, chain)[, gear]
      expect_equal(3 + findInterval(latent, cuts), mtcars$gear)
      expect_identical(fit$state[[chain]]$nu, fit$nu_draws[20L, chain, 1L])
    }
  }
})

test_that("a result of a later format is refused", {
  fit <- small_fit()
  fit$format_version <- format_version + 1L
  expect_cgw_error(summary(fit), "format", "Update cgw")
})

test_that("stated factors of earlier formats are aligned", {
  for (version in 4:6) {
    stored <- readRDS(test_path("fixtures", sprintf("results-format-%d.rds", version)))
    found <- Find(function(result) has_only_stated(result$latent),
                  lapply(stored$latent, `[[`, "result"))
    expected <- coef(found, "loadings")
    found$pattern_draws[1:10, , ] <- -found$pattern_draws[1:10, , ]
    expect_equal(coef(found, "loadings"), expected)
    expect_output(print(found), "Fit: ")
  }
})

test_that("stored fit indices and invariance give the same answers, with or without their runs", {
  stored <- readRDS(test_path("fixtures", "results-format-7.rds"))$scales
  expect_equal(glance(stored$result), stored$glance)
  expect_equal(suppressWarnings(cgw_contrast(stored$result, "intercepts")), stored$intercepts)
  earlier <- replace(stored$result, c("group_fits", "saturated", "format_version"),
                     list(NULL, NULL, 6L))
  expect_identical(dim(suppressWarnings(cgw_contrast(earlier, "intercepts"))),
                   dim(stored$intercepts))
})
