#' Plot a result
#'
#' A test is drawn as what is left after its null: a curve, bars for categories, or a
#' surface with the rows on top. A conditioning feature may get a panel per level. A
#' screen is drawn as a list of its terms by verdict, or a matrix of pairs, and a model as its
#' significance screen. Effects and contrasts are curves with bands and a rug, or
#' points with intervals, with panels where colours would not do. Every feature's contrasts
#' make a forest plot, as do subgroups, and a structure a network. Ratios lie on a log axis.
#' The caption says how to read each.
#'
#' `plot()` takes one figure of the page, however many panels it has, so it works
#' with `par(mfrow)` and [layout()]. `autoplot()` needs ggplot2.
#'
#' @param x,object Any result, or a model.
#' @param main,sub,xlab,ylab The title, caption and axis titles. `""` removes one.
#' @param col The colours of the curves, points or bars, or those that shade a surface.
#' @param xlim,ylim The axes' limits. Categories stand at 0, 1, 2 and so on.
#' @param ... Graphical parameters, as for [par()]. For a model, also the options of
#'   [forest_significance()].
#' @return `plot()` gives `x`, invisibly, and `autoplot()` a ggplot.
#' @examplesIf rfinfer_available()
#' result <- forest_test(len ~ supp + factor(dose), ToothGrowth, seed = 1)
#' plot(result, main = "Tooth growth", col = c("orange", "navy"))
#' if (requireNamespace("ggplot2")) ggplot2::autoplot(result) + ggplot2::theme_minimal()
#' @aliases plot.rfinfer_test
#' @export
plot.rfinfer <- function(x, ..., main = NULL, sub = NULL, xlab = NULL, ylab = NULL, col = NULL,
                         xlim = NULL, ylim = NULL) {
  refuse_unknown(setdiff(dot_names(...), par_names()), "plot", names(formals(sys.function())))
  figure <- recoloured(figure_of(x), col)
  figure <- utils::modifyList(figure, given(
    title = main, caption = sub,
    x = given(title = xlab, limits = xlim), y = given(title = ylab, limits = ylim)
  ))
  for (side in c("x", "y")) refuse_limits(figure[[side]], side)
  old <- graphics::par(union(c("mar", "mgp"), dot_names(...)))
  on.exit(graphics::par(old))
  if (...length()) graphics::par(...)
  draw_figure(figure)
  invisible(x)
}

#' @rdname plot.rfinfer
#' @export
plot.rfinfer_forest <- function(x, ...) {
  options <- list(...)
  # Here family is the test's, and not the font's.
  looks <- setdiff(c(names(formals(plot.rfinfer)), par_names()), "family")
  is_look <- dot_names(...) %in% looks
  screen <- do.call(forest_significance, c(list(x), options[!is_look]))
  do.call(plot, c(list(screen), options[is_look]), quote = TRUE)
  invisible(x)
}

refuse_limits <- function(axis, side) {
  if (isTRUE(axis$is_log) && any(axis$limits <= 0)) {
    abort(
      "option", side, "lim = ", deparse1(axis$limits), " cannot be drawn, since ratios lie on a ",
      "log axis. Give limits above 0."
    )
  }
}

given <- function(...) Filter(Negate(is.null), list(...))

par_names <- function() names(graphics::par(no.readonly = TRUE))

recoloured <- function(figure, colours) {
  if (is.null(colours)) {
    return(figure)
  }
  count <- length(figure$groups$labels)
  # One colour for a screen replaces the blue, and leaves the other verdicts their own.
  count <- if (nzchar(figure$groups$title)) count else min(count, length(colours))
  figure$groups$colours[seq_len(count)] <- rep_len(in_hex(colours), count)
  if (!is.null(figure$shading)) {
    figure$shading$colours <- c(if (length(colours) == 1) "white", in_hex(colours))
    figure$caption <- sub("Red is [^.]*[.] ", "", figure$caption)
  }
  figure
}

in_hex <- function(colours) grDevices::adjustcolor(colours)
