# Lay out a figure with base graphics, inside one figure region of the page. Sizes are inches.

draw_figure <- function(figure) {
  is_default <- isTRUE(all.equal(graphics::par("mar"), c(5.1, 4.1, 4.1, 2.1)))
  least <- if (is_default) numeric(4) else graphics::par("mai")
  start_region(numeric(4), is_first = TRUE)
  size <- graphics::par("fin")
  cex <- min(1, max(0.55, min(size * c(1, 1.25)) / 5 / graphics::par("cex")))
  line <- cex * graphics::par("cex") * graphics::par("cin")[2]
  graphics::plot.window(c(0, size[1]), c(0, size[2]), xaxs = "i", yaxs = "i")

  # The area is c(left, right, bottom, top), and each step takes its room from it.
  area <- c(0.3 * line, size[1] - 0.6 * line, 0.3 * line, size[2] - 0.4 * line)
  area <- draw_headings(figure, area, cex, line)
  if (nzchar(figure$groups$title)) area <- draw_legend(figure, area, 0.85 * cex, line)
  key_room <- if (is.null(figure$shading)) 0 else 4.2 * line
  area[2] <- area[2] - key_room

  count <- length(figure$panels)
  n_columns <- min(count, max(1, round(sqrt(count * diff(area[1:2]) / diff(area[3:4])))))
  n_rows <- ceiling(count / n_columns)
  y <- measured_axis(figure, "y", diff(area[3:4]) / n_rows - 2 * line, size[1], cex, line)
  y_span <- diff(area[3:4]) - 2 * line
  area[1] <- area[1] + y$room + title_room(y$title, y_span, cex, line)
  area <- area - c(0, y$room_beside, 0, sum(y$room_above))
  x_span <- diff(area[1:2])
  x <- measured_axis(figure, "x", x_span / n_columns, size[2], cex, line)
  area[3] <- area[3] + x$room + title_room(x$title, x_span, cex, line)
  area <- c(
    max(area[1], least[2]), min(area[2], size[1] - least[4]),
    max(area[3], least[1]), min(area[4], size[2] - least[3])
  )
  if (diff(area[1:2]) < n_columns * line || diff(area[3:4]) < 2 * n_rows * line) {
    abort("option", "The figure is too small for this plot. Enlarge it, or pass sub = \"\".")
  }
  draw_axis_title(1, x, area, x_span, cex, line)
  draw_axis_title(2, y, area, y_span, cex, line)
  if (key_room) draw_key(figure$shading, c(area[2] + c(0.5, 1.1) * line, area[3:4]), cex, line)
  draw_panels(figure, x, y, area, n_columns, cex, line)
}

draw_panels <- function(figure, x, y, area, n_columns, cex, line) {
  size <- graphics::par("fin")
  count <- length(figure$panels)
  gap <- if (count > 1) 0.4 * line else 0
  width <- (diff(area[1:2]) + gap) / n_columns
  height <- diff(area[3:4]) / ceiling(count / n_columns)
  logs <- paste(c("x", "y")[c(isTRUE(x$is_log), isTRUE(y$is_log))], collapse = "")
  for (panel in seq_len(count)) {
    column <- (panel - 1) %% n_columns
    left <- area[1] + column * width
    bottom <- area[4] - ceiling(panel / n_columns) * height
    top <- bottom + height - nzchar(figure$panels[panel]) * 1.1 * line
    start_region(pmax(0, c(bottom, left, size[2] - top, size[1] - left - width + gap)))
    graphics::plot.window(x$limits, y$limits, logs, xaxs = "i", yaxs = "i")
    for (mark in figure$marks) draw_mark(mark, figure, panel, cex)
    if (isTRUE(x$is_blank)) next
    if (panel + n_columns > count) draw_axis(1, x)
    if (column == 0) draw_axis(2, y)
    if (y$room_beside) draw_axis(4, y)
    graphics::box()
    heading <- figure$panels[panel]
    fitted <- min(0.8 * cex, (width - gap) / graphics::strwidth(heading, "inches"))
    graphics::mtext(heading, line = 0.1, cex = fitted * graphics::par("cex"))
  }
}

