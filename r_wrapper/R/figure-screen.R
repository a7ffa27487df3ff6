# A screen's verdicts, from the views that rfinfer/views/screen.py lays out.

verdict_groups <- list(
  title = "", labels = c("rejected", "inseparable", "not rejected", "not tested"),
  colours = c("#0072B2", "#D55E00", "#737373", "#737373"), symbols = c(16, 5, 4, 4)
)
smallest_pvalue <- 1e-16
most_listed_terms <- 100
most_numbered_columns <- 6

screen_figure <- function(x) {
  view <- if (!is_altered(x)) field(x, "view")
  if (is.null(view)) view <- view_of_rows(as.data.frame(x))
  if (view$kind == "pairs") pair_figure(view) else verdict_figure(view)
}

# For a screen whose rows have been changed, or that was saved in format 1 or 2 without a view.
view_of_rows <- function(table) {
  if (!nrow(table) || !all(c("term", "adj.p.value") %in% names(table))) {
    abort("option", "This screen has lost its rows, term or adj.p.value. Plot the original.")
  }
  pvalues <- table$adj.p.value
  kinds <- rep(3, nrow(table))
  kinds[table[["verdict"]] %in% "inseparable"] <- 2
  kinds[which(pvalues <= 0.05)] <- 1
  kinds[is.na(pvalues)] <- 4
  shown <- utils::head(order(kinds, pvalues), most_listed_terms)
  shown <- shown[order(kinds[shown], shown)]
  verdicts <- verdict_groups$labels[kinds[shown]]
  texts <- vapply(pvalues[shown], format.pval, "", digits = 2, eps = smallest_pvalue, na.form = "")
  caption <- c(
    "This is not a ranking of importance. The dashed line is p = 0.05.",
    if (length(shown) < nrow(table)) paste("These are", length(shown), "of", nrow(table), "terms.")
  )
  list(
    kind = "verdicts", title = "Tests, given the rest", value_label = "adj.p.value",
    labels = table$term[shown], sections = verdicts, verdicts = verdicts, texts = texts,
    pvalues = pmax(pvalues[shown], smallest_pvalue), caption = paste(caption, collapse = " ")
  )
}

# A scale of -log10 p, up to `top`, that is read in p.
pvalue_scale <- function(title, top) {
  powers <- seq(0, top, ceiling(top / 4))
  list(title = title, ticks = powers, labels = sprintf("%g", 10^-powers), may_skip = TRUE)
}

# Points and not bars, whose lengths would read as sizes.
verdict_figure <- function(view) {
  starts <- !duplicated(view$sections)
  y <- row_axis(view$labels, beside = view$texts, gaps = 1.3 * starts)
  points <- data.frame(x = -log10(view$pvalues), y = y$ticks)
  points$group <- match(view$verdicts, verdict_groups$labels)
  top <- max(3, points$x, na.rm = TRUE)
  x <- c(pvalue_scale(view$value_label, top), list(limits = c(-0.06, 1.06) * top))
  tops <- y$tops[starts]
  bottoms <- (y$tops - y$heights)[c(starts[-1], TRUE)]
  cut <- -log10(0.05)
  rules <- data.frame(xmin = x$limits[1], xmax = x$limits[2], ymin = tops + 1.3, ymax = tops + 1.3)
  thresholds <- data.frame(xmin = cut, xmax = cut, ymin = bottoms, ymax = tops)
  headings <- data.frame(x = -0.04 * top, y = tops + 0.6, label = view$sections[starts])
  marks <- list(
    mark("point", points),
    mark("segment", thresholds, colour = "black", linetype = 2),
    mark("segment", rules[-1, ], colour = "grey70", linetype = 1),
    mark("text", headings, hjust = 0, colour = "black", font = 2, room = 1.08 * top)
  )
  new_figure(view$title, view$caption, x, y, marks, groups = verdict_groups)
}

pair_figure <- function(view) {
  count <- length(view$row_labels)
  cells <- data.frame(x = view$column, y = count - 1 - view$row, value = -log10(view$pvalues))
  is_inseparable <- view$verdicts == "inseparable"
  cells$value[is_inseparable] <- 0
  cells$label <- if (count <= most_numbered_columns) view$texts else "*"
  tiles <- part_of_cells(cells, c(-0.5, 0.5, -0.5, 0.5))
  tiles$value <- cells$value
  diagonals <- list(c(-0.5, 0.5, -0.5, 0.5), c(-0.5, 0, 0, 0.5), c(0, 0.5, -0.5, 0))
  hatching <- stacked(diagonals, function(ends, place) part_of_cells(cells[is_inseparable, ], ends))
  top <- max(4, cells$value, na.rm = TRUE)
  marked <- cells[view$verdicts == "rejected", ]
  is_dark <- marked$value > 0.5 * top
  new_figure(
    view$title, view$caption,
    labelled_axis("", view$column_labels), labelled_axis("", rev(view$row_labels)),
    list(
      mark("tile", tiles, border = "white"),
      mark("segment", hatching, colour = verdict_groups$colours[2], linetype = 1),
      mark("text", marked[!is_dark, ], hjust = 0.5, colour = "black", font = 1, room = 0.9),
      mark("text", marked[is_dark, ], hjust = 0.5, colour = "white", font = 1, room = 0.9)
    ),
    shading = c(
      pvalue_scale(view$value_label, top),
      list(limits = c(0, top), colours = grDevices::hcl.colors(10, "Blues 3", rev = TRUE)[-1])
    )
  )
}

# `ends` are the left, right, bottom and top, from each cell's centre.
part_of_cells <- function(cells, ends) {
  data.frame(
    xmin = cells$x + ends[1], xmax = cells$x + ends[2],
    ymin = cells$y + ends[3], ymax = cells$y + ends[4]
  )
}
