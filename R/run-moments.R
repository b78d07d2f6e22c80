# Running moments of half chains: their `count`, and with a row for each, `mean` and `squares`.

# Format 1 has the moments of the mean after those of the covariance.
bind_moments <- function(parts) {
  shared <- seq_len(min(vapply(parts, function(part) ncol(part$mean), 1L)))
  stacked <- function(name) {
    do.call(rbind, lapply(parts, function(part) part[[name]][, shared, drop = FALSE]))
  }
  list(count = unlist(lapply(parts, `[[`, "count")), mean = stacked("mean"),
       squares = stacked("squares"))
}

# The moments of groups of half chains.
pool_moments <- function(moments, group = rep(1L, length(moments$count))) {
  count <- c(rowsum(moments$count, group))
  mean <- unname(rowsum(moments$mean * moments$count, group)) / count
  spread <- moments$count * (moments$mean - mean[group, , drop = FALSE])^2
  list(count = count, mean = mean, squares = unname(rowsum(moments$squares + spread, group)))
}

# The same moments from an array of iterations by chains by parameters.
moments_of <- function(draws) {
  half <- nrow(draws) %/% 2L
  count <- rep(c(half, nrow(draws) - half), ncol(draws))
  group <- rep(seq_along(count), count)
  pool_moments(list(count = rep(1L, length(group)), mean = matrix(draws, length(group)),
                    squares = 0), group)
}

# Split R-hat for each parameter.
moment_rhat <- function(moments) {
  native("split_rhat", lapply(moments, as.double))
}
