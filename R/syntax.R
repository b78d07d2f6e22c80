#' Write a model in lavaan's syntax
#'
#' Gives the factors and the graph of a result as text that `lavaan::cfa()` runs. Of a search, it
#' has the edges and cross-loadings whose probability is above one half. A learned factor gets the
#' variables whose standardised loading on it is their largest and above 0.3, if there are three.
#' Beside stated factors, the learned ones get only variables that have no stated factor.
#'
#' A factor whose name lavaan cannot read, or that a column has too, is renamed.
#'
#' The text has no covariates, and does not say which columns are ordered. Fitting it to the data
#' that chose it understates uncertainty.
#'
#' @param object A [cgw_fit()] or a [cgw_search()].
#' @returns A string of class `cgw_syntax`, which prints as its lines.
#' @export
#' @examples
#' cgw_syntax(cgw(attitude, "f =~ rating + complaints + learning + raises + advance", seed = 1))
cgw_syntax <- function(object) {
  object <- check_class(object, posterior_classes)
  names <- object$graph$vertices
  if (any(make.names(names) != names)) {
    abort_cgw("names", c("lavaan cannot read the names
                          {some_of(names[make.names(names) != names])}.",
                         i = "Rename the columns with {.fn make.names}, and run again."))
  }
  indicators <- if (!is.null(object$latent$pattern)) indicators_of(found_pattern(object))
  if (object$factors > length(indicators)) {
    loadings <- coef(object, "loadings", standardized = TRUE)
    indicators <- c(indicators, main_indicators(loadings[
      !names %in% unlist(indicators), seq_len(object$factors) > length(indicators), drop = FALSE
    ]))
  }
  # To lavaan, a factor's name must be plain and not that of a column.
  factors <- make.unique(c(union(names, object$latent$namesakes), make.names(names(indicators))))
  factors <- utils::tail(factors, length(indicators))
  sets <- object$latent$sets
  apart <- all_pairs(if (has_only_stated(object$latent)) length(sets) else 1L)
  apart <- apart[sets[apart[, 1L]] != sets[apart[, 2L]], , drop = FALSE]
  lone <- setdiff(names, unlist(indicators))
  edges <- object$graph$edges
  lines <- c(sprintf("%s =~ %s", factors,
                     vapply(indicators, paste, "", collapse = " + ")),
             sprintf("%s ~~ 0*%s", factors[apart[, 1L]], factors[apart[, 2L]]),
             sprintf("%s ~~ %s", c(names[edges[, 1L]], lone), c(names[edges[, 2L]], lone)))
  structure(paste(lines, collapse = "\n"), class = c("cgw_syntax", "character"))
}

main_indicators <- function(loadings) {
  sizes <- abs(loadings) * (col(loadings) == max.col(abs(loadings), "first"))
  indicators <- lapply(asplit(sizes, 2L), function(own) {
    names(sort(own[own > least_main_loading], decreasing = TRUE))
  })
  indicators[lengths(indicators) >= smallest_module]
}

#' @export
print.cgw_syntax <- function(x, ...) {
  writeLines(x)
  invisible(x)
}
