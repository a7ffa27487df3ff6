# A test's departure from its null, from the view that rfinfer/views/departure.py lays out.

departure_figure <- function(view) {
  cells <- stacked(view$panels, function(panel, place) {
    values <- panel$departure
    data.frame(column = c(row(values)), group = c(col(values)), value = c(values), panel = place)
  })
  rows <- stacked(view$panels, function(panel, place) {
    data.frame(x = panel$rows_x, y = panel$rows_y, panel = rep(place, length(panel$rows_x)))
  })
  draw <- if (view$kind == "surface") surface_parts else line_parts
  parts <- draw(view, cells, rows[stats::complete.cases(rows), ])
  panels <- vapply(view$panels, `[[`, "", "title")
  do.call(new_figure, c(parts, list(title = view$title, panels = panels)))
}

surface_parts <- function(view, cells, rows) {
  x <- cell_edges(view$x$positions)
  y <- cell_edges(view$y$positions)
  tiles <- data.frame(
    xmin = x[cells$column], xmax = x[cells$column + 1],
    ymin = y[cells$group], ymax = y[cells$group + 1], cells[c("value", "panel")]
  )
  rows$x <- spread(view$x, rows$x, sqrt(2))
  rows$y <- spread(view$y, rows$y, sqrt(3))
  is_inside <- rows$x >= min(x) & rows$x <= max(x) & rows$y >= min(y) & rows$y <= max(y)
  reach <- max(1e-300, view$least_reach, abs(cells$value), na.rm = TRUE)
  list(
    caption = caption_of(view, "Grey cells have no estimate. Dots are rows."),
    x = replace(axis_of_view(view$x), "limits", list(range(x))),
    y = replace(axis_of_view(view$y), "limits", list(range(y))),
    marks = list(mark("tile", tiles, border = NA), mark("dots", rows[is_inside, ])),
    shading = list(
      title = view$value_label, limits = c(-reach, reach),
      colours = grDevices::hcl.colors(11, "RdBu", rev = TRUE)
    )
  )
}

line_parts <- function(view, cells, rows) {
  count <- length(view$y$labels)
  points <- data.frame(x = view$x$positions[cells$column], y = cells$value)
  points[c("group", "panel")] <- cells[c("group", "panel")]
  marks <- if (view$x$continuous) {
    rows <- rows[rows$x >= min(points$x) & rows$x <= max(points$x), ]
    rows$group <- vapply(rows$y, function(y) which.min(abs(y - view$y$positions)), 1L)
    list(mark("line", points), mark("point", points), mark("rug", rows))
  } else {
    # Joined points would read as the response itself.
    middle <- dodged(points$x, points$group, count, 0.8)
    list(mark("bar", data.frame(
      xmin = middle - 0.38 / count, xmax = middle + 0.38 / count,
      ymin = pmin(points$y, 0), ymax = pmax(points$y, 0), points[c("group", "panel")]
    )))
  }
  list(
    caption = paste(caption_of(view), "Above zero is more than the null predicts."),
    x = axis_of_view(view$x), y = value_axis(view$value_label),
    marks = c(marks, list(
      mark("level", data.frame(y = 0)), mark("blank", data.frame(y = c(-1, 1) * view$least_reach))
    )),
    groups = view$y[c("title", "labels")]
  )
}

# Release 0.1 saved views without captions.
caption_of <- function(view, reading = NULL) {
  general <- "What is left after the null's fit, not the response itself."
  if (is.null(view$caption)) paste(c(general, reading), collapse = " ") else view$caption
}

cell_edges <- function(centres) {
  if (length(centres) == 1) {
    return(centres + c(-0.5, 0.5))
  }
  middles <- (centres[-1] + centres[-length(centres)]) / 2
  c(2 * centres[1] - middles[1], middles, 2 * rev(centres)[1] - rev(middles)[1])
}

# Jitter from an irrational stride, which leaves the user's random numbers alone.
spread <- function(axis, rows, stride) {
  if (axis$continuous) rows else rows + 0.6 * ((seq_along(rows) * stride) %% 1 - 0.5)
}
