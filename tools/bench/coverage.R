# cgw() on known truths: the edges found, the error, and the coverage of 90% intervals.

covers <- function(result, correlations) {
  table <- summary(result, what = "correlation", prob = 0.9)
  values <- correlations[cbind(as.integer(substring(table$row, 2L)),
                               as.integer(substring(table$col, 2L)))]
  is_inside <- table$lower <= values & values <= table$upper
  c(mean(is_inside[values != 0]), mean(is_inside[abs(values) > 0.3]))
}

assess <- function(name, seed, is_stated = FALSE) {
  set.seed(seed)
  truth <- truths[[name]]()
  x <- rows_from(truth)
  found <- quietly(cgw(x, seed = seed))
  if (is_stated) {
    found <- quietly(cgw(x, cgw_modules(found), factors = "auto", seed = seed))
  }
  hits <- if (is.null(truth$edges)) 0 else sum(as.matrix(found$graph)[truth$edges])
  correlations <- stats::cov2cor(truth$sigma)
  unshrunk <- if (name == "bfi") covers(quietly(cgw_fit(x, "complete", iter = 250L)), correlations)
  c(edges = NROW(truth$edges), found = hits, other = nrow(found$graph$edges) - hits,
    frobenius = norm(coef(found) - truth$sigma, "F"),
    stats::setNames(covers(found, correlations), c("coverage", "of_large")),
    complete_of_large = c(unshrunk[2L], NA)[[1L]])
}

print(round(t(vapply(names(truths), function(name) rowMeans(sapply(1:10, assess, name = name)),
                     numeric(7L))), 2L))
cat("The blocks, with their modules stated beside learned factors\n")
try(print(round(rowMeans(sapply(1:10, assess, name = "blocks", is_stated = TRUE)), 2L)))
