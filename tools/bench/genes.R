# cgw() on the genes of the leukaemia data, against WGCNA.

search <- function(x, seed, ...) {
  found <- cgw::cgw(x, seed = seed, ...)
  list(edges = summary(found, threshold = 0.5), modules = found$modules$module, mcse = found$mcse)
}

x <- leukaemia(5000L)
runs <- lapply(1:2, function(seed) in_process(search, x, seed))
peer <- in_process(wgcna_modules, x)
edges <- lapply(runs, function(run) run$value$edges)
sure <- with(edges[[1L]], paste(from, to)[probability > 0.9])
report("5,000 genes", runs[[1L]]$seconds, "s,", runs[[1L]]$megabytes, "MB;",
       runs[[1L]]$seconds / peer$seconds, "times WGCNA's", peer$seconds, "s, which takes",
       peer$megabytes, "MB")
report("A second seed", "has", 100 * mean(sure %in% with(edges[[2L]], paste(from, to))), "% of",
       length(sure), "edges above 0.9; the modules agree at",
       adjusted_rand(runs[[1L]]$value$modules, runs[[2L]]$value$modules))
print(runs[[1L]]$value$mcse[1:4])
