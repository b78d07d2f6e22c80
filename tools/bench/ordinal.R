# All rows of the personality questionnaire as ordered items, beside BDgraph and lavaan.

x <- psych::bfi[1:25]
warned <- character()
time <- system.time(found <- withCallingHandlers(
  suppressMessages(cgw_search(x, factors = "auto", ordinal = TRUE, seed = 1L)),
  warning = function(warning) {
    warned <<- c(warned, class(warning)[[1L]])
    invokeRestart("muffleWarning")
  }
))
table <- summary(found, what = "correlation")
report(paste("cgw, 4 chains of", found$warmup + found$iter, "sweeps"), time[["elapsed"]], "s;",
       found$factors, "factors,", nrow(found$graph$edges), "edges,", found$disputed,
       "disputed; largest R-hat", max(table$rhat), "; warnings:",
       if (length(warned) > 0L) toString(warned) else "none")

time <- system.time(polychoric <- lavaan::lavCor(x, ordered = names(x), missing = "pairwise"))
report("lavaan's polychoric estimate", time[["elapsed"]], "s; cgw differs by at most",
       max(abs(coef(found, "correlation") - unclass(polychoric))))

# Its default is 5,000 iterations of one chain, each of which changes one edge.
time <- system.time(utils::capture.output(
  BDgraph::bdgraph(x, method = "gcgm", iter = 500L, cores = 2L)
))
report("BDgraph's copula search, 500 iterations", time[["elapsed"]], "s")
