# Two seeds of cgw() on real data.

gaps <- function(a, b) {
  c(edge = max(abs(a$inclusion - b$inclusion)),
    correlation = max(abs(coef(a, "correlation") - coef(b, "correlation"))))
}

assess <- function(x) {
  runs <- lapply(1:2, function(seed) timed(cgw(x, seed = seed)))
  found <- lapply(runs, `[[`, "value")
  c(seconds = mean(vapply(runs, `[[`, 0, "seconds")), gaps(found[[1L]], found[[2L]]),
    rand = adjusted_rand(cgw_modules(found[[1L]])$module, cgw_modules(found[[2L]])$module),
    warned = sum(vapply(runs, function(run) "convergence" %in% run$warnings, NA)),
    modules = max(0L, cgw_modules(found[[1L]])$module, na.rm = TRUE),
    edges = nrow(found[[1L]]$graph$edges))
}

table <- t(vapply(real_sets(), assess, numeric(7L)))
print(round(table, 3L))
report("All sets", sum(table[, "seconds"]), "s")
report("All of bfi, with its missing values", timed(cgw(psych::bfi[1:25], seed = 1L))$seconds, "s")
