# Two seeds of cgw() on real data, and on the small sets one against chains that are far longer.

sets <- list(
  genes = genes(), ALL = leukaemia(150L), stocks = clean_stocks()[, 1:100],
  bfi = stats::na.omit(psych::bfi[1:25]), Boston = MASS::Boston,
  Cars93 = Filter(is.numeric, MASS::Cars93)[-2L], mtcars = datasets::mtcars,
  democracy = lavaan::PoliticalDemocracy,
  # These played no part in choosing any setting.
  golub = t(load_data("golub", "multtest"))[, 1:80], judges = datasets::USJudgeRatings,
  states = datasets::state.x77
)

gaps <- function(a, b) {
  c(edge = max(abs(a$inclusion - b$inclusion)),
    correlation = max(abs(coef(a, "correlation") - coef(b, "correlation"))))
}

assess <- function(x) {
  runs <- lapply(1:2, function(seed) timed(cgw(x, seed = seed)))
  found <- lapply(runs, `[[`, "value")
  long <- if (ncol(x) <= 25L) gaps(found[[1L]],
                                   quietly(cgw(x, iter = 40000L, warmup = 10000L, seed = 3L)))
  c(seconds = mean(vapply(runs, `[[`, 0, "seconds")), gaps(found[[1L]], found[[2L]]),
    rand = adjusted_rand(cgw_modules(found[[1L]])$module, cgw_modules(found[[2L]])$module),
    warned = sum(vapply(runs, function(run) "convergence" %in% run$warnings, NA)),
    modules = max(0L, cgw_modules(found[[1L]])$module, na.rm = TRUE),
    edges = nrow(found[[1L]]$graph$edges), long = c(long, NA, NA)[1:2])
}

print(round(t(vapply(sets, assess, numeric(9L))), 3L))
