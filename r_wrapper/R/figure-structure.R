# A network of features, from the view that rfinfer/views/structure.py lays out.

structure_figure <- function(view) {
  kinds <- c("needed", "one of", "stand-in")
  shown <- kinds %in% view$kinds
  groups <- list(
    title = "Link", labels = kinds[shown], colours = c(group_colours[1:2], "#8C8C8C")[shown],
    lines = c("solid", "32", "12")[shown]
  )
  links <- data.frame(
    x = view$x0, y = view$y0, xend = view$x1, yend = view$y1, width = view$widths,
    group = match(view$kinds, groups$labels)
  )
  nodes <- data.frame(x = view$x, y = view$y, fill = ifelse(view$is_linked, "grey15", "white"))
  labels <- data.frame(x = 1.1 * view$x, y = 1.13 * view$y, label = fold_each(view$labels, 14))
  sides <- split(labels, ifelse(abs(view$x) < 0.05, 0.5, as.double(view$x < 0)))
  texts <- lapply(names(sides), function(side) {
    mark("text", sides[[side]], hjust = as.double(side), colour = "black", font = 1, room = 0.8)
  })
  tags <- data.frame(x = view$tag_x, y = view$tag_y, label = view$tags)
  new_figure(
    view$title, view$caption, blank_axis(c(-1.9, 1.9)), blank_axis(c(-1.3, 1.3)),
    c(list(mark("link", links), mark("node", nodes), mark("tag", tags)), texts),
    groups = if (any(shown)) groups
  )
}

blank_axis <- function(limits) {
  list(title = "", limits = limits, ticks = numeric(), labels = character(), is_blank = TRUE)
}
