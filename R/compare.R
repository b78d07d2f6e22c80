# Ranking graphs by their evidence.

#' @rdname cgw_evidence
#' @order 2
#' @export
cgw_compare <- function(x = NULL, graphs = NULL, ..., U = NULL, alpha = NULL, delta = NULL,
                        prior = NULL, prior_prob = NULL, covariates = NULL, factors = 0,
                        family = "normal", ordinal = NULL, S = NULL, n = NULL, center = TRUE,
                        na = c("fail", "omit"), tol = 0.05, budget = 120, seed = NULL,
                        threads = NULL, progress = NULL) {
  check_not_result(if (rlang::is_bare_list(x) && length(x) > 0L) x[[1L]] else x, "x")
  check_dots(...)
  labels <- graph_labels(graphs)
  weights <- read_prior_prob(prior_prob, labels)
  seed <- check_seed(seed)
  job <- new_job(threads, progress)
  problems <- read_problems(read_source(x, S, n, covariates, ordinal), graphs, labels, center, na)
  report_on_data(problems[[1L]])
  check_no_latent("The evidence", factors, family, problems[[1L]]$data)
  problems <- lapply(problems, with_prior, prior, U, alpha, delta)
  models <- lapply(problems, evidence_model)
  lapply(graphs, warn_if_residual, 0L, problems[[1L]]$data)
  # A graph given twice is estimated once, so that its Bayes factor against itself is exactly 1.
  keys <- vapply(problems, function(problem) rlang::hash(native_graph(problem$graph)), "")
  found <- lapply(which(!duplicated(keys)), function(i) {
    evidence <- log_constant(problems[[i]]$graph, models[[i]], tol, budget, seed - i + 1, job, TRUE)
    c(log_evidence = c(evidence), se = attr(evidence, "se"),
      gain = rescaling_gain(problems[[i]], models[[i]], evidence, seed - i + 1, job))
  })
  found <- data.frame(do.call(rbind, found[match(keys, unique(keys))]), row.names = NULL)
  warn_if_reordered(problems, keys, labels)
  warn_if_scale_decides(found$log_evidence + log(weights), found$gain, labels)
  edges <- vapply(problems, function(problem) nrow(problem$graph$edges), 1L)
  priors <- vapply(problems, function(problem) problem$prior$label, "")
  warn_if_families_differ(problems, labels)
  table <- data.frame(graph = labels, edges, found[c("log_evidence", "se")], log_bf = 0,
                      probability = 0, prior = priors)
  rank_graphs(table, weights, keys)
}

# Without `delta`, the conjugate prior of a component is the paper's if that is decomposable, and
# otherwise the G-inverse Wishart.
warn_if_families_differ <- function(problems, labels) {
  prior <- problems[[1L]]$prior
  is_general <- lapply(problems, function(problem) problem$graph$index$kind == "general")
  differs <- !vapply(is_general, identical, NA, is_general[[1L]])
  if (prior$kind == "conjugate" && is.null(prior[["delta"]]) && any(differs)) {
    warn_cgw("prior", c(
      "{.val {labels[c(1L, which(differs)[1L])]}} have priors from different families, because only
       one is decomposable{where}.",
      x = "Their Bayes factor then compares the priors as well as the graphs.",
      i = "Use {.code prior = \"learned\"}, which fits each prior's scale and strength to the data.
           Or give all graphs one G-inverse Wishart prior, as with {.code delta = 3}."
    ), where = if (all(vapply(is_general, any, NA))) " on some variables" else "")
  }
}

graph_labels <- function(graphs) {
  if (!all(typeof(graphs) %in% c("list", "character"), !is.object(graphs), length(graphs) > 0L,
           is.null(dim(graphs)))) {
    abort_cgw("argument", "{.arg graphs} must be a list of graphs.")
  }
  labels <- rlang::names2(graphs)
  is_word <- !nzchar(labels) & vapply(graphs, is_graph_word, NA) & !duplicated(graphs)
  labels[is_word] <- unlist(graphs[is_word])
  check_unique(ifelse(nzchar(labels), labels, paste0("graph", seq_along(graphs))), "`graphs`")
}

