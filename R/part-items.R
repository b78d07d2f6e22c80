# Ordered items: each is a latent normal value, cut at thresholds. `data-items.R` says how the data
# hold them, and `model-items.R` how the core samples them.

items_part <- function() {
  list(
    is_in = function(object) !is.null(object$data$items),
    label = "ordered columns",
    without_chains = advice_on_items,

    read_arguments = with_ordinal_columns,
    read_table = with_ordered_levels,
    read_data = with_items,

    held_rows = function(object) object$data$n,
    changes_scale = TRUE,
    needs_draws = TRUE,
    has_latent_rows = TRUE,
    latent_columns = function(object) item_columns(object$data),
    settings = function(setup) list(items = threshold_settings(setup$data)),
    core_model = function(model, setup) with_item_rows(model, setup$data),
    fields = c(thresholds = "threshold_draws"),
    stored_values = function(setup) max(category_counts(setup$data)),

    quantities = list(thresholds = list(symbol = "threshold", field = "threshold_draws",
                                        needs = "ordered columns", array = threshold_array,
                                        is_of_rows = TRUE)),
    describe_data = function(object) paste(big(length(item_columns(object$data))), "ordered"),
    arguments = item_arguments,
    signature = function(object) list(ordinal = item_columns(object$data)),

    observation = function(object) list(categories = category_counts(object$data)),
    to_core = function(x, object) as_categories(x, object$data),
    from_core = function(x, object, variables) from_categories(x, object$data, variables),
    as_given = function(x, object) with_item_classes(x, object$data),
    normal_rows = normal_item_rows,
    expected_rows = expected_categories,
    latent_rows = with_last_latent_values
  )
}

advice_on_items <- function(object) {
  paste("To treat", some_of(colnames(object$data$x)[item_columns(object$data)]),
        "as continuous, pass plain numbers.")
}

with_ordinal_columns <- function(source) {
  source["ordinal"] <- list(ordinal_columns(source$table, source$ordinal))
  source
}

with_ordered_levels <- function(reading) {
  reading$table <- with_read_levels(reading$table, reading$columns, reading$ordinal)
  reading
}

with_items <- function(reading) {
  reading$data$items <- read_items(reading$data$x, reading, reading$columns, reading$center)
  reading
}

# Factors and flags show by their class that they are ordered. Numbers must be named.
item_arguments <- function(arguments, object, changed) {
  items <- item_columns(object$data)
  numbered <- items[vapply(object$data$items[items], function(item) is.null(item$class), NA)]
  if (length(numbered) > 0L) {
    arguments$ordinal <- if (object$graph$named) object$graph$vertices[numbered] else numbered
  }
  arguments
}

# Thresholds are measured from the latent variable's mean, at the average of any covariates.
threshold_array <- function(object, chosen) {
  counts <- category_counts(object$data)
  width <- max(counts) - 1L
  items <- item_columns(object$data)
  intercepts <- (items - 1L) * design_size(object$data) + 1L
  places <- c(outer((items - 1L) * width, seq_len(width), `+`))
  draws <- draw_rows(object$threshold_draws, chosen)[, places, drop = FALSE] -
    c(basis_draws(object, chosen)[, intercepts, drop = FALSE])
  list(draws = draws, dimnames = list(object$graph$vertices[items], as.character(seq_len(width))),
       exists = c(outer(counts[items], seq_len(width), `>`)))
}

# Each category at its expected normal score, less what the covariates explain of that.
normal_item_rows <- function(rows, object) {
  scores <- with_normal_scores(rows, object$data)
  without_design(replace(scores, is.na(scores), 0), design_of(object$data))
}

# An item's mean is its lowest value, plus each step up times the chance of passing its threshold.
expected_categories <- function(means, object) {
  items <- item_columns(object$data)
  thresholds <- array_mean(object, "thresholds")
  nu <- if (is.null(object$nu_draws)) Inf else mean(object$nu_draws)
  for (i in seq_along(items)) {
    values <- object$data$items[[items[[i]]]]$values
    latent <- means[, items[[i]]] - mean(means[, items[[i]]])
    gaps <- outer(latent, thresholds[i, seq_along(diff(values))], `-`)
    # Student's t has the variance `nu / (nu - 2)`, and the latent value has 1.
    chances <- stats::pt(gaps / sqrt(1 - 2 / nu), nu)
    means[, items[[i]]] <- values[[1L]] + chances %*% diff(values)
  }
  means
}

with_last_latent_values <- function(x, object, chain) {
  state <- object$state[[chain]]
  items <- item_columns(object$data)
  values <- matrix(state$latent, ncol = ncol(x))[seq_len(nrow(x)), items, drop = FALSE]
  x[, items] <- replace(divided(values, 1 / state$units[items]), is.na(x[, items]), NA)
  x
}
