# A trial's forest plot, from the view that rfinfer/views/subgroups.py lays out.

farthest_limit <- 2.5 # typical half-intervals beyond the estimates, so that none squeezes the rest

subgroups_figure <- function(view) {
  count <- length(view$labels)
  labels <- paste0(ifelse(view$kinds == "subgroup", "   ", ""), view$labels)
  y <- list(
    title = "", limits = c(0, count), ticks = rev(seq_len(count)) - 0.5, is_rows = TRUE,
    columns = list(
      headers = sub(" (", "\n(", c("Subgroup", view$headers), fixed = TRUE),
      cells = c(list(labels), view$cells), n_left = view$n_left + 1,
      is_heading = view$kinds != "subgroup"
    )
  )
  x <- subgroups_axis(view)
  rows <- data.frame(
    x = view$estimate, xmin = view$lower, xmax = view$upper, y = y$ticks, group = view$series + 1,
    symbol = ifelse(view$kinds == "all", 18, 15), size = sqrt(0.3 + 1.7 * view$sizes)
  )
  rows <- within_axis(rows[!is.na(rows$x), ], x, c("x", "xmin", "xmax"))
  rules <- function(at, linetype) {
    ends <- data.frame(xmin = at, xmax = at, ymin = 0 * at, ymax = 0 * at + count)
    mark("segment", ends, colour = "grey30", linetype = linetype)
  }
  marks <- list(
    mark("sized", rows), mark("span", rows),
    rules(as.double(view$is_ratio), 1), rules(rows$x[rows$symbol == 18], 3)
  )
  groups <- list(title = "", labels = as.character(seq_len(max(view$series) + 1)))
  new_figure(view$title, view$caption, x, y, marks, groups = groups)
}

subgroups_axis <- function(view) {
  place <- if (view$is_ratio) log else identity
  reach <- farthest_limit * stats::median(place(view$upper) - place(view$lower), na.rm = TRUE) / 2
  furthest <- range(0, place(view$estimate), finite = TRUE) + c(-1, 1) * max(0, reach, na.rm = TRUE)
  ends <- range(0, place(c(view$lower, view$upper)), na.rm = TRUE)
  ends <- pmin(pmax(ends, furthest[1]), furthest[2])
  if (view$is_ratio) {
    return(ratio_axis(view$value_label, view$estimate, exp(ends)))
  }
  c(value_axis(view$value_label), list(limits = padded_range(ends)))
}

# The room that a row axis's `columns` take, and where each starts from its side of the panel.
column_layout <- function(columns, width_of, gap) {
  widths <- gap + mapply(function(header, cells) {
    max(width_of(c(strsplit(header, "\n", fixed = TRUE)[[1]], cells)))
  }, columns$headers, columns$cells, USE.NAMES = FALSE)
  is_left <- seq_along(widths) <= columns$n_left
  starts <- cumsum(widths) - widths - sum(widths[is_left]) + gap * !is_left
  list(left = sum(widths[is_left]), right = sum(widths[!is_left]), starts = starts, side = !is_left)
}

# Every text of the `columns`, with its height `y` as a share of the panel's.
column_texts <- function(axis, layout) {
  columns <- axis$columns
  stacked(columns$cells, function(cells, place) {
    data.frame(
      label = c(columns$headers[place], cells), side = as.double(layout$side[place]),
      start = layout$starts[place], y = c(1.01, axis$ticks / axis$limits[2]),
      vjust = c(0, rep(0.5, length(cells))), font = 1 + c(TRUE, columns$is_heading & place == 1)
    )
  })
}
