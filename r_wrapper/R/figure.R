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
widest_ratio <- 100 # beyond the estimates, so that one open interval cannot squeeze the rest

figure_of <- function(x) {
  if (inherits(x, "rfinfer_screen")) {
    return(screen_figure(x))
  }
  if (is_altered(x)) {
    abort(
      "option", "This ", kind_of(x), "'s table has been changed, so its plot no longer matches. ",
      "Plot the original, ask again for fewer rows, or draw the table with ggplot2::ggplot()."
    )
  }
  view <- field(x, "view")
  switch(class(x)[1],
    rfinfer_test = departure_figure(view),
    rfinfer_importance = importance_figure(view),
    rfinfer_structure = structure_figure(view),
    rfinfer_subgroups = subgroups_figure(view),
    rfinfer_estimate = if (view$kind == "forest") forest_figure(view) else estimate_figure(view)
  )
}

new_figure <- function(title, caption, x, y, marks, panels = "", groups = NULL, shading = NULL) {
  if (is.null(groups)) groups <- list(title = "", labels = "")
  if (is.null(groups$colours)) groups$colours <- rep_len(group_colours, length(groups$labels))
  if (is.null(groups$symbols)) groups$symbols <- rep_len(group_symbols, length(groups$labels))
  if (is.null(groups$lines)) groups$lines <- rep_len(group_lines, length(groups$labels))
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

# Labelled rows from the top down, each after its gap, with any texts `beside` them on the right.
row_axis <- function(labels, beside = NULL, gaps = 0) {
  labels <- fold_each(labels, if (length(labels) > 12) 40 else 24)
  heights <- 1 + nchar(gsub("[^\n]", "", labels))
  tops <- rev(cumsum(rev(heights + gaps))) - gaps
  list(
    title = "", ticks = tops - heights / 2, labels = labels, limits = c(0, tops[1] + gaps[1]),
    tops = tops, heights = heights, beside = unlist(beside), is_rows = TRUE
  )
}

folded <- function(text, width) {
  lines <- unlist(strsplit(text, "\n", fixed = TRUE))
  if (nzchar(text)) paste(strwrap(lines, width), collapse = "\n")
}

fold_each <- function(labels, width) {
  if (!is.null(labels)) unname(vapply(labels, function(text) toString(folded(text, width)), ""))
}

# A log axis that holds 1, the estimates and, within reason, their `limits`.
ratio_axis <- function(title, estimates, limits) {
  is_drawable <- function(values) values[is.finite(log(pmax(values, 0)))]
  widest <- range(1, is_drawable(estimates)) * widest_ratio^c(-1, 1)
  ends <- pmin(pmax(range(1, estimates, limits, na.rm = TRUE), widest[1]), widest[2])
  ends <- exp(padded_range(log(ends)))
  ticks <- ratio_ticks(ends)
  list(
    title = title, limits = ends, ticks = ticks, labels = sprintf("%g", ticks),
    is_log = TRUE, may_skip = TRUE
  )
}

# The roundest numbers of which at least three lie between the ends.
ratio_ticks <- function(ends) {
  logs <- log10(ends)
  stride <- ceiling(diff(logs) / 6)
  powers <- 10^(stride * seq(floor(logs[1] / stride), ceiling(logs[2] / stride)))
  for (multiples in list(1, c(1, 3), c(1, 2, 5), c(1, 1.5, 2, 3, 5, 7))) {
    ticks <- c(multiples %o% powers)
    ticks <- ticks[ticks >= ends[1] & ticks <= ends[2]]
    if (length(ticks) >= 3) {
      return(ticks)
    }
  }
  ticks_within(ends, 6)
}

padded_range <- function(values) {
  limits <- range(values, finite = TRUE)
  if (diff(limits) == 0) limits + c(-1, 1) else grDevices::extendrange(limits, f = 0.06)
}

# An interval that passes the axis's end runs to the edge, where ggplot2 would drop it.
within_axis <- function(rows, axis, columns) {
  ends <- if (is.null(axis$limits)) c(-Inf, Inf) else axis$limits
  replace(rows, columns, lapply(rows[columns], function(x) pmin(pmax(x, ends[1]), ends[2])))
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
