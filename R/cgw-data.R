#' Data that cgw accepts
#'
#' All functions read data in the same way. What they change is reported in a message of class
#' `cgw_message`. What looks wrong draws a warning (see [cgw_warnings]), and what cannot be read is
#' an error that names the fix.
#'
#' @section Observations:
#' `x` is a matrix, data frame, tibble, data table or time series, with a column for each variable.
#' Of an `ExpressionSet` or a `SummarizedExperiment`, the genes are the variables, and a formula in
#' `covariates` can name the samples' annotations.
#'
#' * Columns that the graph lacks are left out. A search has no graph, so drop identifiers and dates
#'   before one.
#' * Wholly empty rows are left out. So are wholly empty columns, unless the graph names them. If
#'   rows without names are left out, scores and predictions are named by the rows' numbers.
#' * Counts and proportions need a transformation first: see [cgw_counts].
#' * Text is converted if every value is a plain number or blank. Decimal commas and marks such as
#'   `"n/a"` are errors, as are `NaN`, `Inf` and constant columns.
#' * Ordered factors, factors with two levels and logical columns are ordered categories: see
#'   [cgw_model]. Other factors are errors. A blank or `NA` level is missing. Levels that are
#'   numbers are put in their order, and in `newdata` a number means such a level.
#' * The user-missing values and ranges of haven's labelled columns are missing.
#'
#' @section Covariates:
#' They are read and checked as variables are. Text is categorical, unless all of it is numbers that
#' have decimals or more than 12 different values. A labelled column is categorical if every value
#' has a label. A formula works as in [lm()], but without `offset()`, `0 +` and random effects.
#'
#' A table of covariates is matched to the data's row names, by its own or by a column that holds
#' them. Case, punctuation and leading zeros may differ, and it may have more rows. A partial match
#' is an error. Without names, rows are paired by position.
#'
#' @section A covariance matrix:
#' `S = cov(x), n = nrow(x)` gives the same result as `x`. With `center = FALSE`, `S` is
#' `crossprod(x) / n`. One triangle is enough, the first column may hold the names, and triangles
#' that differ by up to 0.01 on the correlation scale are averaged. `S` may be singular. Pairwise or
#' polychoric correlations can be indefinite, which is an error: pass the rows themselves, or the
#' nearest valid matrix from [Matrix::nearPD()].
#'
#' @section Names:
#' Data, graph, `U`, `alpha` and `newdata` are matched by name. Names that differ only by
#' [make.names()], case, spaces, encoding or a byte-order mark are matched if that can be done in
#' one way only. Where either side has no names, positions count, in the data's column order.
#' Results come in that order and with the data's names.
#'
#' @section Missing values:
#' [cgw()], [cgw_fit()] and [cgw_search()] impute `NA`s inside their samplers, which is valid if
#' they are missing at random. [cgw_evidence()], [cgw_compare()] and [cgw_mle()] need complete rows,
#' and offer `na = "omit"`.
#'
#' @name cgw_data
#' @examples
#' cars <- data.frame(model = rownames(mtcars), mtcars)
#' cgw_mle(cars, data.frame(from = c("MPG", "wt"), to = c("wt", "hp")))
NULL
