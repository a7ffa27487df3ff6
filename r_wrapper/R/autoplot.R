# Draw a figure with ggplot2. Its text is wrapped to fit one column of a journal.

.data <- NULL # ggplot2 supplies it

#' @rdname plot.rfinfer
#' @exportS3Method ggplot2::autoplot
autoplot.rfinfer <- function(object, ...) { # nolint: object_name_linter.
  if (inherits(object, "rfinfer_forest")) {
    return(autoplot.rfinfer(forest_significance(object, ...)))
  }
  if (...length()) {
    abort("option", "autoplot() takes no options. Add to its result, as with + labs(title = ).")
  }
  figure <- figure_of(object)
  figure$x$labels <- fold_each(figure$x$labels, 12)
  if (!isTRUE(figure$y$is_rows)) figure$y$labels <- fold_each(figure$y$labels, 18)
  if (length(figure$panels) > 2) figure$panels <- fold_each(figure$panels, 18)
  columns <- if (!is.null(figure$y$columns)) column_layers(figure$y)
  figure$y[names(columns$room)] <- columns$room
  tables <- lapply(figure$marks, function(mark) labelled_rows(mark, figure))
  layers <- Map(layer_of, figure$marks, tables)
  ggplot2::ggplot(tables[[1]]) +
    c(layers, columns$layers) +
    list(
      position_scale("x", figure$x, length(figure$panels)),
      position_scale("y", figure$y, length(figure$panels)),
      if (isTRUE(figure$y$is_rows)) ggplot2::coord_cartesian(clip = "off"), # for long headings
      if (any(nzchar(figure$panels))) ggplot2::facet_wrap("panel")
    ) +
    colour_scales(figure, unlist(lapply(layers, function(layer) names(layer$mapping)))) +
    ggplot2::labs(
      title = folded(figure$title, 44), caption = folded(figure$caption, 70),
      x = folded(figure$x$title, 40), y = folded(figure$y$title, 26)
    ) +
    theme_for(figure)
}

labelled_rows <- function(mark, figure) {
  named <- function(codes, labels) factor(codes, seq_along(labels), make.unique(labels))
  data <- mark$data
  data$group <- named(data$group, figure$groups$labels)
  data$panel <- named(data$panel, figure$panels)
  data
}

layer_of <- function(mark, data) {
  layer <- function(geom, columns, ...) {
    names(columns) <- ifelse(nzchar(names(columns)), names(columns), columns)
    mapping <- do.call(ggplot2::aes, lapply(columns, as.name))
    geom(mapping = mapping, data = data, na.rm = TRUE, ...)
  }
  box <- c("xmin", "xmax", "ymin", "ymax")
  switch(mark$shape,
    line = layer(ggplot2::geom_line, c("x", "y", colour = "group", linetype = "group")),
    point = layer(ggplot2::geom_point, c("x", "y", colour = "group", shape = "group")),
    interval = layer(
      ggplot2::geom_linerange, c("x", "ymin", "ymax", colour = "group"),
      show.legend = FALSE
    ),
    span = layer(
      ggplot2::geom_segment, c(x = "xmin", xend = "xmax", "y", yend = "y", colour = "group"),
      show.legend = FALSE
    ),
    segment = layer(
      ggplot2::geom_segment, c(x = "xmin", xend = "xmax", y = "ymin", yend = "ymax"),
      colour = mark$colour, linetype = mark$linetype, linewidth = 0.3
    ),
    link = layer(
      ggplot2::geom_segment, c("x", "y", "xend", "yend", colour = "group", linetype = "group"),
      linewidth = 0.35 * data$width
    ),
    sized = layer(
      ggplot2::geom_point, c("x", "y", colour = "group"),
      shape = data$symbol, size = 2 * data$size
    ),
    node = layer(ggplot2::geom_point, c(x = "x", "y"), shape = 21, fill = data$fill, size = 2.5),
    tag = layer(ggplot2::geom_label, c("x", "y", label = "label"), size = 2.3),
    blank = ggplot2::geom_blank(ggplot2::aes(y = .data$y), data),
    band = band_layer(data, mark$alpha),
    bar = layer(ggplot2::geom_rect, c(box, fill = "group")),
    tile = layer(ggplot2::geom_rect, c(box, fill = "value"), colour = mark$border),
    dots = layer(ggplot2::geom_point, c(x = "x", "y"), size = 0.3, alpha = 0.4),
    rug = layer(ggplot2::geom_rug, c("x", colour = "group"), alpha = 0.4, show.legend = FALSE),
    text = layer(
      ggplot2::geom_text, c("x", "y", label = "label"),
      hjust = mark$hjust, colour = mark$colour, fontface = mark$font, size = 2.6
    ),
    level = ggplot2::geom_hline(yintercept = data$y, colour = "grey40", linewidth = 0.3),
    threshold = ggplot2::geom_vline(xintercept = data$x, linetype = 2, linewidth = 0.3)
  )
}

