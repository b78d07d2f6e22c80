# Groups: a covariate that `cgw_contrast()` can compare. `data-groups.R` reads them, and
# `draws-groups.R` has what the run keeps of each.

groups_part <- function() {
  list(
    is_in = has_groups,

    read_arguments = function(source) {
      if (is.null(source[["group"]])) source else with_group(source)
    },
    read_data = check_kept_groups,

    settings = function(setup) {
      list(groups = if (keeps_group_scatters(setup)) {
        list(member = as.double(group_of(setup)), has_effects = compares_whole_rows(setup))
      })
    },
    fields = c(group_scatters = "group_scatter_draws"),
    stored_values = function(setup) {
      if (keeps_group_scatters(setup)) group_scatter_size(setup) / length(setup$data$variance)
    },

    describe = describe_groups,
    arguments = function(arguments, object, changed) c(arguments, group = object$group),
    signature = function(object) list(group = object$group)
  )
}

check_kept_groups <- function(reading) {
  if (!is.null(reading[["group"]])) {
    check_group_sizes(reading$covariates$frame[[reading$group]][reading$kept])
  }
  reading
}

describe_groups <- function(object) {
  sizes <- table(group_of(object))
  c(Groups = shortened(paste0(toString(sprintf("%s (%d)", names(sizes), sizes)),
                              "; compare with cgw_contrast()")))
}
