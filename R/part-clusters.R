# Clusters: rows that share a random effect, such as the visits of one patient. `data-clusters.R`
# says how the data hold them, and `part-levels.R` adds the model of the effects.

clusters_part <- function() {
  list(
    is_in = has_clusters,

    read_arguments = with_cluster_labels,
    choose_rows = without_unlabelled_rows,
    read_data = function(reading) {
      if (!is.null(reading[["cluster"]])) {
        reading$data <- with_clusters(reading$data, reading$cluster$name,
                                      reading$cluster$labels[reading$kept])
      }
      reading
    },

    held_rows = function(object) length(object$data$clusters$labels),
    needs_draws = TRUE,
    has_latent_rows = TRUE,
    core_model = with_rotated_clusters,

    describe = describe_clusters,
    signature = function(object) list(cluster = object$data$clusters$index),

    new_rows = with_row_clusters,
    ask_rows = ask_clustered_rows,
    # Each draw takes a pass over all rows of a cluster.
    most_row_draws = 1000L,
    deviations = function(rows, object) within_clusters(rows, object$data),
    row_means = function(means, object) {
      means + mean_effects(object)[object$data$clusters$index, , drop = FALSE]
    }
  )
}

with_cluster_labels <- function(source) {
  if (!is.null(source[["cluster"]])) {
    annotations <- c(as.list(source$annotations), source$covariates$given)
    found <- split_labels(source$cluster, "cluster", source$table, annotations, names(annotations))
    source$table <- found$table
    source$cluster <- list(name = found$name, labels = label_text(found$column))
  }
  source
}

without_unlabelled_rows <- function(reading) {
  labels <- reading[["cluster"]]$labels
  is_lost <- is.na(labels) & reading$kept & rowSums(!is.na(reading$values)) > 0L
  if (any(is_lost) && reading$na != "omit") {
    abort_cgw("missing", c(
      "{.val {reading$cluster$name}} is missing in {sum(is_lost)} row{?s}, first in row
       {which(is_lost)[1L]}.",
      i = "Give each such row its cluster, or drop it, as {.code na = \"omit\"} does."
    ))
  }
  if (any(is_lost)) {
    inform_cgw("missing", "Left out {sum(is_lost)} row{?s} without a cluster.")
    reading$kept <- reading$kept & !is_lost
  }
  reading
}

# The complete rows of a cluster are rotated, by a Householder reflection, into their sum over the
# root of their number `m`, and contrasts in which the effect cancels. The sum takes the place of
# the first row. Rows of different groups stay apart, and all rows do if a part needs each of them.
with_rotated_clusters <- function(model, setup) {
  member <- setup$data$clusters$index
  multiplier <- rep(1, length(member))
  at <- if (held_rows(setup) < length(member)) which(stats::complete.cases(model$rows))
  if (length(at) > 0L) {
    cell <- (if (has_groups(setup)) cell_of(setup) else member)[at]
    cell <- match(cell, unique(cell))
    firsts <- at[!duplicated(cell)]
    roots <- sqrt(tabulate(cell))
    for (name in c("rows", "design")) {
      x <- model[[name]]
      sums <- rowsum(x[at, , drop = FALSE], cell) / roots
      shifts <- (sums + x[firsts, , drop = FALSE]) / (roots + 1)
      x[at, ] <- x[at, , drop = FALSE] - shifts[cell, , drop = FALSE]
      x[firsts, ] <- sums
      model[[name]] <- x
    }
    member[setdiff(at, firsts)] <- 0L
    multiplier[firsts] <- roots
  }
  model$clusters <- list(member = as.double(member), multiplier = multiplier)
  model
}

describe_clusters <- function(object) {
  clusters <- object$data$clusters
  sizes <- unique(range(tabulate(clusters$index)))
  c(Clusters = paste0(big(length(clusters$labels)), " by ", shortened(clusters$name), ", of ",
                      paste(big(sizes), collapse = " to "), " rows"))
}

# Adds each row's `cluster`, as its place among the `labels`: first the fitted ones, and then the
# new. A row without a label is a new cluster by itself. The `context` has all rows that tell of
# those clusters' effects.
with_row_clusters <- function(rows, object, table, annotations) {
  clusters <- object$data$clusters
  fitted <- list(values = object$data$x, design = design_of(object$data), cluster = clusters$index)
  if (is.null(table)) {
    return(c(rows, list(cluster = clusters$index, labels = clusters$labels, context = fitted)))
  }
  found <- find_columns(clusters$name, table, annotations, "the clusters", "`newdata`")
  if (is.na(found$names)) {
    abort_cgw("cluster", c("{.arg newdata} needs the column {.val {clusters$name}}.",
                           i = "For a new cluster, give it a new label or {.code NA}."))
  }
  text <- label_text(found$columns[[1L]])
  known <- unique(c(clusters$labels, text[!is.na(text)]))
  rows$labels <- c(known, rep(NA, sum(is.na(text))))
  rows$cluster <- match(text, known)
  rows$cluster[is.na(text)] <- length(known) + seq_len(sum(is.na(text)))
  # The fitted rows themselves must not count twice.
  is_fitted <- identical(unname(rows$values), unname(fitted$values)) &&
    identical(rows$cluster, fitted$cluster)
  rows$context <- if (is_fitted) fitted else
    list(values = rbind(fitted$values, rows$values), design = rbind(fitted$design, rows$design),
         cluster = c(fitted$cluster, rows$cluster))
  rows
}
