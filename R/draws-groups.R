# What a run keeps of each group: the scatter of its rows about the shared model's means.
#
# Complete normal rows have one scatter, which the data give. Otherwise the rows are partly latent,
# and each kept draw has the scatter of those that it completed.

# A draw keeps at most so many numbers of all groups' scatters, which allows two groups of 440
# variables.
most_group_values <- 2e5

# The scatters are read from at most so many `draws`, and so many `numbers` of them.
group_reading <- c(draws = 1000, numbers = 2.5e7)

group_scatter_size <- function(object) {
  nlevels(group_of(object)) * choose(length(object$data$variance) + 1, 2)
}

keeps_group_scatters <- function(object) {
  needs_rows(object) && group_scatter_size(object) <= most_group_values
}

has_group_scatters <- function(object) {
  !needs_rows(object) || !is.null(object[["group_scatter_draws"]])
}

# By group, a matrix with a row for each draw, or one row if all draws are alike. That has the lower
# triangle of the group's scatter, column by column.
group_scatters <- function(object) {
  group <- group_of(object)
  rows <- unchanging_rows(object)
  is_stored <- lower.tri(diag(ncol(rows)), diag = TRUE)
  drawn <- if (needs_rows(object)) {
    most <- min(group_reading[["draws"]], group_reading[["numbers"]] %/% group_scatter_size(object))
    draw_rows(object$group_scatter_draws, spaced(draw_count(object), most))
  }
  lapply(stats::setNames(seq_len(nlevels(group)), levels(group)), function(g) {
    fixed <- crossprod(rows[as.integer(group) == g, , drop = FALSE])[is_stored]
    if (is.null(drawn)) t(fixed) else
      centred(drawn[, (g - 1L) * length(fixed) + seq_along(fixed), drop = FALSE], -fixed)
  })
}

# The residuals of the rows that the chains pooled, with zeros for those that they held.
unchanging_rows <- function(object) {
  data <- object$data
  if (!needs_rows(object)) {
    return(residuals_of(data))
  }
  if (held_rows(object) == data$n) {
    return(matrix(0, data$n, length(data$variance)))
  }
  model <- core_model(object)
  coefficients <- matrix(colMeans(object$mean_draws, dims = 2L), ncol(model$design))
  rows <- model$rows - model$design %*% coefficients
  rows[!stats::complete.cases(rows) | (model$clusters$member %||% 0) > 0, ] <- 0
  rows
}

# With clusters, a group's own covariance within them shows only in rows that share a *cell*: both
# the group and a cluster. Unless this share of each group's rows are further ones of a cell, whole
# rows are compared instead.
least_replicated <- 1 / 3

cell_of <- function(object) {
  cell <- paste(object$data$clusters$index, as.integer(group_of(object)))
  match(cell, unique(cell))
}

compares_whole_rows <- function(object) {
  has_clusters(object) &&
    any(tapply(duplicated(cell_of(object)), group_of(object), mean) < least_replicated)
}

# By group, its rows less their leverage in the design.
design_dfs <- function(object) {
  c(tapply(1 - rowSums(design_of(object$data)^2) / object$data$n, group_of(object), sum))
}

# The degrees of freedom of each group's scatter. The cells' means take the place of the group's.
group_dfs <- function(object) {
  dfs <- design_dfs(object)
  if (has_clusters(object) && !compares_whole_rows(object)) {
    dfs <- pmax(dfs + 1 - c(tapply(!duplicated(cell_of(object)), group_of(object), sum)), 1)
  }
  dfs
}

# The first `group` in which some `variables` never vary, or NULL.
constant_in_group <- function(object) {
  group <- group_of(object)
  for (level in levels(group)) {
    x <- object$data$x[group == level, , drop = FALSE]
    is_constant <- apply(x, 2L, function(values) length(unique(values[!is.na(values)])) < 2L)
    if (any(is_constant)) {
      return(list(group = level, variables = colnames(x)[is_constant]))
    }
  }
}
