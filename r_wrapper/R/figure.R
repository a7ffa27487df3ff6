# A figure says what is drawn, as plain data. plot() and autoplot() both draw from it.
#
# It has a `title`, a `caption`, axes `x` and `y`, the titles of its `panels`, and `marks`.
# Marks are coloured by `groups`, which has a legend if it has a title, or by a `shading`.

# Okabe and Ito's, which suit colour-blind readers.
group_colours <- c(
  "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999"
)
group_symbols <- c(16, 15, 17, 18, 1, 0, 2, 5)
group_lines <- c(1, 2, 4, 5)
empty_colour <- "grey75"

figure_of <- function(x) {
  switch(class(x)[1],
    rfinfer_test = departure_figure(x$view),
    rfinfer_screen = screen_figure(x),
    rfinfer_estimate = estimate_figure(x)
  )
}

new_figure <- function(title, caption, x, y, marks, panels = "", groups = NULL, shading = NULL) {
  if (is.null(groups)) groups <- list(title = "", labels = "")
  if (is.null(groups$colours)) groups$colours <- rep_len(group_colours, length(groups$labels))
  marks <- Filter(function(mark) NROW(mark$data) > 0, marks)
  list(
    title = title, caption = caption, x = x, y = y, marks = marks, panels = panels,
    groups = groups, shading = shading
  )
}

# `data` has the shape's coordinates, by ggplot2's names, and may have a `group` and a `panel`.
mark <- function(shape, data, ...) {
  for (name in setdiff(c("group", "panel"), names(data))) data[[name]] <- rep(1, NROW(data))
  list(shape = shape, data = data, ...)
}

stacked <- function(items, rows_of) do.call(rbind, Map(rows_of, items, seq_along(items)))

# An axis without `ticks` chooses its own.
value_axis <- function(title) list(title = title)

labelled_axis <- function(title, labels, ticks = seq_along(labels) - 1) {
  list(title = title, ticks = ticks, labels = labels, limits = range(ticks) + c(-0.5, 0.5))
}

axis_of_view <- function(view) {
  if (!view$continuous) {
    return(labelled_axis(view$title, view$labels))
  }
  if (!isTRUE(view$is_date)) {
    return(value_axis(view$title))
  }
  times <- pretty(.POSIXct(86400 * range(view$positions), "UTC"), 4)
  list(title = view$title, ticks = as.double(times) / 86400, labels = attr(times, "labels"))
}

# Where each of several groups stands, side by side within a category.
dodged <- function(x, group, n_groups, width) x + width * (group - (n_groups + 1) / 2) / n_groups
