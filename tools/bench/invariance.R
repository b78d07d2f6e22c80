# Measurement invariance between two groups: false and true findings.

# Rows of one factor with this `mean` and `sd`. The residuals are those of loadings of 0.7.
scale_rows <- function(n, loadings, mean = 0, sd = 1, intercepts = 0) {
  p <- length(loadings)
  x <- outer(stats::rnorm(n, mean, sd), loadings) + matrix(stats::rnorm(n * p, 0, sqrt(0.51)), n)
  `colnames<-`(x + rep(rep_len(intercepts, p), each = n), paste0("x", seq_len(p)))
}

# The shares of 95% intervals that exclude zero: of the first item, and of the others.
flagged <- function(p, loading = 0, intercept = 0, cuts = NULL, gaps = 0, sets = 50L) {
  first <- seq_len(p) == 1L
  shares <- vapply(seq_len(sets), function(seed) {
    set.seed(seed)
    x <- rbind(scale_rows(500L, rep(0.7, p)),
               scale_rows(500L, 0.7 - loading * first, 0.4, 0.7, intercept * first))
    x[] <- if (is.null(cuts)) x else findInterval(x, cuts)
    x[stats::runif(length(x)) < gaps] <- NA
    found <- suppressMessages(suppressWarnings(cgw(
      x, list(f = colnames(x)), group = rep(1:2, each = 500L), ordinal = !is.null(cuts), seed = seed
    )))
    unlist(lapply(c("loadings", "intercepts"), function(what) {
      table <- suppressWarnings(cgw_contrast(found, what))
      tapply(table$lower > 0 | table$upper < 0, table$row != "x1", mean)
    }))
  }, numeric(4L))
  stats::setNames(round(100 * rowMeans(shares)),
                  c("loading", "other loadings", "intercept", "other intercepts"))
}

likert <- c(-1.2, -0.4, 0.4, 1.2)
print(rbind(
  "Five items alike" = flagged(5L),
  "Five, a loading differs by 0.3" = flagged(5L, loading = 0.3),
  "Five, an intercept differs by 0.3" = flagged(5L, intercept = 0.3),
  "Four, both differ" = flagged(4L, 0.3, 0.3),
  "Three, both differ" = flagged(3L, 0.3, 0.3),
  "Five, both differ, a fifth missing" = flagged(5L, 0.3, 0.3, gaps = 0.2),
  "Five ordered items alike" = flagged(5L, cuts = likert),
  "Five ordered, both differ" = flagged(5L, 0.3, 0.3, likert),
  "Five binary items alike" = flagged(5L, cuts = 0.5)
))
