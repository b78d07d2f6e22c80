#' Warnings
#'
#' Every warning has the class `cgw_warning`, and `cgw_warning_` followed by its kind, as in
#' `cgw_warning_outlier`. To silence one kind, give that class to [suppressWarnings()].
#'
#' @section On the data:
#' All that is found in one call's data comes as one warning. It has the class of every finding, and
#' lists them in its field `findings`. [suppressWarnings()] drops only the findings of the classes
#' that it is given, but a handler of your own gets the whole report. New rows are judged beside the
#' fitted ones.
#'
#' `r data_check_table()`
#'
#' @section On the model and the run:
#' | Kind | Means | Do |
#' |---|---|---|
#' | `convergence` | The results that it lists are imprecise | Use more `chains`, or omit `iter` |
#' | `misfit` | The model leaves correlation unexplained | Use [cgw()], or see [cgw_check()] |
#' | `tails` | The tails are not those of the family | Transform the columns that it names |
#' | `factors` | There may be more factors than it had room for | Give `factors` a larger number |
#' | `blocks` | Learned factors shrink clean blocks | State them: see [cgw_modules()] |
#' | `identification` | Edges could stand in for a stated factor | Give it more indicators |
#' | `distinct` | Two stated factors correlate above 0.9 | State them as one |
#' | `ordinal` | A lavaan model had ordered items, and the call has not | Name them in `ordinal` |
#' | `prior` | The default prior misleads, or differs between graphs | Use `prior = "learned"` |
#' | `residual` | A graph of residuals is used without factors | Use `cgw_fit(x, found)` |
#' | `covariates` | They were paired by position, or are left out | Check them against the data |
#' | `contrast` | Two results differ for other reasons | Use `cgw(x, group = )` |
#'
#' In [cgw_mle()], `convergence` means that `max_iter` was too low.
#'
#' @section On graphs:
#' | Kind | Means | Do |
#' |---|---|---|
#' | `weights` | Every weight that is not zero became an edge | Cut the weights first |
#' | `names` | Numbers were read as positions, or a factor as a column | Give names of their own |
#' | `graph` | Named sets were read as cliques | For neighbours, use [stack()] |
#' | `order` | Two graphs differ only in their vertex order | Give them one order |
#'
#' @section On constants and evidence:
#' | Kind | Means | Do |
#' |---|---|---|
#' | `tolerance` | The standard error is above `tol` | Raise `budget` |
#' | `untrusted` | Independent runs differ by far too much | Raise `budget` |
#' | `ranking` | Two graphs' log evidences are within Monte Carlo error | Lower `tol` |
#' @name cgw_warnings
#' @examples
#' cars <- cbind(id = 1:32, replace(mtcars[c("mpg", "wt")], cbind(1:2, 1), -99))
#' tryCatch(cgw_mle(cars, "complete"), cgw_warning = conditionMessage)
NULL

# The checks on the data, as a table in Markdown for that page.
data_check_table <- function() {
  as_markdown <- function(text) {
    text <- gsub("\\s+", " ", paste(text, collapse = " "))
    # Examples stand for the values that only a finding has.
    text <- gsub("{deparse(name)}", "\"id\"", text, fixed = TRUE)
    text <- gsub("{spacing}", "several", text, fixed = TRUE)
    gsub("[{][.](arg|code) ([^}]*)[}]", "`\\2`", text)
  }
  rows <- vapply(data_checks(), function(check) {
    sprintf("| `%s` | %s | %s | %s |", check$class, toString(sprintf("`%s`", check$tables)),
            filled_lines(check$finds, as.list(check$limits)), as_markdown(check$advice))
  }, "")
  paste(c("| Kind | Looks in | Finds | Do |", "|---|---|---|---|", rows), collapse = "\n")
}
