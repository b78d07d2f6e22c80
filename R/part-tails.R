# Heavy tails: rows that are Student's t, with degrees of freedom `nu` that are learned.

tails_part <- function() {
  label <- "`family = \"student\"`"
  list(
    is_in = function(object) identical(object$latent$family, "student"),
    label = label,

    choose_rows = without_zero_rows,
    read_data = with_robust_variances,

    held_rows = function(object) object$data$n,
    changes_scale = TRUE,
    settings = function(setup) list(tails = list(is_scale_free = setup$prior$kind == "learned")),
    fields = c(nu = "nu_draws"),

    quantities = list(nu = c(scalar_quantity("nu", "nu_draws", needs = label), is_of_rows = TRUE)),
    describe = describe_tails,
    arguments = function(arguments, object, changed) c(arguments, family = "student"),
    signature = list(family = "student"),
    check = warn_if_tails_distort,
    check_without = warn_if_heavy_tailed
  )
}

# Rows that are all alike pull the covariance to zero or without bound. Rows of zeros are days
# without trade, and are left out. The checks on the data report on what is `repeated`.
without_zero_rows <- function(reading) {
  is_continuous <- !reading$columns %in% reading$ordinal
  if (reading$family == "student" && any(is_continuous)) {
    reading$repeated <- repeated_rows(reading$values[, is_continuous, drop = FALSE], reading$kept,
                                      repeated_row_limits)
  }
  if (isTRUE(reading$repeated$is_zero)) {
    reading$kept[reading$repeated$rows] <- FALSE
  }
  reading
}

with_robust_variances <- function(reading) {
  if (reading$family == "student") {
    reading$data$robust_variance <- robust_variances(reading$data)
  }
  reading
}

describe_tails <- function(object) {
  c(Tails = paste0("Student's t", if (!is.null(object$nu_draws)) {
    sprintf(", with %.1f degrees of freedom", stats::median(object$nu_draws))
  }))
}
