# Stores results in the current format, for the test that later releases still open them.
# Run it once for each new format version, and never overwrite a released fixture.

library(cgw)

x <- datasets::airquality[1:40, ]
edges <- data.frame(
  from = c("Ozone", "Solar.R", "Temp", "Wind", "Month"),
  to = c("Solar.R", "Temp", "Wind", "Ozone", "Day")
)
fit <- cgw_fit(x, edges, chains = 2L, iter = 20L, seed = 1L)
results <- list(
  fit = fit,
  summary = summary(fit),
  prediction = predict(fit),
  mle = cgw_mle(x, edges, na = "omit"),
  search = cgw_search(x, na = "omit", chains = 1L, iter = 20L, seed = 1L)
)
cars <- datasets::mtcars[c("mpg", "hp", "wt", "qsec", "gear", "am")]
model <- list(replace(cars, cbind(1L, 1L), NA), factors = 1L, covariates = ~am, ordinal = "gear",
              family = "student", chains = 2L, iter = 20L, seed = 1L)
latent <- list(do.call(cgw_fit, c(model, graph = "mpg ~~ wt; hp ~~ qsec; gear ~~ gear")),
               do.call(cgw_search, model),
               cgw(datasets::iris, group = "Species", chains = 2L, iter = 20L, seed = 1L),
               cgw(cars, "f =~ mpg + hp + wt + qsec", chains = 2L, iter = 20L, seed = 1L),
               cgw(cars, "f =~ mpg + hp + wt", factors = "auto", chains = 2L, iter = 20L,
                   seed = 1L))
results$latent <- lapply(latent, function(result) {
  list(result = result, covariance = coef(result), coefficients = coef(result, "coefficients"))
})
visits <- replace(datasets::Theoph[c("Subject", "Time", "conc")], cbind(2L, 3L), NA)
clustered <- cgw(visits, cluster = "Subject", group = rep_len(1:2, 132L), chains = 2L, iter = 20L,
                 seed = 1L)
results$clusters <- list(result = clustered, between = coef(cgw_level(clustered, "between")),
                         icc = summary(clustered, "icc"), contrast = cgw_contrast(clustered))
scales <- cgw(replace(datasets::iris, cbind(1L, 1L), NA), list(size = names(datasets::iris)[1:4]),
              group = "Species", chains = 2L, iter = 20L, seed = 1L)
results$scales <- list(result = scales, glance = glance(scales),
                       intercepts = cgw_contrast(scales, "intercepts"))
path <- sprintf("tests/testthat/fixtures/results-format-%d.rds", fit$format_version)
stopifnot(!file.exists(path))
saveRDS(results, path, compress = "xz")
