# What the plots share.

# Blue and red from ColorBrewer's RdBu, which colour-blind readers can tell apart.
plot_colours <- c(low = "#2166AC", high = "#B2182B")

draw_plot <- function(plot) {
  print(plot)
  invisible(plot)
}

plot_theme <- function() {
  ggplot2::theme_minimal() + ggplot2::theme(
    panel.grid.minor = ggplot2::element_blank(), plot.title.position = "plot",
    plot.caption.position = "plot"
  )
}

signed_scale <- function(aesthetic, title, limit, middle = "grey92") {
  ggplot2::scale_fill_gradient2(
    name = title, low = plot_colours[["low"]], mid = middle, high = plot_colours[["high"]],
    limits = c(-limit, limit) * (1 + 1e-9), na.value = "white", aesthetics = aesthetic
  )
}

# Variables in no module, or in none of the user's groups, are grey and take no hue.
group_colours <- function(group, lightness = 55) {
  is_grey <- levels(group) %in% c("None", "Other")
  hues <- 15 + 360 * (cumsum(!is_grey) - 1L) / max(1L, sum(!is_grey))
  colours <- grDevices::hcl(hues, if (lightness > 70) 35 else 80, lightness)
  stats::setNames(replace(colours, is_grey, "grey85"), levels(group))
}

quantity_title <- function(what) {
  titles <- c(partial = "Partial\ncorrelation", residual = "Residual\ncovariance",
              residual_correlation = "Residual\ncorrelation", nu = "Degrees of freedom",
              standardized_loadings = "Standardised\nloading",
              factor_correlation = "Factor\ncorrelation")
  if (what %in% names(titles)) titles[[what]] else
    paste0(toupper(substr(what, 1L, 1L)), substring(what, 2L))
}

caption <- function(...) {
  notes <- c(...)
  ggplot2::labs(caption = if (length(notes) > 0L) paste(notes, collapse = "\n"))
}

# How the variables are to be shown: their `labels`, whether those `are_shown` (NA if that depends
# on the room), their `group` as a factor or NULL, the `layout`, and the matrices' `order`.
read_look <- function(graph, layout = "auto", group = NULL, labels = NULL, order = "cluster") {
  names <- graph$vertices
  look <- list(labels = names, are_shown = NA, group = read_group(group, graph),
               order = check_option(order, c("cluster", "data")))
  if (is.logical(labels)) {
    look$are_shown <- check_flag(labels)
  } else if (!is.null(labels) && !is.null(names(labels))) {
    look$labels[match_all_names(names(labels), names, "`labels`", "the graph")] <- as_utf8(labels)
  } else if (!is.null(labels)) {
    look$labels <- as_utf8(labels)[vertex_places(NULL, length(labels), graph, NULL, "labels")]
  }
  c(look, list(layout = read_layout(layout, graph, group)))
}

read_layout <- function(layout, graph, group) {
  if (identical(layout, "groups") && is.null(group)) {
    abort_cgw("argument", "{.code layout = \"groups\"} needs {.arg group}.")
  }
  if (is.character(layout)) {
    return(check_option(layout, c("auto", "force", "circle", "groups")))
  }
  if (!is.numeric(layout) || !identical(ncol(layout), 2L) || !all(is.finite(layout))) {
    abort_cgw("argument", "{.arg layout} must be a string, or a matrix of two coordinates.")
  }
  layout[vertex_places(rownames(layout), nrow(layout), graph, NULL, "layout"), , drop = FALSE]
}

read_group <- function(group, graph) {
  if (is.null(group)) {
    return(NULL)
  }
  if (is.list(group)) {
    titles <- ifelse(nzchar(rlang::names2(group)), names(group), seq_along(group))
    at <- unlist(group)
    if (!is.numeric(at)) {
      at <- match_all_names(check_unique(as_utf8(at), "`group`"), graph$vertices, "`group`",
                            "the graph")
    }
    found <- rep(titles, lengths(group))[match(seq_along(graph$vertices), at)]
    group <- factor(found, unique(titles))
  }
  group <- factor(group[vertex_places(names(group), length(group), graph, NULL, "group")])
  if (anyNA(group)) {
    levels(group) <- c(levels(group), "Other")
    group[is.na(group)] <- "Other"
  }
  group
}

with_title <- function(plot, title) {
  if (!is.null(title) && !rlang::is_string(title)) {
    abort_cgw("argument", "{.arg title} must be a string or {.code NULL}.")
  }
  plot + ggplot2::labs(title = title)
}

# Traces of an array of iterations by chains by parameters.
chains_plot <- function(draws, labels) {
  table <- expand.grid(
    draw = seq_len(nrow(draws)), chain = factor(seq_len(ncol(draws))), parameter = labels
  )
  table$value <- c(draws)
  ggplot2::ggplot(table, ggplot2::aes(.data$draw, .data$value, colour = .data$chain)) +
    ggplot2::geom_line(linewidth = 0.25, alpha = 0.8) +
    ggplot2::facet_grid(parameter ~ chain, scales = "free_y") +
    ggplot2::scale_colour_viridis_d(end = 0.8, guide = "none") +
    ggplot2::scale_x_continuous(breaks = nrow(draws)) +
    ggplot2::labs(x = "Draw, with one chain in each column", y = NULL) +
    plot_theme() +
    ggplot2::theme(strip.text.y = ggplot2::element_text(angle = 0, hjust = 0))
}

# `table` has a `mean`, `lower` and `upper` for each of the `labels`.
ranges_plot <- function(table, labels, axis) {
  labels <- make.unique(labels)
  table$label <- factor(labels, labels[order(table$mean)])
  ggplot2::ggplot(table, ggplot2::aes(.data$mean, .data$label)) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey60") +
    ggplot2::geom_pointrange(ggplot2::aes(xmin = .data$lower, xmax = .data$upper),
                             colour = plot_colours[["low"]], size = 0.25) +
    ggplot2::labs(x = chartr("\n", " ", axis), y = NULL) +
    plot_theme()
}

# The `row` and `col` of a table as one label, in the look's words.
pair_labels <- function(table, names, look) {
  shown <- function(side) ifelse(side %in% names, look$labels[match(side, names)], side)
  is_single <- is.na(table$col) | table$row == table$col
  ifelse(is.na(table$row), "", ifelse(is_single, shown(table$row),
                                      paste(shown(table$row), "-", shown(table$col))))
}

check_has_parameters <- function(count) {
  if (count == 0L) {
    abort_cgw("argument", "A graph without edges has no correlations to plot.")
  }
}

# An edge of a search is dashed below this probability.
sure_probability <- 0.9
unsure_note <- paste("Dashed: probability from 0.5 to", sure_probability)

are_unsure <- function(object) {
  (object[["inclusion"]][object$graph$edges] %||% 1) < sure_probability
}

# Each variable's module as a factor, or NULL if there are none.
module_groups <- function(object) {
  module <- object[["modules"]]$module
  if (!all(is.na(module))) {
    factor(replace(module, is.na(module), 0L), c(seq_len(max(module, na.rm = TRUE)), 0L),
           c(paste0("M", seq_len(max(module, na.rm = TRUE))), "None"))
  }
}
