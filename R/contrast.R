#' Compare groups
#'
#' `cgw_contrast(found)` compares the groups of a result of `cgw(x, group = )`. With two separate
#' results, it gives the posterior of their difference.
#'
#' @section Groups of one result:
#' Use this form where you can. A difference in correlation is zero unless the data show otherwise,
#' so a small group does not seem to differ merely because it is shrunk more.
#'
#' The groups share one model, in which each has its own means. Each group's correlations come from
#' its rows less those means.
#'
#' With `cluster` too, rows may be paired, as before and after are. If every group has at least 1.5
#' rows for each of its clusters, the correlations and loadings that are compared are those
#' **within** clusters. With fewer, as in a plain before and after, they are those of **whole
#' rows**, and the correlations' errors allow for the pairing. The printout says which it is.
#'
#' **Correlations.** They are compared on Fisher's scale, `atanh(r)`. The standard errors are those
#' of normal rows, widened for missing values, ordered items and other tails. A priori a difference
#' is either zero, or normal with standard deviation 0.4. With probability one half no pair differs.
#' Otherwise each pair differs with a chance that is learned from all pairs. Its prior is Beta(1,
#' 9), cut off below 0.1 over the number of pairs. Pairs that share variables are not independent,
#' so their joint evidence is discounted.
#'
#' So the prior probability of *any* difference is 0.09 for one pair, 0.33 for 15 and near one half
#' for many. It is printed beside the posterior one. With three groups or more, it weighs "all are
#' alike" against "one differs from the rest", and the probability for any two groups is capped at
#' it.
#'
#' A difference that several small groups share is easily missed. If you expect one, merge them.
#'
#' **Means** are those of the shared model, at the covariates of all rows. Their difference has each
#' group's own variance, as in Welch's test.
#'
#' **Loadings, intercepts and factors** need a measurement model, and test its invariance: see
#' [cgw_invariance]. Like means they are not shrunk, so among many some intervals exclude zero by
#' chance.
#'
#' @section Two results:
#' They must be of independent samples. Each is shrunk on its own, and nothing pulls the two
#' together, so among many pairs some intervals exclude zero by chance. It warns if they were shrunk
#' unequally, share rows, or differ in their covariates, factors or ordered columns.
#'
#' @param a,b Each a [cgw_fit()] or a [cgw_search()], of the same variables. Leave `b` out if `a`
#'   has groups.
#' @param what A string: `"correlation"`, `"mean"`, `"loadings"`, `"intercepts"` or `"factors"`. For
#'   two results also `"covariance"`, `"partial"`, `"precision"`, `"residual"` or
#'   `"residual_correlation"`.
#' @param ... Nothing. The arguments after it must be named.
#' @param prob A number: the probability of the intervals.
#' @returns A data frame of class `cgw_contrast`, which has a [plot()][plot.cgw_contrast] method.
#'   There is a row for each parameter, the surest difference first:
#' * `row` and `col`: the two variables, the variable and its factor or threshold, or the factor and
#'   `"mean"` or `"sd"`.
#' * `a` and `b`: the two estimates.
#' * `difference`, `lower` and `upper`: the mean of `a - b`, and its interval.
#' * `probability`: for the correlations of groups, that the pair differs at all. Otherwise, that
#'   the difference has the sign of its mean.
#' * `group_a` and `group_b`: the names of the groups, if they are of one result. Their correlations
#'   also have the attributes `any_difference`, the probability that any pair differs between any
#'   groups, and `any_prior`, what it was a priori.
#'
#' It prints its first 20 rows, or with `print(n = )` as many as you ask for.
#' @export
#' @examples
#' cgw_contrast(cgw(iris, group = "Species", seed = 1))
cgw_contrast <- function(a, b = NULL, what = "correlation", ..., prob = 0.95) {
  check_dots(...)
  if (is.character(b) && missing(what)) {
    return(cgw_contrast(a, what = b, prob = prob))
  }
  sides <- c(rlang::as_label(substitute(a)), rlang::as_label(substitute(b)))
  a <- check_class(a, posterior_classes)
  what <- check_option(what, c(if (is.null(b)) "correlation" else names(matrix_quantities), "mean",
                               invariance_kinds))
  prob <- check_number(prob, 0, 1)
  table <- if (is.null(b)) group_contrast(a, what, prob) else
    separate_contrast(a, check_class(b, posterior_classes), what, prob)
  any <- attributes(table)[c("any_difference", "any_prior")]
  table <- table[order(-table$probability, -abs(table$difference)), ]
  structure(table, class = c("cgw_contrast", "data.frame"), row.names = seq_len(nrow(table)),
            what = what, prob = prob, variables = a$graph$vertices, sides = if (!is.null(b)) sides,
            any_difference = any[[1L]], any_prior = any[[2L]],
            level = if (is.null(b) && what != "mean") compared_level(a))
}