# A graph's `key` covers its edges and its vertex order.
warn_if_reordered <- function(problems, keys, labels) {
  edges <- vapply(problems, function(problem) rlang::hash(problem$graph$edges), "")
  first <- match(edges, edges)
  again <- which(keys != keys[first])
  if (length(again) > 0L) {
    warn_cgw("order", c(
      "{some_of(paste(labels[first[again]], 'and', labels[again]))}: the edges are the same, and
       only the vertex order differs.",
      i = "The order is part of the prior, so such a Bayes factor compares priors, not graphs."
    ))
  }
}

warn_if_scale_decides <- function(score, gain, labels) {
  best <- c(which.max(score), which.max(score + gain))
  if (diff((score + gain)[best]) > decisive_lead) {
    warn_of_prior_scale("With a larger scale, {.val {best[2L]}} beats {.val {best[1L]}}.",
                        best = labels[best])
  }
}

read_prior_prob <- function(prior_prob, labels) {
  weights <- prior_prob %||% rep(1, length(labels))
  if (!is.numeric(weights) || length(weights) != length(labels) ||
        !all(is.finite(weights), weights >= 0, sum(weights) > 0)) {
    abort_cgw("argument", "{.arg prior_prob} must hold {length(labels)} number{?s}, none negative
                           and not all zero.")
  }
  if (!is.null(names(weights))) {
    weights <- weights[match_all_names(labels, names(weights), "`graphs`", "`prior_prob`")]
  }
  unname(weights)
}

# One problem for each graph, all on the same columns.
read_problems <- function(source, graphs, labels, center, na) {
  placed <- Map(place_graph, unname(as.list(graphs)), list(source), labels)
  # A list without edges names no variables, so it follows the others.
  telling <- Filter(function(one) one$raw$size > 0L, placed)
  columns <- sort(unique(unlist(lapply(telling, `[[`, "columns")))) %||% placed[[1L]]$columns
  for (i in seq_along(placed)) {
    lacking <- setdiff(columns, placed[[i]]$columns)
    if (placed[[i]]$raw$form == "ordered" && length(lacking) > 0L) {
      abort_cgw("size", "Graphs can be compared only on the same variables, and {.val {labels[i]}}
                         lacks {some_of(source$names[lacking])}.")
    }
  }
  report_left_out(source, columns)
  graphs <- lapply(placed, arrange_graph, source, columns)
  if (length(unique(lapply(Filter(function(graph) graph$named, graphs), `[[`, "vertices"))) > 1L) {
    abort_cgw("names", "The graphs list different vertices, and the data have no names to match.")
  }
  read <- read_data(source, columns, graphs[[1L]]$vertices, center, na)
  frame <- list(columns = columns, size = ncol(source$table))
  lapply(graphs, function(graph) c(list(graph = graph, frame = frame), read))
}

rank_graphs <- function(table, weights, keys) {
  score <- table$log_evidence + log(weights)
  ranking <- order(score, decreasing = TRUE)
  table <- table[ranking, ]
  score <- score[ranking]
  table$log_bf <- table$log_evidence - table$log_evidence[[1L]]
  table$probability <- exp(score - score[[1L]]) / sum(exp(score - score[[1L]]))
  rownames(table) <- NULL
  after <- seq_len(nrow(table))[-1L]
  noise <- 2 * sqrt(table$se[after]^2 + table$se[after - 1L]^2)
  close <- after[which(-diff(score) < noise & keys[ranking][after] != keys[ranking][after - 1L])]
  if (length(close) > 0L) {
    warn_cgw("ranking", c(
      "The ranking is within Monte Carlo error for {some_of(pairs)}.",
      i = "Lower {.arg tol} to tell them apart. See {.code ?cgw_compare}."
    ), pairs = paste(table$graph[close - 1L], "and", table$graph[close]))
  }
  table
}