# Columns of text beside the panel, which take at most about `most` points. Unseen labels hold their
# `room`, which a new theme keeps. Lengths are in digits, so that they suit the device's font.
column_layers <- function(axis, most = 280, label_size = 8.8) {
  digits_in <- function(texts) nchar(texts, "width") - 0.4 * nchar(gsub("[^-. ()/il]", "", texts))
  layout <- column_layout(axis$columns, function(texts) 1.1 * digits_in(texts), 1.5)
  size <- min(7, most / (0.6 * (layout$left + layout$right)))
  texts <- column_texts(axis, layout)
  unseen <- function(count) as.expression(call("phantom", strrep("0", ceiling(count))))
  digit <- grid::grobWidth(grid::textGrob(unseen(50), gp = grid::gpar(fontsize = label_size))) / 50
  grob <- grid::textGrob(
    texts$label, grid::unit(texts$side, "npc") + texts$start * size / label_size * digit, texts$y,
    hjust = 0, vjust = texts$vjust,
    gp = grid::gpar(fontsize = size, fontface = texts$font, lineheight = 0.9)
  )
  # annotation_custom() would place it by the data's scale, on which versions of ggplot2 differ.
  geom <- ggplot2::ggproto(NULL, ggplot2::Geom, draw_panel = function(data, params, coord) grob)
  layer <- ggplot2::layer(geom, "identity", data.frame(one = 1), position = "identity")
  blanks <- function(width) rep(unseen(width * size / label_size), length(axis$ticks))
  list(
    layers = list(
      layer, ggplot2::labs(subtitle = " \n "),
      ggplot2::guides(x = ggplot2::guide_axis(check.overlap = TRUE))
    ),
    room = list(labels = blanks(layout$left), beside = blanks(layout$right))
  )
}

# A ribbon would bridge the values that have no estimate, so each run is its own.
band_layer <- function(data, alpha) {
  data$run <- paste(data$group, cumsum(is.na(data$ymin)))
  ggplot2::geom_ribbon(
    ggplot2::aes(
      x = .data$x, ymin = .data$ymin, ymax = .data$ymax, fill = .data$group, group = .data$run
    ),
    data[!is.na(data$ymin), ],
    alpha = alpha
  )
}

position_scale <- function(side, axis, n_panels) {
  options <- given(breaks = axis$ticks, labels = axis$labels, limits = axis$limits)
  if (!is.null(axis$limits)) options$expand <- c(0, 0)
  if (is.null(axis$ticks) && n_panels > 1) options$n.breaks <- 4
  if (!is.null(axis$ticks)) options$minor_breaks <- numeric()
  if (!is.null(axis$beside)) {
    options$sec.axis <- ggplot2::dup_axis(name = NULL, labels = axis$beside)
  }
  kind <- if (isTRUE(axis$is_log)) "log10" else "continuous"
  scale <- getExportedValue("ggplot2", paste("scale", side, kind, sep = "_"))
  if (length(options)) do.call(scale, options) # else the user's scale replaces none
}

