# Rows in clusters, as the data hold them.
#
# `data$clusters` has their `name`, their `labels`, and the `index` of each row among those. The
# data's `variance` and `df` are then those within clusters.

# Fewer say nothing of the covariances between them.
fewest_clusters <- 3L

# Each sweep decomposes two whole covariance matrices, which takes about half a second at this size.
most_clustered_variables <- 500L

# A variance that is this share of the other level's is rounding error.
vanishing_variance <- 1e-14

# Adds the clusters with these `labels`, one for each row.
with_clusters <- function(data, name, labels) {
  distinct <- unique(labels)
  check_cluster_counts(length(distinct), data)
  total <- residuals_of(data)
  data$clusters <- list(name = name, labels = distinct, index = match(labels, distinct))
  is_rare <- colSums(rowsum(1 * !is.na(data$x), labels) > 0) < fewest_clusters
  if (any(is_rare)) {
    abort_cgw("cluster", c(
      "Fewer than {fewest_clusters} clusters have values of {some_of(colnames(data$x)[is_rare])}.",
      i = "Drop such columns."
    ))
  }
  # The covariates could hide that a variable never changes.
  changes <- colSums(within_clusters(data$x, data)^2, na.rm = TRUE) / data$n
  check_levels_vary(colnames(data$x), changes, colMeans(cluster_means(total, data)^2))
  data$variance <- unname(colMeans(within_clusters(total, data)^2, na.rm = TRUE))
  varying <- colSums(within_clusters(design_of(data), data)^2, na.rm = TRUE) / data$n
  data$df <- max(1L, data$n - length(distinct) - sum(varying > vanishing_variance))
  data
}

check_cluster_counts <- function(count, data) {
  if (count < fewest_clusters) {
    abort_cgw("cluster", c(
      "{.arg cluster} needs at least {fewest_clusters} clusters, and has {count}.",
      i = "For a few sets of rows, use {.arg group} or {.arg covariates}."
    ))
  }
  if (count == data$n) {
    abort_cgw("cluster", c("Every cluster has one row, so the two levels cannot be told apart.",
                           i = "Leave {.arg cluster} out, or name the column that repeats."))
  }
  if (ncol(data$x) > most_clustered_variables) {
    abort_cgw("cluster", c(
      "Clusters take at most {most_clustered_variables} variables, and there are
       {big(ncol(data$x))}.",
      i = "For the level within clusters alone, use {.code covariates = ~ factor(id)}."
    ))
  }
}

check_levels_vary <- function(names, within, between) {
  is_constant <- within <= vanishing_variance * between
  if (any(is_constant)) {
    abort_cgw("cluster", c(
      "Nothing changes within any cluster in {some_of(names[is_constant])}.",
      i = "Name such columns in {.arg covariates}, which gives their effects on the other variables'
           means, or drop them."
    ))
  }
  is_centred <- between <= vanishing_variance * within
  if (any(is_centred)) {
    abort_cgw("cluster", c(
      "Every cluster has the same mean in {some_of(names[is_centred])}.",
      i = "If that is by design, as with the times of visits, name it in {.arg covariates}.",
      i = "Otherwise use values that were not centred within clusters, and keep the clusters out of
           {.arg covariates}."
    ))
  }
}

# A row for each cluster. It is zero where a cluster has no value.
cluster_means <- function(rows, data) {
  sums <- rowsum(rows, data$clusters$index, na.rm = TRUE)
  sums / pmax(1, rowsum(1 * !is.na(rows), data$clusters$index))
}

# The rows less their clusters' means, and scaled back to the variance that they had within
# clusters. A value that is alone in its cluster says nothing of that, and becomes NA.
within_clusters <- function(rows, data) {
  index <- data$clusters$index
  counts <- rowsum(1 * !is.na(rows), index)[index, , drop = FALSE]
  deviations <- rows - cluster_means(rows, data)[index, , drop = FALSE]
  deviations * ifelse(counts > 1, sqrt(counts / pmax(1, counts - 1)), NA)
}

# The source of the level between clusters. Its rows are their means, which only give it units and
# starting values: the chains draw its true rows.
between_source <- function(data, is_named) {
  rows <- through_parts(residuals_of(data), list(data = replace(data, "clusters", NULL)),
                        "normal_rows")
  means <- cluster_means(replace(rows, is.na(data$x), NA), data)
  dimnames(means) <- list(data$clusters$labels, if (is_named) colnames(data$x))
  list(table = means, names = colnames(means), arg = "x", family = "normal", of_clusters = TRUE)
}

# Whether an argument has a value for each level.
is_by_level <- function(value) {
  rlang::is_bare_list(value, 2L) && setequal(names(value), c("within", "between"))
}

check_by_level <- function(arguments, has_clusters) {
  for (name in names(Filter(names_only_levels, arguments))) {
    value <- arguments[[name]]
    # Without clusters, these may be the names of factors, with their indicators.
    is_fine <- if (has_clusters) is_by_level(value) else
      all(vapply(value, is.character, NA) & lengths(value) > 1L)
    if (!is_fine) {
      abort_cgw("argument", "To give {.arg {name}} by level, name both {.code within} and
                             {.code between}, and give {.arg cluster}.")
    }
  }
}

names_only_levels <- function(value) {
  rlang::is_bare_list(value) && all(rlang::names2(value) %in% c("within", "between"))
}

# A list of arguments, as one `level` sees them.
at_level <- function(arguments, level) {
  lapply(arguments, function(value) if (is_by_level(value)) value[[level]] else value)
}
