#' @rdname plot.rfinfer_test
#' @export
plot.rfinfer_screen <- function(x, ...) {
  strength <- -log10(pmax(x$table$adj.p.value, 1e-16))
  label <- paste0("-log10 p (adjustment: ", x$adjust, ")")
  is_pairs <- length(x$terms[[1]]) == 2
  names <- if (is_pairs) unique(unlist(x$terms)) else x$table$term
  room <- 1.5 + min(0.5 * max(nchar(names)), 12)
  old <- graphics::par(mar = c(if (is_pairs) room else 4.5, room, 3, 1))
  on.exit(graphics::par(old))
  if (is_pairs) draw_pairs(x, names, strength, label) else draw_ranked(names, strength, label)
  invisible(x)
}

#' @rdname plot.rfinfer_test
#' @export
plot.rfinfer_forest <- function(x, ...) {
  plot(forest_significance(x, ...))
  invisible(x)
}

draw_ranked <- function(names, strength, label) {
  threshold <- -log10(0.05)
  rank <- order(strength, na.last = FALSE)
  graphics::barplot(
    strength[rank],
    names.arg = names[rank], horiz = TRUE, las = 1, border = NA,
    col = ifelse(strength[rank] >= threshold, "#0072B2", "#999999"),
    xlim = c(0, max(2, strength, na.rm = TRUE)),
    xlab = paste0(label, "; the dashed line is p = 0.05")
  )
  graphics::abline(v = threshold, lty = 2)
}

draw_pairs <- function(x, names, strength, label) {
  size <- length(names) - 1
  places <- vapply(x$terms, function(term) sort(match(term, names)), numeric(2))
  cells <- cbind(places[1, ], size + 2 - places[2, ])
  values <- matrix(NA_real_, size, size)
  values[cells] <- strength
  top <- max(4, strength, na.rm = TRUE)
  graphics::image(
    0:size + 0.5, 0:size + 0.5, values,
    zlim = c(-0.08 * top, top), col = grDevices::hcl.colors(64, "Blues 3", rev = TRUE),
    axes = FALSE, ann = FALSE
  )
  graphics::axis(1, seq_len(size), names[-length(names)], las = 2, tick = FALSE)
  graphics::axis(2, seq_len(size), rev(names[-1]), las = 2, tick = FALSE)
  known <- replace(strength, is.na(strength), 0)
  graphics::text(
    cells,
    labels = ifelse(is.na(strength), "untested", sprintf("%.1f", strength + 0)), cex = 0.8,
    col = ifelse(known > 0.55 * top, "white", "black"), font = 1 + (known > -log10(0.05))
  )
  graphics::title(paste0(label, "; bold is p < 0.05"), font.main = 1, cex.main = 1)
}
