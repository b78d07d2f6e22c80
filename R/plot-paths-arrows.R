# The arrows of the path diagram, in the units of `plot-paths.R`.

# A `page` holds so many characters and `rows` of the `largest_text`, whose size is in millimetres.
# A `path` is long enough for several tags, and a `lane` wide enough for one. Boxes leave a gap.
path_sizes <- c(page = 78, rows = 22, largest_text = 3.4, path = 26, lane = 5.5, half_box = 0.36)

# More arcs than these on one side cannot be told apart.
most_arcs <- 12L

# With so many points a curve looks smooth.
arc_points <- 41L

# Lines that end at one shape are spread over its height, in the order of `key`. This gives each its
# place there, between -1 and 1.
places_on <- function(shape, key) {
  stats::ave(key, shape, FUN = function(own) {
    2 * rank(own, ties.method = "first") / (length(own) + 1) - 1
  })
}

# The `points` of the arrows from factors to variables, and the `tags` with their estimates. Arrows
# that are `faint` go without.
straight_arrows <- function(loadings, is_drawn, is_faint, ovals, boxes) {
  at <- which(is_drawn, arr.ind = TRUE)
  at <- at[order(-is_faint[at]), , drop = FALSE]
  oval <- ovals[at[, 2L], ]
  box <- boxes[at[, 1L], ]
  is_opposite <- oval$x > box$x
  entry <- at[, 1L] * ifelse(is_opposite, -1, 1)
  x <- cbind(ifelse(is_opposite, oval$left, oval$right), ifelse(is_opposite, box$right, box$left))
  y <- cbind(oval$y, box$y + box$height * places_on(entry, oval$y))
  # A variable's largest loading has its tag nearest, where the arrows are furthest apart. On the
  # opposite side tags keep clear of the residuals' arcs.
  rank <- stats::ave(-abs(loadings[at]), entry, FUN = rank)
  along <- ifelse(is_opposite, 0.75 * path_sizes[["path"]] / abs(x[, 2L] - x[, 1L]),
                  pmax(0.2, 1.07 - 0.25 * rank))
  colour <- ifelse(is_faint[at], ifelse(loadings[at] < 0, "#A6C8E0", "grey75"), "grey15")
  is_tagged <- !is_faint[at]
  places <- tag_places(x[is_tagged, , drop = FALSE], y[is_tagged, , drop = FALSE], along[is_tagged],
                       nrow(boxes))
  list(points = line_points(c(t(x)), c(t(y)), loadings[at], "solid", colour, 2L),
       tags = data.frame(places, value = loadings[at][is_tagged], colour = colour[is_tagged]))
}

# Each tag sits so far `along` its line, whose ends are a row of `x` and `y`. If an earlier tag is
# in the way, it steps back.
tag_places <- function(x, y, along, rows) {
  places <- data.frame(x = numeric(length(along)), y = numeric(length(along)))
  for (i in seq_along(along)) {
    earlier <- places[seq_len(i - 1L), ]
    for (share in seq(along[[i]], 0.1, by = -0.1)) {
      places[i, ] <- c(x[i, 1L] + share * diff(x[i, ]), y[i, 1L] + share * diff(y[i, ]))
      if (!any(abs(earlier$x - places$x[[i]]) < path_sizes[["lane"]] &
                 abs(earlier$y - places$y[[i]]) < min(0.6, rows / 30))) {
        break
      }
    }
  }
  places
}

