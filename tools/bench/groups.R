# Contrasts of a large group with a small one. The shared model plays no part, so its run is short.

contrast <- function(first, second) {
  x <- rbind(first, second)
  group <- rep(c("large", "small"), c(nrow(first), nrow(second)))
  cgw_contrast(quietly(cgw(x, group = group, chains = 1L, iter = 20L, warmup = 20L)))
}

excludes_zero <- function(table) {
  table$lower > 0 | table$upper < 0
}

paired <- diag(12L) + pairs_of(12L, cbind(c(1L, 3L, 5L), c(2L, 4L, 6L)), 0.25)
for (name in c("Three pairs of 0.25", "All pairs 0.6")) {
  sigma <- if (name == "All pairs 0.6") blocks_of(1L, 12L, 0.6) else paired
  same <- replicate(100L, contrast(normal_rows(1000L, sigma), normal_rows(60L, sigma)), FALSE)
  report(paste0(name, ", 1,000 and 60 rows"), sum(sapply(same, excludes_zero)),
         "of 6,600 intervals",
         "exclude zero; any difference above 0.5 in",
         sum(sapply(same, attr, "any_difference") > 0.5),
         "of 100")
}

apart <- replicate(100L, {
  table <- contrast(normal_rows(800L, paired),
                    normal_rows(70L, paired + pairs_of(12L, cbind(7L, 8L), 0.6)))
  own <- table[table$row == "8" & table$col == "7", ]
  c(own$probability > 0.5, excludes_zero(own))
})
report("A pair of 0 in 800 rows and 0.6 in 70", "probability above 0.5 in", sum(apart[1L, ]),
       "of 100; the interval excludes zero in", sum(apart[2L, ]))

# Groups that are alike, where the rows are not complete, normal and independent.
sigma <- blocks_of(1L, 6L, 0.4)
short <- function(x, ...) quietly(cgw(x, ..., chains = 2L, iter = 200L, warmup = 200L))
halves <- rep(c("p", "q"), c(300L, 100L))
designs <- list(
  "A fifth missing" = function(x) {
    short(replace(x, stats::runif(length(x)) < 0.2, NA), group = halves)
  },
  "Five categories" = function(x) {
    short(matrix(findInterval(x, c(-1.2, -0.4, 0.4, 1.2)), 400L), ordinal = TRUE, group = halves)
  },
  "The same 50 people in both groups" = function(x) {
    id <- c(rep(1:50, each = 6L), rep(1:50, each = 2L))
    short(x + normal_rows(50L, sigma)[id, ], cluster = id, group = halves)
  },
  "Before and after, one row each" = function(x) {
    people <- normal_rows(100L, 0.5 * sigma)
    short(x[201:400, ] + rbind(people, people), cluster = rep(1:100, 2L), group = halves[201:400])
  },
  "Twenty groups" = function(x) short(x, group = rep(1:20, each = 20L))
)
for (name in names(designs)) {
  any_difference <- function(gap) {
    second <- sigma + pairs_of(6L, cbind(1L, 2L), gap)
    x <- rbind(normal_rows(300L, sigma), normal_rows(100L, second))
    attr(cgw_contrast(designs[[name]](x)), "any_difference")
  }
  report(name, "any difference above 0.5 in", sum(replicate(50L, any_difference(0)) > 0.5),
         "of 50 that are alike, and in", sum(replicate(50L, any_difference(-0.6)) > 0.5),
         "of 50 where 100 rows have -0.2 for 0.4")
}

excluded <- replicate(50L, {
  x <- rbind(normal_rows(400L, diag(12L)), normal_rows(30L, 9 * diag(12L)))
  mean(excludes_zero(cgw_contrast(short(x, group = rep(1:2, c(400L, 30L))), "mean")))
})
report("Equal means, 400 rows and 30 thrice as spread", mean(excluded),
       "of 95% intervals exclude zero")
