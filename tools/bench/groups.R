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
