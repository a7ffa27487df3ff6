# An effect or a contrast, from the view that rfinfer/views/estimate.py lays out.

estimate_figure <- function(x) {
  if (is_altered(x)) {
    abort(
      "option", "This ", field(x, "kind"), "'s table has been changed, so its plot no longer ",
      "matches. Plot the original, choose rows with values =, or draw the table with ",
      "ggplot2::ggplot()."
    )
  }
  view <- field(x, "view")
  along <- function(...) {
    stacked(view$series, function(series, group) {
      data.frame(x = view$x$positions, lapply(list(...), function(name) series[[name]]), group)
    })
  }
  points <- along(y = "estimate", ymin = "lower", ymax = "upper")
  marks <- if (view$kind == "curves") {
    rug <- stacked(view$series, function(series, group) {
      inside <- series$rug[series$rug >= min(points$x) & series$rug <= max(points$x)]
      data.frame(x = inside, group = rep(group, length(inside)))
    })
    band <- along(ymin = "band_lower", ymax = "band_upper")
    alone <- points[stats::ave(points$y, points$group, FUN = is_isolated) == 1, ]
    list(
      mark("line", points), mark("band", band[!all(is.na(band$ymin)), ], alpha = 0.13),
      mark("band", points, alpha = 0.25), mark("interval", alone), mark("point", alone),
      mark("rug", rug)
    )
  } else {
    points$x <- dodged(points$x, points$group, length(view$series), 0.5)
    list(mark("point", points), mark("interval", points))
  }
  if (view$marks_zero) marks <- c(marks, list(mark("level", data.frame(y = 0))))
  groups <- list(title = view$legend_title, labels = vapply(view$series, `[[`, "", "label"))
  new_figure(
    view$title, view$caption, axis_of_view(view$x), value_axis(view$value_label), marks,
    groups = groups
  )
}

# A value between two breaks would vanish from a curve.
is_isolated <- function(values) {
  known <- c(FALSE, !is.na(values), FALSE)
  places <- seq_along(values)
  known[places + 1] & !known[places] & !known[places + 2]
}
