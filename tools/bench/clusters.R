# Rows in clusters: agreement with lavaan, coverage, the bias with ordered items, and time.

clustered_rows <- function(count, size, within, between) {
  id <- rep(seq_len(count), each = size)
  x <- normal_rows(count * size, within) + normal_rows(count, between)[id, ]
  data.frame(`colnames<-`(x, paste0("v", seq_len(ncol(x)))), id)
}

by_level <- function(result, read) {
  lapply(c(within = "within", between = "between"), function(level) read(cgw_level(result, level)))
}

# Two-level lavaan with all covariances free.
saturated <- function(x) {
  pairs <- utils::combn(setdiff(names(x), "id"), 2L, paste, collapse = " ~~ ")
  model <- paste(c("level: 1", pairs, "level: 2", pairs), collapse = "\n")
  suppressWarnings(lavaan::sem(model, x, cluster = "id"))
}

liver <- with(survival::pbcseq, stats::na.omit(data.frame(
  log(cbind(bili, alk.phos, ast, protime, platelet)), albumin, id
)))
demo <- with(lavaan::Demo.twolevel, data.frame(y1, y2, y3, y4, y5, y6, id = cluster))
for (name in c("pbcseq", "Demo.twolevel")) {
  x <- if (name == "pbcseq") liver else demo
  own <- timed(cgw_fit(x, "complete", cluster = "id"))
  peer <- timed(saturated(x))
  table <- lavaan::standardizedSolution(peer$value)
  is_pair <- table$op == "~~" & table$lhs != table$rhs
  level <- rep(1:2, each = nrow(table) / 2L)[is_pair]
  table <- table[is_pair, ]
  ours <- simplify2array(by_level(own$value, function(fit) coef(fit, "correlation")))
  gap <- abs(ours[cbind(match(table$lhs, names(x)), match(table$rhs, names(x)), level)] -
               table$est.std)
  report(name, "largest gap within", max(gap[level == 1L]), "; between, in lavaan's errors",
         max((gap / table$se)[level == 2L]), "; seconds", own$seconds, "and lavaan's", peer$seconds)
}

within <- diag(6L) + pairs_of(6L, cbind(1:3, 2:4), 0.4)
between <- 0.5 * blocks_of(2L, 3L, 0.5)
covered <- function(result) {
  tables <- by_level(result, function(fit) summary(fit, "correlation", prob = 0.9))
  unlist(Map(function(table, truth) {
    truth <- stats::cov2cor(truth)[cbind(match(table$row, paste0("v", 1:6)),
                                         match(table$col, paste0("v", 1:6)))]
    is_covered <- table$lower <= truth & truth <= table$upper
    c(all = mean(is_covered), nonzero = mean(is_covered[truth != 0]))
  }, tables, list(within, between)))
}
for (design in list(c(100L, 3L), c(30L, 50L))) {
  shares <- rowMeans(replicate(100L, {
    x <- clustered_rows(design[[1L]], design[[2L]], within, between)
    c(complete = covered(quietly(cgw_fit(x, "complete", cluster = "id", iter = 500L))),
      search = covered(quietly(cgw(x, cluster = "id"))))
  }))
  cat(design[[1L]], "clusters of", design[[2L]], "rows: coverage of 90% intervals\n")
  print(round(shares, 3L))
}

bias <- rowMeans(replicate(20L, {
  x <- clustered_rows(200L, 3L, blocks_of(1L, 6L, 0.3), blocks_of(1L, 6L, 0.5))
  x[1:6] <- lapply(x[1:6], findInterval, c(-1.7, -0.6, 0.6, 1.7))
  mean_pair <- function(fit) mean(coef(fit, "correlation")[lower.tri(within)])
  unlist(c(by_level(quietly(cgw_fit(x, "complete", cluster = "id", ordinal = TRUE)), mean_pair),
           by_level(quietly(cgw(x, cluster = "id", ordinal = TRUE)), mean_pair))) - c(0.3, 0.5)
}))
report("Ordered, 200 x 3: bias within and between", "complete", bias[[1L]], bias[[2L]], "; search",
       bias[[3L]], bias[[4L]])

for (design in list(c(200L, 5L), c(200L, 500L), c(2000L, 5L))) {
  x <- clustered_rows(design[[1L]], design[[2L]], within, between)
  time <- function(thin) {
    seconds(function() {
      quietly(cgw_fit(x, "complete", cluster = "id", chains = 1, iter = 1, warmup = 0, thin = thin))
    }, 3L)
  }
  report(paste(design[[1L]], "clusters of", design[[2L]], "rows"), "microseconds a sweep",
         1e6 * (time(50001) - time(1)) / 50000, "; seconds of a fit",
         seconds(function() quietly(cgw_fit(x, "complete", cluster = "id")), 3L), "and of lavaan",
         seconds(function() saturated(x), 3L))
}
