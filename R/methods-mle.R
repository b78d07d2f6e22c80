# Methods for estimates of maximum likelihood.

mle_quantities <- c("covariance", "correlation", "precision", "partial", "mean", "coefficients")

#' @export
print.cgw_mle <- function(x, digits = 3L, ...) {
  check_format(x)
  test <- paste(
    format(x$deviance, digits = digits + 1L), "on",
    counted(x$df.residual, "degree of freedom", "degrees of freedom")
  )
  indices <- mle_fit_indices(x)
  print_fields(
    paste("Covariance graph model,",
          if (x$method == "icf") "maximum likelihood" else "dual estimate"),
    describe_model(x),
    Graph = describe_graph(x$graph),
    Deviance = if (is.na(x$deviance)) "undefined, as the sample covariance is singular" else test,
    "p-value" = if (!is.na(x$p_value)) format.pval(x$p_value, digits),
    Fit = if (!anyNA(indices)) format_fit(indices),
    Cycles = paste0(x$iterations, if (!x$converged) " (not converged)")
  )
  print_corner("Estimate", x, digits)
  invisible(x)
}

#' @export
coef.cgw_mle <- function(object, what = "covariance", sparse = FALSE, ...) {
  check_dots(...)
  posterior_mean(check_format(object), check_option(what, mle_quantities), check_flag(sparse))
}

#' @export
as.matrix.cgw_mle <- function(x, ...) {
  coef(x, ...)
}

#' @export
as.data.frame.cgw_mle <- function(x, ...) {
  summary(x)
}

#' @importFrom stats logLik
#' @export
logLik.cgw_mle <- function(object, ...) {
  parameters <- entry_count(object$graph) +
    design_size(object$data) * length(object$graph$vertices)
  structure(object$logLik, df = parameters, nobs = nobs(object), class = "logLik")
}

mle_labels <- function(fit) {
  draw_labels(entry_quantity(fit$graph))
}

#' @export
vcov.cgw_mle <- function(object, ...) {
  check_dots(...)
  positions <- entry_positions(object$graph)
  check_memory(5 * nrow(positions)^2, "The information matrix")
  row <- positions[, 1L]
  column <- positions[, 2L]
  # On the correlation scale, so that units cannot spoil the inverse.
  omega <- chol2inv(chol(coef.cgw_mle(object, "correlation")))
  sd <- sqrt(object$entries[row == column])
  information <- omega[row, row] * omega[column, column] + omega[row, column] * omega[column, row]
  units <- sd[row] * sd[column] * ifelse(row == column, 2, 1)
  covariance <- chol2inv(chol(information)) * tcrossprod(units) / nobs(object)
  dimnames(covariance) <- rep(list(mle_labels(object)), 2L)
  covariance
}

#' @rdname cgw_mle
#' @order 2
#' @export
summary.cgw_mle <- function(object, prob = 0.95, ..., what = "covariance") {
  check_dots(...)
  # A fit's second argument is `what`.
  if (is.character(prob) && missing(what)) {
    return(summary(object, what = prob))
  }
  wald_summary(check_format(object), what, check_number(prob, 0, 1))$table
}

#' @export
confint.cgw_mle <- function(object, parm, level = 0.95, what = "covariance", ...) {
  check_dots(...)
  if (missing(what) && !missing(parm)) {
    what <- quantity_named(parm)
  }
  found <- wald_summary(check_format(object), what, check_number(level, 0, 1))
  interval_table(found$table$lower, found$table$upper, found$labels, level,
                 if (!missing(parm)) parm)
}

# The `table` of Wald intervals, with its `labels`. Correlations get theirs on Fisher's scale.
wald_summary <- function(object, what, prob) {
  quantity <- quantity_of(object, check_option(what, mle_quantities))
  estimate <- c(quantity$draws)
  se <- unname(sqrt(mle_variances(object, quantity)))
  margin <- outer(se, stats::qnorm((1 + c(-prob, prob)) / 2))
  limits <- if (is_scaled(what)) tanh(atanh(estimate) + margin / (1 - estimate^2)) else
    estimate + margin
  list(table = data.frame(parameter_names(quantity), estimate, se, lower = limits[, 1L],
                          upper = limits[, 2L]), labels = draw_labels(quantity))
}

