# A point and an interval on each row, from rfinfer/views/forest_plot.py and importance.py.

forest_figure <- function(view) {
  series <- view$series[[1]]
  x <- axis_of_estimates(view, series$estimate, c(series$lower, series$upper))
  y <- row_axis(view$x$labels, beside = view$texts)
  marks <- row_marks(series, x, y$ticks, 1, no_difference(view))
  new_figure(view$title, view$caption, x, y, marks)
}

importance_figure <- function(view) {
  ticks <- pretty(c(0, view$lower, view$upper), 4)
  x <- c(
    value_axis(view$value_label),
    list(ticks = ticks, labels = paste0(signif(100 * ticks, 6), "%"), may_skip = TRUE)
  )
  y <- row_axis(view$labels, gaps = 0.6 * (view$is_group & !duplicated(view$is_group)))
  kinds <- ifelse(view$is_group, 3, 1 + view$is_entangled)
  groups <- list(
    title = "", labels = c("feature", "entangled", "group"),
    colours = group_colours[c(1, 1, 2)], symbols = c(16, 1, 16)
  )
  new_figure(view$title, view$caption, x, y, row_marks(view, x, y$ticks, kinds, 0), groups = groups)
}

row_marks <- function(numbers, axis, y, group, reference) {
  rows <- data.frame(x = numbers$estimate, xmin = numbers$lower, xmax = numbers$upper, y, group)
  rows <- within_axis(rows, axis, c("x", "xmin", "xmax"))
  list(mark("point", rows), mark("span", rows), mark("threshold", data.frame(x = reference)))
}
