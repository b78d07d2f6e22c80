# cgw() on all genes of the leukaemia data, and on 5,000 with more chains.

search <- function(x, ...) {
  cgw::cgw(x, seed = 1L, ...)$mcse
}

whole <- in_process(search, leukaemia())
report("12,625 genes", whole$seconds, "s,", whole$megabytes, "MB")

longer <- in_process(search, leukaemia(5000L), chains = 16L)
report("5,000 genes with 16 chains", longer$seconds, "s")
print(longer$value[1:4])
