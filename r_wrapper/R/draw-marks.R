# Draw a figure's marks with base graphics, in the current panel.

draw_mark <- function(mark, figure, panel, cex) {
  data <- mark$data
  if (!mark$shape %in% c("level", "threshold")) data <- data[data$panel == panel, ]
  types <- line_types(figure$groups)
  symbols <- point_symbols(figure$groups)
  for (d in split(data, data$group)) {
    group <- d$group[1]
    colour <- figure$groups$colours[group]
    switch(mark$shape,
      line = graphics::lines(
        d$x, d$y,
        col = colour, lty = types[group], lwd = 1.6 * graphics::par("lwd")
      ),
      point = graphics::points(d$x, d$y, col = colour, pch = symbols[group], cex = cex),
      interval = graphics::segments(d$x, d$ymin, d$x, d$ymax, col = colour),
      span = graphics::segments(d$xmin, d$y, d$xmax, d$y, col = colour),
      segment = graphics::segments(
        d$xmin, d$ymin, d$xmax, d$ymax,
        col = mark$colour, lty = mark$linetype, lwd = 0.8
      ),
      link = graphics::segments(
        d$x, d$y, d$xend, d$yend,
        col = colour, lty = types[group], lwd = d$width, lend = "butt"
      ),
      sized = graphics::points(d$x, d$y, col = colour, pch = d$symbol, cex = cex * d$size),
      node = graphics::points(d$x, d$y, pch = 21, bg = d$fill, cex = 1.3 * cex),
      tag = draw_tags(d, 0.7 * cex),
      band = draw_band(d, grDevices::adjustcolor(colour, mark$alpha)),
      bar = graphics::rect(d$xmin, d$ymin, d$xmax, d$ymax, col = colour, border = NA),
      tile = {
        colours <- shades(figure$shading, d$value)
        border <- if (is.na(mark$border)) colours else mark$border # no hairlines between cells
        graphics::rect(d$xmin, d$ymin, d$xmax, d$ymax, col = colours, border = border, lwd = 0.5)
      },
      dots = graphics::points(d$x, d$y, pch = 16, cex = 0.4 * cex, col = "#00000060"),
      rug = graphics::rug(d$x, 0.025, col = grDevices::adjustcolor(colour, 0.5), quiet = TRUE),
      text = draw_text(d, mark, 0.8 * cex),
      level = graphics::abline(h = d$y, col = "grey40", lwd = 0.7),
      threshold = graphics::abline(v = d$x, lty = 2)
    )
  }
}

# The user's par() wins, if it is not R's default.
line_types <- function(groups) {
  chosen <- graphics::par("lty")
  if (chosen == "solid") groups$lines else rep_len(chosen, length(groups$labels))
}

point_symbols <- function(groups) {
  chosen <- graphics::par("pch")
  if (chosen == 1) groups$symbols else rep_len(chosen, length(groups$labels))
}

draw_band <- function(data, colour) {
  is_known <- !is.na(data$ymin)
  for (run in split(data[is_known, ], cumsum(!is_known)[is_known])) {
    graphics::polygon(c(run$x, rev(run$x)), c(run$ymin, rev(run$ymax)), col = colour, border = NA)
  }
}

# Each text shrinks to fit its row, and the mark's `room` along x.
draw_text <- function(data, mark, cex) {
  width <- max(abs(graphics::strwidth(data$label, font = mark$font)))
  fitted <- min(cex, mark$room / width, 0.8 / abs(graphics::strheight("0")))
  write_lines(
    data$x, data$y, data$label,
    adj = c(mark$hjust, 0.5), col = mark$colour, cex = fitted, font = mark$font
  )
}

draw_tags <- function(data, cex) {
  x <- 0.6 * graphics::strwidth(data$label, cex = cex)
  y <- graphics::strheight("0", cex = cex)
  graphics::rect(data$x - x, data$y - y, data$x + x, data$y + y, col = "white", border = "grey80")
  graphics::text(data$x, data$y, data$label, cex = cex)
}

shades <- function(shading, values) {
  palette <- grDevices::colorRampPalette(shading$colours)(101)
  colours <- palette[1 + round(100 * (values - shading$limits[1]) / diff(shading$limits))]
  replace(colours, is.na(values), empty_colour)
}
