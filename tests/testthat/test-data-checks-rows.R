noise <- function(n, seed = 1L) draw_normal(n, equicorrelated(6L, 0.3), seed)
people <- clustered_data(rep(4L, 40L), diag(4L), diag(4L))
shuffled <- people[withr::with_seed(1L, sample(160L)), ]

test_that("an identifier is noticed by its name or by the rows that share it", {
  numbered <- function(name) {
    `[[<-`(shuffled[1:4], name, value = 100L + as.integer(factor(shuffled$id)))
  }
  for (name in c("id", "PatientID", "k")) {
    expect_match(data_warnings(numbered(name))[["identifier"]], paste0("cluster = \"", name))
    expect_named(data_warnings(numbered(name), covariates = reformulate(name)), "identifier")
    expect_length(data_warnings(numbered(name), cluster = name), 0L)
  }
  expect_length(data_warnings(numbered("id"), covariates = ~ factor(id)), 0L)
  expect_match(data_warnings(cbind(noise(50L), subject = (1:50 * 37L) %% 101L)), "dropped")
})

test_that("a whole number with a smooth effect is no identifier", {
  age <- rep_len(20:60, 400L)[withr::with_seed(1L, sample(400L))]
  for (effect in list(0, age, 10 * sin(age / 8))) {
    expect_length(data_warnings(cbind(noise(400L) + effect, age)), 0L)
  }
})

test_that("runs of like rows name `cluster`, which is the cure", {
  expect_match(data_warnings(people[1:4])[["serial"]], "`cluster`")
  expect_length(data_warnings(people, cluster = "id"), 0L)
  # Each earthquake has several rows.
  expect_named(data_warnings(attenu[c(2L, 4L, 5L)]), "serial")
})

test_that("autocorrelation is noticed, and the spacing that is advised removes it", {
  series <- apply(noise(1500L), 2L, stats::filter, 0.5, "recursive")
  expect_match(data_warnings(series)[["serial"]], "one row in 4")
  expect_length(data_warnings(series[seq(1L, 1500L, 4L), ]), 0L)
  diaries <- data_warnings(series, cluster = rep(1:15, each = 100L))
  expect_no_match(diaries[["serial"]], "`cluster`")
})

test_that("copied rows are noticed, in any order", {
  copied <- noise(60L)[withr::with_seed(1L, sample(rep(1:60, rep(1:3, 20L)))), ]
  expect_match(data_warnings(copied)[["repeated"]], "60 rows of `x` are copies")
  expect_named(data_warnings(round(10 * rbind(noise(60L), noise(60L)))), "repeated")
})

test_that("ordered items with a dummy for each person are noticed", {
  people[1:4] <- lapply(people[1:4], findInterval, -1:1)
  found <- data_warnings(people, covariates = ~id, ordinal = TRUE)
  expect_match(found[["cluster"]], "cluster = \"id\"")
  expect_false("cluster" %in% names(data_warnings(people, covariates = ~id)))
})

test_that("ordinary tables stay quiet, even sorted or with many equal rows", {
  for (seed in 1:20) {
    x <- noise(30L * seed, seed)
    likert <- matrix(findInterval(x, c(-1.2, -0.4, 0.4, 1.2)), nrow(x))
    for (table in list(x, x[order(x[, 1L]), ], x[order(x[, 1L]), 1:2], likert, likert[, 1:3])) {
      expect_length(data_warnings(table), 0L)
    }
  }
  for (table in list(iris[1:4], mtcars, swiss, quakes, attitude)) {
    expect_length(data_warnings(table), 0L)
  }
})