# The same for arcs between `pairs` of `shapes`, to their right (`side` 1) or their left (-1). Each
# runs in a lane of its own, outside the shorter ones that it would meet.
curved_arrows <- function(pairs, shapes, side) {
  pairs <- utils::head(pairs[order(-abs(pairs$correlation)), ], most_arcs)
  pairs <- pairs[order(abs(shapes$y[pairs$from] - shapes$y[pairs$to])), ]
  ends <- cbind(pairs$from, pairs$to)
  y <- matrix(shapes$y[ends], ncol = 2L)
  low <- pmin(y[, 1L], y[, 2L])
  high <- pmax(y[, 1L], y[, 2L])
  lane <- integer()
  for (i in seq_along(low)) {
    earlier <- seq_along(lane)
    taken <- lane[low[earlier] < high[[i]] & high[earlier] > low[[i]]]
    lane[[i]] <- setdiff(seq_len(i), taken)[[1L]]
  }
  # Inner arcs leave a shape nearest to their other end, so that arcs from one shape do not cross.
  places <- places_on(c(ends), c(sign(y[, 2:1] - y) / lane))
  y <- y + shapes$height[ends] * places
  # An oval narrows away from its middle.
  reach <- (shapes$right - shapes$x)[ends] * if (side < 0) sqrt(1 - places^2) else 1
  x <- matrix(shapes$x[ends] + side * reach, ncol = 2L)
  margin <- if (side < 0) min(shapes$left) else max(shapes$right)
  apex <- margin + side * lane * path_sizes[["lane"]]
  arc <- rep(seq_along(lane), each = arc_points)
  angle <- rep(seq(0, pi, length.out = arc_points), length(lane))
  start <- x[cbind(arc, 1L + (angle > pi / 2))]
  colour <- if (side < 0) rep("grey15", length(lane)) else
    unname(plot_colours[ifelse(pairs$correlation < 0, "low", "high")])
  list(points = line_points(start + (apex[arc] - start) * sin(angle),
                            rowMeans(y)[arc] + (y[arc, 1L] - y[arc, 2L]) / 2 * cos(angle),
                            pairs$correlation, pairs$dashes, colour, arc_points, side),
       tags = data.frame(x = apex, y = rowMeans(y), value = pairs$correlation, colour))
}

# A row for each of the `count` points of each line. Its width shows the size of its `value`.
line_points <- function(x, y, value, dashes, colour, count, side = 1) {
  line <- rep(seq_along(value), each = count)
  data.frame(x, y, line = side * line, width = 0.2 + 0.4 * pmin(1, abs(value[line])),
             dashes = rep_len(dashes, length(value))[line],
             colour = rep_len(colour, length(value))[line])
}

# Heads are drawn apart from the lines, since dashes would break them up.
arrow_layer <- function(points, ends, size) {
  tips <- function(from_last) {
    is_tip <- !duplicated(points$line, fromLast = from_last)
    beside <- points[which(is_tip) + if (from_last) -1L else 1L, ]
    data.frame(x = beside$x, y = beside$y, xend = points$x[is_tip], yend = points$y[is_tip],
               colour = points$colour[is_tip])
  }
  heads <- rbind(tips(TRUE), if (ends == "both") tips(FALSE))
  list(
    ggplot2::geom_path(ggplot2::aes(group = .data$line, colour = .data$colour,
                                    linewidth = .data$width, linetype = .data$dashes), points),
    ggplot2::geom_segment(
      ggplot2::aes(xend = .data$xend, yend = .data$yend, colour = .data$colour), heads,
      linewidth = 0.2, linejoin = "mitre",
      arrow = ggplot2::arrow(20, ggplot2::unit(0.6 * size, "mm"), type = "closed")
    )
  )
}

# Each estimate on a white ground, which hides the line beneath it.
tag_layers <- function(tags, size, rows) {
  tags$label <- sprintf("%.2f", tags$value)
  tags$half <- 0.5 * nchar(tags$label)
  height <- 0.0055 * size * rows
  list(
    ggplot2::geom_rect(ggplot2::aes(xmin = .data$x - .data$half, xmax = .data$x + .data$half,
                                    ymin = .data$y - height, ymax = .data$y + height),
                       tags, fill = "white", colour = NA, inherit.aes = FALSE),
    ggplot2::geom_text(ggplot2::aes(label = .data$label, colour = .data$colour), tags,
                       size = 0.85 * size)
  )
}
