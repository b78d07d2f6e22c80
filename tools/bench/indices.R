# Fit indices: beside lavaan on real data, and against known values on simulated data.

quiet <- function(code) suppressMessages(suppressWarnings(code))
indices <- function(fit) unlist(glance(fit)[c("rmsea", "cfi", "srmr", "ppp")])

abilities <- "visual =~ x1 + x2 + x3; textual =~ x4 + x5 + x6; speed =~ x7 + x8 + x9"
traits <- paste(vapply(c("A", "C", "E", "N", "O"), function(trait) {
  paste0("f", trait, " =~ ", paste0(trait, 1:5, collapse = " + "))
}, ""), collapse = "\n")
beside_lavaan <- function(x, model, ordinal = FALSE) {
  peer <- if (ordinal) lavaan::cfa(model, x, ordered = TRUE) else
    lavaan::cfa(model, x, missing = if (anyNA(x)) "ml" else "listwise")
  names <- c(paste0(c("rmsea", "cfi"), if (ordinal) ".robust"), "srmr")
  c(indices(quiet(cgw_fit(x, model = model, ordinal = ordinal, seed = 1L)))[1:3],
    lavaan = lavaan::fitMeasures(peer, names))
}
print(round(rbind(
  holzinger = beside_lavaan(lavaan::HolzingerSwineford1939[paste0("x", 1:9)], abilities),
  bfi = beside_lavaan(psych::bfi[1:25], traits),
  "bfi, ordered" = beside_lavaan(psych::bfi[1:25], traits, TRUE)
), 3L))

# Two factors of five items. The model lacks two residual covariances of this size.
population <- function(omitted) {
  sigma <- 0.49 * kronecker(matrix(c(1, 0.4, 0.4, 1), 2L), matrix(1, 5L, 5L)) + diag(0.51, 10L)
  pairs <- cbind(c(1L, 2L, 3L, 7L), c(2L, 1L, 7L, 3L))
  `dimnames<-`(replace(sigma, pairs, sigma[pairs] + omitted), rep(list(letters[1:10]), 2L))
}
model <- "first =~ a + b + c + d + e; second =~ f + g + h + i + j"
forms <- list(
  complete = function(x) list(x),
  "a fifth missing" = function(x) list(replace(x, stats::runif(length(x)) < 0.2, NA)),
  "two fifths missing" = function(x) list(replace(x, stats::runif(length(x)) < 0.4, NA)),
  "five categories" = function(x) {
    list(array(findInterval(x, c(-1.2, -0.4, 0.4, 1.2)), dim(x), dimnames(x)), ordinal = TRUE)
  },
  binary = function(x) list(1 * (x > 0.3), ordinal = TRUE),
  "Student's t" = function(x) list(x / sqrt(stats::rchisq(nrow(x), 5) / 5), family = "student"),
  "100 clusters" = function(x) {
    id <- rep_len(1:100, nrow(x))
    list(x + MASS::mvrnorm(100L, numeric(10L), population(0) / 2)[id, ], cluster = id)
  }
)
for (omitted in c(0, 0.25)) {
  peer <- lavaan::cfa(model, sample.cov = population(omitted), sample.nobs = 1e6)
  report("In the population, RMSEA and CFI", lavaan::fitMeasures(peer, c("rmsea", "cfi")))
  print(round(t(vapply(forms, function(form) {
    found <- replicate(20L, {
      arguments <- form(MASS::mvrnorm(500L, numeric(10L), population(omitted)))
      indices(quiet(do.call(cgw_fit, c(arguments, model = model, chains = 2L, iter = 500L))))
    })
    c(rowMeans(found), "p below 0.05" = mean(found["ppp", ] < 0.05))
  }, numeric(5L))), 3L))
}
