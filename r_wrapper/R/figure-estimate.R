# An effect or a contrast, from the view that rfinfer/views/estimate.py lays out.

estimate_figure <- function(view) {
  labels <- vapply(view$series, `[[`, "", "label")
  titles <- vapply(view$series, function(series) toString(series[["panel"]]), "")
  each_series <- function(columns_of) {
    stacked(view$series, function(series, place) {
      rows <- data.frame(columns_of(series))
      rows$series <- rep(place, nrow(rows))
      rows$group <- match(labels, unique(labels))[rows$series]
      rows$panel <- match(titles, unique(titles))[rows$series]
      rows
    })
  }
  x <- view$x$positions
  points <- each_series(function(s) list(x = x, y = s$estimate, ymin = s$lower, ymax = s$upper))
  band <- each_series(function(s) list(x = x, ymin = s$band_lower, ymax = s$band_upper))
  y <- axis_of_estimates(view, points$y, c(points$ymin, points$ymax, band$ymin, band$ymax))
  points <- within_axis(points, y, c("y", "ymin", "ymax"))
  marks <- if (view$kind == "curves") {
    rug <- each_series(function(s) list(x = s$rug[s$rug >= min(x) & s$rug <= max(x)]))
    band <- within_axis(band[!all(is.na(band$ymin)), ], y, c("ymin", "ymax"))
    alone <- points[stats::ave(points$y, points$series, FUN = is_isolated) == 1, ]
    list(
      mark("line", points), mark("band", band, alpha = 0.13), mark("band", points, alpha = 0.25),
      mark("interval", alone), mark("point", alone), mark("rug", rug)
    )
  } else {
    points$x <- dodged(points$x, points$group, max(points$group), 0.5)
    list(mark("point", points), mark("interval", points))
  }
  new_figure(
    view$title, view$caption, axis_of_view(view$x), y,
    c(marks, list(mark("level", data.frame(y = no_difference(view))))),
    panels = unique(titles), groups = list(title = view$legend_title, labels = unique(labels))
  )
}

# Where a line marks that there is no difference, if anywhere.
no_difference <- function(view) c(1, 0)[c(isTRUE(view$is_ratio), view$marks_zero)]

axis_of_estimates <- function(view, estimates, limits) {
  if (!isTRUE(view$is_ratio)) {
    return(value_axis(view$value_label))
  }
  ratio_axis(view$value_label, estimates, limits)
}

# A value between two breaks would vanish from a curve.
is_isolated <- function(values) {
  known <- c(FALSE, !is.na(values), FALSE)
  places <- seq_along(values)
  known[places + 1] & !known[places] & !known[places + 2]
}