# ggplot2 4 remarks on any label whose aesthetic is not `mapped`.
colour_scales <- function(figure, mapped) {
  shading <- figure$shading
  if (!is.null(shading)) {
    return(list(
      do.call(ggplot2::scale_fill_gradientn, given(
        colours = shading$colours, limits = shading$limits, na.value = empty_colour,
        breaks = shading$ticks, labels = shading$labels
      )),
      ggplot2::labs(fill = folded(shading$title, 11))
    ))
  }
  groups <- figure$groups
  values <- list(
    colour = groups$colours, fill = groups$colours,
    linetype = groups$lines, shape = groups$symbols
  )
  n_columns <- max(1, 36 %/% (max(nchar(groups$labels)) + 5))
  values <- values[names(values) %in% mapped]
  guide <- if (nzchar(groups$title)) legend_by_row(n_columns) else "none"
  each <- function(value) lapply(values, function(unused) value)
  c(
    lapply(names(values), function(name) {
      named <- stats::setNames(values[[name]], make.unique(groups$labels))
      if (!nzchar(groups$labels[1])) named <- unname(named)
      ggplot2::scale_discrete_manual(name, values = named)
    }),
    list(do.call(ggplot2::labs, each(folded(groups$title, 12)))),
    list(do.call(ggplot2::guides, each(guide)))
  )
}

legend_by_row <- function(n_columns) {
  if (utils::packageVersion("ggplot2") < "3.5.0") {
    return(ggplot2::guide_legend(ncol = n_columns, byrow = TRUE))
  }
  ggplot2::guide_legend(ncol = n_columns, theme = ggplot2::theme(legend.byrow = TRUE))
}

# Only what legibility needs, so that the user's theme_set() shows through.
theme_for <- function(figure) {
  text <- ggplot2::element_text
  blank <- ggplot2::element_blank()
  n_columns <- ceiling(sqrt(length(figure$panels))) + (length(figure$panels) == 3)
  labels <- figure$x$labels
  room <- (if (is.null(figure$shading)) 40 else 24) / n_columns
  is_crowded <- length(labels) * (max(0, nchar(unlist(strsplit(paste(labels), "\n")))) + 1) > room
  is_crowded <- is_crowded && is.null(figure$x$may_skip)
  row_text <- text(size = ggplot2::rel(max(0.55, min(1, 20 / diff(figure$y$limits)))))
  if (!is.null(figure$y$columns)) row_text <- text()
  is_shaded <- !is.null(figure$shading)
  is_bare <- any(is_shaded, figure$x$is_blank)
  list(
    ggplot2::theme(
      plot.title = text(size = ggplot2::rel(0.95)), plot.title.position = "plot",
      plot.caption = text(size = ggplot2::rel(0.62), hjust = 0), plot.caption.position = "plot",
      axis.title = text(size = ggplot2::rel(0.85)), legend.title = text(size = ggplot2::rel(0.8)),
      legend.position = if (is_shaded) "right" else "top",
      legend.margin = ggplot2::margin(), legend.box.spacing = ggplot2::unit(4, "pt"),
      strip.text = text(size = ggplot2::rel(0.65), margin = ggplot2::margin(2, 0, 2, 0)),
      legend.key.size = ggplot2::unit(11, "pt"), plot.margin = ggplot2::margin(5.5, 9, 5.5, 5.5)
    ),
    if (is_crowded) ggplot2::theme(axis.text.x = text(angle = 90, hjust = 1, vjust = 0.5)),
    if (isTRUE(figure$y$is_rows)) ggplot2::theme(axis.ticks.y = blank, axis.text.y = row_text),
    # Grey must mean only that a cell is empty.
    if (is_bare) ggplot2::theme(panel.background = blank, panel.grid = blank)
  )
}
