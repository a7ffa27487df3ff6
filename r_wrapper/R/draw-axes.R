# Axes for base graphics, on which every category keeps its label. Sizes are inches.

ticks_within <- function(limits, n = 5) {
  ticks <- pretty(limits, n)
  ticks[ticks >= min(limits) & ticks <= max(limits)]
}

data_limits <- function(figure, side) {
  marks <- Filter(function(mark) mark$shape != "rug", figure$marks)
  columns <- paste0(side, c("", "min", "max"))
  values <- unlist(lapply(marks, function(mark) mark$data[names(mark$data) %in% columns]))
  padded_range(c(values, if (!any(is.finite(values))) 0))
}

# Adds the `limits`, the ticks, their `cex`, and the `room` that they take beside the panel.
# `span` is the axis's length, and labels get at most a share of the figure's `depth`.
measured_axis <- function(figure, side, span, depth, cex, line) {
  axis <- figure[[side]]
  if (is.null(axis$limits)) axis$limits <- data_limits(figure, side)
  axis$cex <- 0.85 * cex * graphics::par("cex.axis")
  axis$line <- line
  if (!is.null(axis$columns)) {
    return(measured_columns(axis, span, depth, line))
  }
  if (is.null(axis$ticks)) {
    axis$ticks <- ticks_within(axis$limits, if (span < 9 * line) 3 else 5)
    axis$labels <- format(axis$ticks, trim = TRUE, scientific = 3)
    axis$may_skip <- TRUE
  }
  place <- if (isTRUE(axis$is_log)) log else identity
  step <- span * min(1, abs(diff(place(axis$ticks)) / diff(place(axis$limits))))
  width_of <- function(labels) max(0, graphics::strwidth(labels, "inches", cex = axis$cex))
  widest <- width_of(axis$labels)
  widest_beside <- width_of(as.character(axis$beside))
  is_crowded <- is.null(axis$may_skip) && widest > 0.95 * step
  axis$is_across <- side == "y" || is_crowded || graphics::par("las") %in% 2:3
  most <- depth * if (isTRUE(axis$is_rows)) 0.6 else 1 / 3
  shrink <- if (axis$is_across) min(1, step / (0.8 * line), most / (widest + widest_beside)) else 1
  axis$room_beside <- if (widest_beside) shrink * widest_beside + 0.3 * line else 0
  axis$cex <- shrink * axis$cex
  axis$room <- if (axis$is_across) shrink * widest + 0.7 * line else 1.4 * line
  axis
}

measured_columns <- function(axis, span, depth, line) {
  layout_at <- function(cex) {
    width_of <- function(texts) graphics::strwidth(texts, "inches", cex = cex, font = 2)
    column_layout(axis$columns, width_of, width_of("00"))
  }
  layout <- layout_at(axis$cex)
  step <- span / (length(axis$ticks) + 2)
  axis$cex <- axis$cex * min(1, step / (0.8 * line), 0.66 * depth / (layout$left + layout$right))
  layout <- layout_at(axis$cex)
  axis$texts <- column_texts(axis, layout)
  axis$room_above <- 1.3 * graphics::strheight("0\n0", "inches", cex = axis$cex)
  c(axis, room = layout$left, room_beside = layout$right)
}

draw_columns <- function(axis) {
  for (d in split(axis$texts, axis$texts$vjust)) {
    x <- graphics::grconvertX(graphics::grconvertX(d$side, "npc", "inches") + d$start, "inches")
    y <- graphics::grconvertY(d$y, "npc")
    write_lines(x, y, d$label, adj = c(0, d$vjust[1]), cex = axis$cex, font = d$font)
  }
}

draw_axis <- function(side, axis) {
  if (!is.null(axis$columns)) {
    return(if (side == 2) draw_columns(axis))
  }
  unit <- axis$line / (graphics::par("csi") * graphics::par("mex"))
  # Labels along an axis hang a full line of text below their margin line, whatever their size.
  distance <- if (axis$is_across) 0.45 * unit else 1.1 * unit - 0.85
  if (!isTRUE(axis$is_rows)) graphics::axis(side, axis$ticks, labels = FALSE, tcl = -0.3 * unit)
  graphics::axis(
    side, axis$ticks, if (side == 4) axis$beside else axis$labels,
    tick = FALSE, line = distance - graphics::par("mgp")[2], cex.axis = axis$cex,
    las = if (axis$is_across) 2 else 0, gap.axis = if (is.null(axis$may_skip)) -1 else 0.5
  )
}

title_lines <- function(title, span, cex) wrapped(title, span, 0.9 * cex * graphics::par("cex.lab"))

title_room <- function(title, span, cex, line) {
  length(title_lines(title, span, cex)) * line * graphics::par("cex.lab")
}

draw_axis_title <- function(side, axis, area, span, cex, line) {
  lines <- title_lines(axis$title, span, cex)
  scale <- graphics::par("cex.lab")
  order <- if (side == 1) seq_along(lines) else rev(seq_along(lines))
  away <- axis$room + (order - 0.45) * 0.9 * scale * line
  x <- if (side == 1) mean(area[1:2]) else area[1] - away
  y <- if (side == 1) area[3] - away else mean(area[3:4])
  write_lines(
    x, y, lines,
    srt = 90 * (side - 1), cex = 0.9 * cex * scale, col = graphics::par("col.lab"),
    font = graphics::par("font.lab")
  )
}