# The step of a central difference, in standard errors.
difference_step <- 1e-4

# By the delta method, whose derivatives are central differences.
mle_variances <- function(object, quantity) {
  data <- object$data
  if (quantity$what %in% c("mean", "coefficients")) {
    map <- if (quantity$what == "mean") t(colMeans(design_of(data))) else
      data$covariates$basis %||% diag(design_size(data))
    return(c(outer(rowSums(map^2), diag(coef(object)))) / data$n)
  }
  if (quantity$what == "covariance") {
    return(diag(vcov(object)))
  }
  steps <- difference_step * chol(vcov(object))
  moved <- function(sign) {
    draws <- array(centred(sign * steps, -object$entries), c(nrow(steps), 1L, ncol(steps)))
    matrix_draws(list(graph = object$graph, draws = draws), quantity$what, "pairs",
                 quantity$positions)
  }
  colSums(((moved(1) - moved(-1)) / (2 * difference_step))^2)
}

#' @importFrom stats anova
#' @export
anova.cgw_mle <- function(object, ..., test = "Chisq") {
  check_option(test, c("Chisq", "LRT"))
  fits <- lapply(list(object, ...), check_class, "cgw_mle", arg = "...")
  labels <- make.unique(vapply(as.list(substitute(list(object, ...)))[-1L], rlang::as_label, ""))
  size <- vapply(fits, function(fit) attr(logLik(fit), "df"), 0)
  fits <- fits[order(size)]
  Map(check_nested, fits[-length(fits)], fits[-1L])
  table <- data.frame(Parameters = sort(size), logLik = vapply(fits, `[[`, 0, "logLik"),
                      row.names = labels[order(size)])
  if (length(fits) == 1L) {
    table["complete graph", ] <- table[1L, ] + c(object$df.residual, object$deviance / 2)
  }
  table$AIC <- 2 * (table$Parameters - table$logLik)
  table$Chisq <- c(NA, pmax(0, 2 * diff(table$logLik)))
  table$Df <- c(NA, diff(table$Parameters))
  table[["Pr(>Chisq)"]] <- stats::pchisq(table$Chisq, replace(table$Df, table$Df %in% 0, NA),
                                         lower.tail = FALSE)
  structure(table, heading = "Likelihood-ratio tests of covariance graphs\n",
            class = c("anova", "data.frame"))
}

check_nested <- function(small, large) {
  places <- match(small$graph$vertices, large$graph$vertices)
  values <- function(data, at) data[["x"]][, at] %||% data[["S"]][at, at] %||% data$variance[at]
  is_same <- setequal(places, seq_along(large$graph$vertices)) && nobs(small) == nobs(large) &&
    is_close(c(values(small$data, seq_along(places))), c(values(large$data, places)))
  if (!is_same) {
    abort_cgw("nested", "The estimates are not of the same variables and rows.")
  }
  edges <- new_graph(raw_graph(length(places), places[small$graph$edges], NULL))$edges
  beyond <- without_design(design_of(small$data), design_of(large$data))
  if (!all(pair_keys(edges) %in% pair_keys(large$graph$edges)) || any(abs(beyond) > 1e-6)) {
    abort_cgw("nested", c(
      "The models are not nested: each has edges or covariates that the other lacks.",
      i = "Compare them with {.fn AIC}, {.fn BIC} or {.fn cgw_compare}."
    ))
  }
}

#' @export
anova.cgw_posterior <- function(object, ...) {
  abort_cgw("argument", c(
    "Likelihood-ratio tests are for the results of {.fn cgw_mle}.",
    i = "Compare posteriors with {.fn loo::loo}, and graphs with {.fn cgw_compare}."
  ))
}