start_region <- function(margins, is_first = FALSE) {
  graphics::par(mai = margins)
  if (!is_first) graphics::par(new = TRUE)
  graphics::plot.new()
}

# The lines of a text that fit in a width. Expressions are left as they are.
wrapped <- function(text, width, cex, font = 1) {
  if (is.language(text)) {
    return(as.expression(text))
  }
  text <- as.character(text[!is.na(text) & nzchar(text)])
  for (letters in seq(max(12, nchar(text) + 1), 12)) {
    lines <- strwrap(unlist(strsplit(text, "\n", fixed = TRUE)), letters)
    if (all(graphics::strwidth(lines, "inches", cex = cex, font = font) <= width)) break
  }
  lines
}

write_lines <- function(x, y, lines, ...) {
  if (length(lines)) graphics::text(x, y, lines, xpd = NA, ...)
}

draw_headings <- function(figure, area, cex, line) {
  scale <- graphics::par("cex.main") / 1.2
  font <- graphics::par("font.main")
  title <- wrapped(figure$title, diff(area[1:2]), scale * cex, font)
  write_lines(
    mean(area[1:2]), area[4] - (seq_along(title) - 0.5) * scale * line, title,
    cex = scale * cex, font = font, col = graphics::par("col.main")
  )
  small <- 0.75 * graphics::par("cex.sub")
  caption <- wrapped(figure$caption, diff(area[1:2]), small * cex)
  write_lines(
    area[1], area[3] + (rev(seq_along(caption)) - 0.5) * small * line, caption,
    cex = small * cex, adj = c(0, 0.5), col = graphics::par("col.sub")
  )
  area + line * c(0, 0, small * length(caption) + 0.2, -scale * length(title) - 0.3)
}

# Above the panels, so that it hides no data.
draw_legend <- function(figure, area, cex, line) {
  groups <- figure$groups
  shapes <- vapply(figure$marks, `[[`, "", "shape")
  count <- length(groups$labels)
  legend <- function(n_columns, plot) {
    graphics::legend(
      mean(area[1:2]), area[4], groups$labels,
      title = groups$title, col = groups$colours, xjust = 0.5, ncol = n_columns, cex = cex,
      lty = if (any(c("line", "link") %in% shapes)) line_types(groups), bty = "n", xpd = NA,
      pch = if ("bar" %in% shapes) 15 else if ("point" %in% shapes) point_symbols(groups),
      x.intersp = 0.6, seg.len = 1.6, plot = plot,
      text.width = max(graphics::strwidth(paste0(groups$labels, "  "), cex = cex))
    )$rect
  }
  n_columns <- Find(function(n) legend(n, FALSE)$w <= diff(area[1:2]), count:1, nomatch = 1)
  area - c(0, 0, 0, legend(n_columns, TRUE)$h - 0.2 * line)
}

draw_key <- function(shading, area, cex, line) {
  edges <- seq(area[3], area[4], length.out = 65)
  values <- seq(shading$limits[1], shading$limits[2], length.out = 64)
  colours <- shades(shading, values)
  graphics::rect(area[1], edges[-65], area[2], edges[-1], col = colours, border = colours)
  ticks <- if (is.null(shading$ticks)) ticks_within(shading$limits) else shading$ticks
  labels <- if (is.null(shading$ticks)) format(ticks, trim = TRUE) else shading$labels
  at <- area[3] + diff(area[3:4]) * (ticks - shading$limits[1]) / diff(shading$limits)
  write_lines(area[2] + 0.2 * line, at, labels, cex = 0.75 * cex, adj = 0)
  fitted <- min(0.85 * cex, 1.2 * diff(area[3:4]) / graphics::strwidth(shading$title, "inches"))
  write_lines(area[2] + 2.9 * line, mean(area[3:4]), shading$title, cex = fitted, srt = 90)
}
