# A screen's adjusted p-values: pairs as a matrix, and other terms as a ranked chart.

smallest_pvalue <- 1e-16 # so that one huge effect does not flatten the rest
most_bars <- 60
most_numbered_features <- 7

screen_figure <- function(x) {
  table <- x$table
  # The rows may have been filtered or sorted since the terms were stored.
  terms <- x$terms[match(table[["term"]], vapply(x$terms, paste, "", collapse = ":"))]
  if (!length(terms) || !all(lengths(terms)) || is.null(table[["adj.p.value"]])) {
    abort("option", "This screen has lost its rows, term or adj.p.value. Plot the original.")
  }
  pvalues <- table$adj.p.value
  label <- if (x$adjust == "none") "-log10 p (unadjusted)" else paste0("-log10 p (", x$adjust, ")")
  if (length(terms[[1]]) == 2 && !all(is.na(pvalues))) {
    pair_figure(terms, pvalues, label)
  } else {
    title <- if (length(terms[[1]]) == 1) "Significance" else "Interactions"
    ranked_figure(table$term, pvalues, paste(title, "given the rest", sep = ", "), label)
  }
}

strength_of <- function(pvalues) -log10(pmax(pvalues, smallest_pvalue))

short_pvalues <- function(pvalues) {
  text <- sprintf(c("%.0e", "%.2g")[1 + (pvalues >= 1e-3 | is.na(pvalues))], pvalues)
  text[which(pvalues <= smallest_pvalue)] <- paste0("<", smallest_pvalue)
  replace(text, is.na(pvalues), "untested")
}

ranked_figure <- function(terms, pvalues, title, label) {
  shown <- rev(utils::head(order(pvalues), most_bars))
  caption <- "Numbers are p-values. Grey bars fall short of the dashed line, p = 0.05."
  if (length(shown) < length(terms)) {
    caption <- paste(caption, "These are the strongest", most_bars, "of", length(terms), "terms.")
  }
  pvalues <- pvalues[shown]
  ends <- replace(strength_of(pvalues), is.na(pvalues), 0)
  threshold <- strength_of(0.05)
  y <- seq_along(shown) - 1
  bars <- data.frame(xmin = 0, xmax = ends, ymin = y - 0.4, ymax = y + 0.4)
  bars$group <- 1 + (ends < threshold)
  longest <- max(ends, 2 * threshold)
  texts <- data.frame(x = pmax(ends, threshold) + 0.02 * longest, y, label = short_pvalues(pvalues))
  new_figure(
    title, caption, list(title = label, limits = c(0, 1.35 * longest)),
    labelled_axis("", terms[shown]),
    list(
      mark("bar", bars), mark("threshold", data.frame(x = threshold)),
      mark("text", texts, hjust = 0, colour = "black")
    ),
    groups = list(title = "", labels = c("p <= 0.05", "p > 0.05"), colours = group_colours[c(1, 8)])
  )
}

pair_figure <- function(terms, pvalues, label) {
  everything <- unique(unlist(terms))
  terms <- terms[!is.na(pvalues)]
  pvalues <- pvalues[!is.na(pvalues)]
  names <- intersect(everything, unlist(terms))
  count <- length(names)
  places <- vapply(terms, function(term) sort(match(term, names)), numeric(2))
  pairs <- utils::combn(count, 2)
  cells <- data.frame(x = pairs[1, ] - 1, y = count - pairs[2, ])
  cells$p <- pvalues[match(paste(pairs[1, ], pairs[2, ]), paste(places[1, ], places[2, ]))]
  tiles <- data.frame(
    xmin = cells$x - 0.5, xmax = cells$x + 0.5, ymin = cells$y - 0.5, ymax = cells$y + 0.5,
    value = strength_of(cells$p)
  )
  top <- max(4, tiles$value, na.rm = TRUE)
  has_numbers <- count <= most_numbered_features
  marked <- cells[which(cells$p <= 0.05), ]
  marked$label <- if (has_numbers) short_pvalues(marked$p) else rep("*", nrow(marked))
  is_dark <- strength_of(marked$p) > 0.5 * top
  caption <- c(
    paste("Pairs with p of 0.05 or less show", if (has_numbers) "their p-value." else "a star."),
    if (!nrow(marked)) "There are none.",
    if (anyNA(cells$p)) "Grey pairs were not tested.",
    if (count < length(everything)) "Features with no tested pair are left out."
  )
  new_figure(
    "Interactions, given the rest", paste(caption, collapse = " "),
    labelled_axis("", names[-count]), labelled_axis("", rev(names[-1])),
    list(
      mark("tile", tiles, border = "white"),
      mark("text", marked[!is_dark, ], hjust = 0.5, colour = "black"),
      mark("text", marked[is_dark, ], hjust = 0.5, colour = "white")
    ),
    shading = list(
      title = label, limits = c(0, top),
      colours = grDevices::hcl.colors(10, "Blues 3", rev = TRUE)[-1]
    )
  )
}
