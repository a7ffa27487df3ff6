#' Results in a report
#'
#' In Quarto and R Markdown, a result or its summary prints as a table, with its null, scale, notes
#' and warnings. A chunk's `tbl-cap` and a label that starts with `tbl-` caption and number it.
#' Results that were saved by release 0.3 or earlier are tables only in HTML, and otherwise text.
#'
#' `forest_inline()` gives a phrase for running text, such as "p = 0.003" or
#' "HR 0.59 (95% CI 0.43 to 0.83; p = 0.002)". A difference of logs is given as its ratio.
#'
#' @param x A result. For a model, the phrase is that of a feature's contrast.
#' @param ... Labels that choose one row: its term, level, values of `by`, and class or time, in
#'   that order. Give as many as that takes.
#' @param digits The number of decimals. By default it suits the interval's width.
#' @return A string.
#' @examplesIf rfinfer_available()
#' model <- forest(breaks ~ wool + tension, warpbreaks, family = poisson, seed = 1)
#' forest_inline(forest_contrast(model), "tension", "H")
#' @export
forest_inline <- function(x, ..., digits = NULL) {
  refuse_unknown(setdiff(dot_names(...), ""), "forest_inline", "digits")
  labels <- lapply(list(...), function(label) if (is.object(label)) as.character(label) else label)
  if (inherits(x, "rfinfer_forest")) {
    x <- if (length(labels)) forest_contrast(x, (labels[[1]])) else forest_contrast(x)
  }
  ask_python("inline", list(labels = labels, digits = digits), state = state_of_result(x))
}

# nolint start: object_name_linter.

#' @exportS3Method knitr::knit_print
knit_print.rfinfer <- function(x, ..., inline = FALSE) {
  if (is_altered(x)) {
    return(knitr::knit_print(plain_table(x), ..., inline = inline))
  }
  if (inline) forest_inline(x) else knit_print.summary.rfinfer(summary(x))
}

#' @exportS3Method knitr::knit_print
knit_print.summary.rfinfer <- function(x, ...) {
  text <- if (is.null(knitr::pandoc_to())) {
    x[[if (knitr::is_latex_output()) "latex" else "markdown"]]
  } else if (knitr::is_html_output(excludes = c("markdown", "gfm"))) {
    paste("```{=html}", x$html, "```", sep = "\n")
  } else {
    x[[if (is.null(knitr::opts_knit$get("quarto.version"))) "markdown" else "quarto"]]
  }
  if (is.null(text)) knitr::normal_print(x) else knitr::asis_output(paste0("\n\n", text, "\n\n"))
}

# nolint end
