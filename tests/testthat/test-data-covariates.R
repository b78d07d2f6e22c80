site <- rep(c("north", "south", "west"), 20L)
age <- 20 + (1:60 * 7) %% 50 + 0.5
x <- data.frame(random_data(60L, 3L), row.names = sprintf("%02d-S", 1:60))
effects <- function(x, covariates) {
  suppressMessages(coef(cgw_mle(x, "complete", covariates = covariates), "coefficients"))
}
expected <- effects(cbind(x, site, age), ~ site + age)

test_that("a sheet is matched by name, however R or a spreadsheet wrote the names", {
  sheet <- data.frame(site, age, row.names = rownames(x))[60:1, ]
  for (mangle in list(make.names, tolower, function(names) sub("^0", "", names))) {
    expect_equal(effects(`rownames<-`(x, mangle(rownames(x))), sheet), expected)
  }
  expect_equal(effects(x, rbind(extra = sheet[1L, ], sheet)), expected)
  expect_equal(effects(x, data.frame(id = rownames(sheet), sheet, row.names = NULL)), expected)
  expect_equal(effects(`rownames<-`(x, paste(101:160)), data.frame(id = 160:101, sheet)), expected)
  expect_cgw_error(effects(x, `rownames<-`(sheet, replace(rownames(sheet), 1L, "S"))), "names",
                   "60-S")
  expect_cgw_warning(effects(x, `rownames<-`(sheet, paste0("p", 1:60))), "covariates",
                     "by position")
})

test_that("values are read as those of variables are", {
  expect_equal(effects(cbind(x, SITE = site, age = paste0(" ", age)), ~ site + age), expected)
  expect_equal(effects(rbind(cbind(x, site, age), NA), ~ site + age), expected)
  expect_cgw_error(effects(cbind(x, age = chartr(".", ",", age)), ~age), "data", "decimal commas")
  expect_cgw_error(effects(cbind(x, age = factor(replace(age, 9L, "?"))), ~age), "data",
                   "na.strings")
  expect_cgw_warning(effects(cbind(x, age = replace(age, 1:3, -99)), ~age), "code", "-99")
  expect_cgw_warning(effects(cbind(x, site = replace(site, 1:2, "North")), ~site), "levels",
                     "North")
  expect_equal(effects(cbind(x, site = replace(site, 1L, "north "), age), ~ site + age), expected)
  expect_cgw_warning(effects(cbind(x, site = replace(site, 1L, "north.")), ~site), "levels",
                     "one row")
  expect_cgw_error(effects(data.frame(a.b.site2 = "1;2;north"), ~site2), "covariates", "semicolons")
  expect_cgw_error(effects(cbind(x, site = replace(site, 1L, "")), ~site), "missing", "site")
  expect_identical(nrow(effects(cbind(x, batch = as.character(1:3)), ~batch)), 3L)
  skip_if_not_installed("haven")
  coded <- haven::labelled(rep(1:3, 20L), c(north = 1L, south = 2L, west = 3L))
  expect_equal(effects(data.frame(x, site = coded, age), ~ site + age), expected)
})

test_that("a formula does what it does in lm(), or is refused", {
  degree <- 2L
  fit <- cgw_mle(x, "complete", covariates = ~ poly(age, degree))
  peer <- lm(as.matrix(x) ~ poly(age, degree))
  expect_equal(fitted(fit), fitted(peer))
  degree <- 3L
  expect_equal(predict(fit, cbind(x * NA, age)), fitted(peer))
  expect_equal(effects(cbind(x, site, age, sex = "f"), ~ site + age + sex), expected)
  expect_cgw_error(effects(x, ~ age + offset(age)), "covariates", "offset")
  expect_cgw_error(effects(x, ~ age + (age | site)), "covariates", "factor(site)")
  expect_cgw_error(effects(x, ~ 0 + site), "covariates", "drop the")
})

test_that("levels are counted before the design is built", {
  rows <- data.frame(random_data(6000L, 2L), id = paste0("s", 1:6000), family = gl(2000L, 3L))
  expect_cgw_error(effects(rows[1:3], ~id), "covariates", "identify the rows")
  expect_cgw_error(effects(rows[-3L], ~family), "covariates", "2,000 levels")
})
