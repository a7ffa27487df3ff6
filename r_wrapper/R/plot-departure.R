#' Plot a test or a screen
#'
#' A test is drawn as its departure from the null: a surface with the data on top,
#' or lines with two standard errors for categories. A conditioning factor gets a
#' panel per level. A screen is drawn as a ranked chart, or a matrix of pairs. A
#' model is drawn as its significance screen.
#'
#' @param x A test, a screen or a model.
#' @param ... For a model, passed to [forest_significance()]. Otherwise unused.
#' @return `x`, invisibly.
#' @examplesIf rfinfer_available()
#' plot(forest_test(len ~ supp + factor(dose), ToothGrowth, seed = 1))
#' @export
plot.rfinfer_test <- function(x, ...) {
  view <- x$view
  is_surface <- view$kind == "surface"
  old <- graphics::par(c("mfrow", "cex", "mar", "oma", "mgp"))
  on.exit(graphics::par(old))
  count <- length(view$panels)
  shape <- if (count <= 3) c(1, count) else rev(grDevices::n2mfrow(count))
  cells <- matrix(seq_len(prod(shape)), shape[1], byrow = TRUE)
  cells[cells > count] <- 0
  graphics::layout(cbind(cells, count + 1), widths = c(rep(1, shape[2]), graphics::lcm(3)))
  graphics::par(oma = c(0, 0, 2.5, 0), mgp = c(2, 0.6, 0), cex = 0.8)
  margins <- c(label_room(view$x), if (is_surface) label_room(view$y) else 3.5)
  graphics::par(mar = c(margins, 2.2, 0.5))

  if (is_surface) draw_surfaces(view) else draw_lines(view)
  title <- strwrap(view$title, 12 * graphics::par("din")[1])
  graphics::mtext(paste(title, collapse = "\n"), outer = TRUE, cex = 0.8)
  invisible(x)
}

draw_surfaces <- function(view) {
  reach <- max(1e-300, abs(unlist(lapply(view$panels, `[[`, "departure"))), na.rm = TRUE)
  colours <- grDevices::hcl.colors(101, "RdBu", rev = TRUE)
  for (panel in view$panels) {
    start_panel(view$x, panel$title, cell_edges(view$x), cell_edges(view$y), "i")
    corners <- graphics::par("usr")
    graphics::rect(corners[1], corners[3], corners[2], corners[4], col = "grey85")
    graphics::image(
      cell_edges(view$x), cell_edges(view$y), panel$departure,
      zlim = c(-reach, reach), col = colours, add = TRUE
    )
    graphics::points(
      spread(view$x, panel$rows_x, sqrt(2)), spread(view$y, panel$rows_y, sqrt(3)),
      pch = 16, cex = 0.35, col = "#00000060"
    )
    draw_axis(2, view$y)
    graphics::box()
  }
  graphics::par(mar = c(graphics::par("mar")[1], 1, 2.2, 4.5))
  scale <- seq(-reach, reach, length.out = 101)
  graphics::image(0:1, scale, t(scale), col = colours, axes = FALSE, ann = FALSE)
  graphics::axis(4)
  graphics::mtext(view$value_label, 4, line = 2, cex = 0.8)
}

draw_lines <- function(view) {
  count <- length(view$y$labels)
  colours <- grDevices::palette.colors(9)[c(6, 7, 4, 8, 2, 3, 1, 9)][seq_len(count)]
  ends <- lapply(view$panels, function(p) abs(p$departure) + 2 * p$standard_error)
  reach <- max(unlist(ends), na.rm = TRUE)
  step <- min(diff(view$x$positions), diff(range(cell_edges(view$x))))
  for (panel in view$panels) {
    start_panel(view$x, panel$title, cell_edges(view$x), c(-reach, reach), "r")
    graphics::abline(h = 0, col = "grey50")
    for (level in seq_len(count)) {
      at <- view$x$positions + 0.06 * step * (level - (count + 1) / 2)
      middle <- panel$departure[, level]
      margin <- 2 * panel$standard_error[, level]
      graphics::segments(at, middle - margin, at, middle + margin, col = colours[level])
      graphics::lines(at, middle, type = "o", col = colours[level], pch = 14 + level)
    }
    if (view$x$continuous) graphics::rug(panel$rows_x, quiet = TRUE)
    graphics::axis(2)
    graphics::title(ylab = paste(view$value_label, "and 2 SE"))
    graphics::box()
  }
  graphics::par(mar = c(0, 0, 0, 0))
  graphics::plot.new()
  if (nzchar(view$y$title)) {
    graphics::legend(
      "left", view$y$labels,
      title = view$y$title, col = colours, pch = 14 + seq_len(count), lty = 1, bty = "n"
    )
  }
}

start_panel <- function(axis, title, x, y, style) {
  graphics::plot.new()
  graphics::plot.window(range(x), range(y), xaxs = "i", yaxs = style)
  graphics::title(paste(strwrap(title, 36), collapse = "\n"), font.main = 1, cex.main = 0.9)
  draw_axis(1, axis)
}

draw_axis <- function(side, axis) {
  if (axis$continuous) {
    graphics::axis(side)
  } else {
    turned <- if (is_crowded(axis)) 2 else 0
    graphics::axis(side, axis$positions, axis$labels, las = turned, cex.axis = 0.85)
  }
  graphics::mtext(axis$title, side, line = label_room(axis) - 1.5, cex = 0.8)
}

is_crowded <- function(axis) !axis$continuous && sum(nchar(axis$labels)) > 28

label_room <- function(axis) {
  if (is_crowded(axis)) 2.5 + min(0.4 * max(nchar(axis$labels)), 9) else 3.5
}

cell_edges <- function(axis) {
  centres <- axis$positions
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
