# Stated measurement models against lavaan: its estimates, and its modification indices.

models <- list(
  HolzingerSwineford1939 = "visual =~ x1 + x2 + x3; textual =~ x4 + x5 + x6; speed =~ x7 + x8 + x9",
  PoliticalDemocracy = "ind60 =~ x1 + x2 + x3; dem60 =~ y1 + y2 + y3 + y4
                        dem65 =~ y5 + y6 + y7 + y8
                        y1 ~~ y5; y2 ~~ y4 + y6; y3 ~~ y7; y4 ~~ y8; y6 ~~ y8"
)
for (name in names(models)) {
  x <- load_data(name, "lavaan")
  fit <- quietly(cgw_fit(x, factors = models[[name]], seed = 1L))
  peer <- lavaan::lavInspect(lavaan::cfa(models[[name]], x), "std")
  loadings <- coef(fit, "loadings", standardized = TRUE)[rownames(peer$lambda), ]
  report(name, "largest gap in a loading", max(abs(loadings - peer$lambda)),
         "and in a factor correlation", max(abs(coef(fit, "factor_correlation") - peer$psi)))
}

model <- "a =~ v1 + v2 + v3 + v4; b =~ v5 + v6 + v7 + v8; c =~ v9 + v10 + v11 + v12"

# The residual pairs whose index passes Bonferroni's limit, the largest first.
indicated <- function(x, freed = NULL) {
  fit <- quietly(lavaan::cfa(paste(c(model, freed), collapse = "\n"), as.data.frame(x)))
  table <- lavaan::modindices(fit, op = "~~", sort. = TRUE)
  paste(table$lhs, "~~", table$rhs)[which(table$mi > stats::qchisq(1 - 0.05 / 66, 1))]
}

one_at_a_time <- function(x, freed = character()) {
  best <- utils::head(indicated(x, freed), 1L)
  if (length(best) == 0L) freed else one_at_a_time(x, c(freed, best))
}

truth <- truths$items()
planted <- sprintf("v%d ~~ v%d", truth$edges[, 1L], truth$edges[, 2L])
counts <- replicate(30L, {
  x <- rows_from(truth)
  edges <- as.data.frame(quietly(cgw(x, model))$graph)
  found <- list(cgw = paste(edges$from, "~~", edges$to, recycle0 = TRUE),
                "all indices" = indicated(x), "one at a time" = one_at_a_time(x))
  hits <- vapply(found, function(pairs) sum(pairs %in% planted), 0)
  rbind(found = hits, false = lengths(found) - hits)
})
cat("Of 90 planted edges\n")
print(rowSums(counts, dims = 2L))
