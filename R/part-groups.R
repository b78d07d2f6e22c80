# Groups: a covariate that `cgw_contrast()` can compare. `model-groups.R` reads them.

groups_part <- function() {
  list(
    is_in = function(object) !is.null(object[["group"]]),
    describe = describe_groups,
    arguments = group_arguments
  )
}

describe_groups <- function(object) {
  sizes <- table(group_of(object))
  c(Groups = shortened(paste0(toString(sprintf("%s (%d)", names(sizes), sizes)),
                              "; compare with cgw_contrast()")))
}

group_arguments <- function(arguments, object, changed) {
  arguments[c("group", "covariates")] <- list(object$group, other_covariates(object))
  arguments
}