compared_level <- function(object) {
  if (has_clusters(object)) {
    if (compares_whole_rows(object)) "whole rows, allowing for clusters" else "within clusters"
  }
}

group_contrast <- function(object, what, prob) {
  check_contrast_of_groups(object, what)
  if (what == "mean") {
    return(mean_contrast(object, prob))
  }
  if (what %in% invariance_kinds) {
    return(group_invariance(object, checked_group_fits(object), what, prob))
  }
  if (!has_group_scatters(object)) {
    inform_cgw("rerun", "This stored result lacks the groups' scatters. Running it again.")
    object <- suppressWarnings(update(object), classes = "cgw_warning")
  }
  correlation_contrast(object, prob)
}

# Results of earlier formats did not keep these.
checked_group_fits <- function(object) {
  fits <- object[["group_fits"]] %||% group_fits(object)
  failures <- unlist(lapply(fits, `[[`, "failure"))
  if (length(failures) > 0L) {
    abort_cgw("data", c("The group {.val {names(failures)[1L]}} cannot be fitted on its own.",
                        x = "{failures[[1L]]}"))
  }
  imprecise <- names(which(vapply(fits, `[[`, NA, "is_imprecise")))
  if (length(imprecise) > 0L) {
    warn_cgw("convergence", c(
      "The chains disagree in the fit of {some_of(imprecise)} alone.",
      i = "Leave out {.arg iter}, merge small groups, or state a simpler model."
    ))
  }
  fits
}

check_contrast_of_groups <- function(object, what) {
  if (!has_groups(object)) {
    abort_cgw("argument", if (has_groups(object[["within"]])) {
      "Groups are compared in the whole result, not between its clusters."
    } else {
      "Give two results, or one from {.code cgw(x, group = )}."
    })
  }
  if (what %in% invariance_kinds && !has_only_stated(object$latent)) {
    abort_cgw("argument", c("Learned factors are shared by all groups.",
                            i = "State a measurement model alone, to give each its own loadings."))
  }
  if (what != "mean") {
    check_group_covariances(object)
  }
  if (what == "correlation") {
    check_group_scatters(object)
  }
}

# Below this share of its rows, a group's residuals mostly mirror those of the others.
least_group_df <- 0.5

check_group_covariances <- function(object) {
  p <- length(object$graph$vertices)
  if (p == 1L) {
    abort_cgw("argument", "One variable has no correlations. Use {.code what = \"mean\"}.")
  }
  constant <- constant_in_group(object)
  if (!is.null(constant)) {
    abort_cgw("data", c(
      "The group {.val {constant$group}} is constant in {some_of(constant$variables)}.",
      i = "It has no correlations there. Drop such variables, or use {.code what = \"mean\"}."
    ))
  }
  if (any(design_dfs(object) < least_group_df * table(group_of(object)))) {
    abort_cgw("covariates", c(
      "The covariates take over half of a group's degrees of freedom.",
      i = "For paired rows, such as before and after, name the person in {.arg cluster} instead."
    ))
  }
}

check_group_scatters <- function(object) {
  p <- length(object$graph$vertices)
  if (needs_rows(object) && !keeps_group_scatters(object)) {
    abort_cgw("size", c(
      "With missing or latent values, the run could not keep so many groups of {big(p)} variables.",
      i = "Use fewer variables, or complete continuous rows."
    ))
  }
  # The table has some ten numbers for each pair in each two groups, and is copied.
  check_memory(30 * choose(p, 2L) * choose(nlevels(group_of(object)), 2L), "Contrasting all pairs",
               "Use fewer variables or groups.")
}

#' @export
print.cgw_contrast <- function(x, digits = 3L, ..., n = 20L) {
  if (!is.null(attr(x, "what"))) {
    print_fields(paste("Contrast of", chartr("_", " ", attr(x, "what"))), contrast_notes(x))
  }
  table <- utils::head(as.data.frame(x), if (identical(n, Inf)) n else check_count(n))
  is_real <- vapply(table, is.double, NA)
  table[is_real] <- lapply(table[is_real], zapsmall, digits)
  print(table, digits = digits, ...)
  if (nrow(x) > nrow(table)) {
    writeLines(paste0("... and ", counted(nrow(x) - nrow(table), "more row"),
                      ". See all with print(n = Inf) or as.data.frame()."))
  }
  invisible(x)
}
