#' Print, summarise and tidy results
#'
#' Tidy tables use broom's names. For a test, `estimate` is the effect size and
#' `parameter` the degrees of freedom. [forest_test()] explains `verdict`, `redundancy`
#' and `entangled`.
#'
#' A model's `tidy()` runs [forest_significance()]. Given any of `conf.int`, `conf.level`
#' and `exponentiate`, it runs [forest_contrast()] for every feature instead.
#'
#' @param x,object Any result, or a model.
#' @param conf.int,conf.level Whether to keep the intervals, and their level. Except for a
#'   model, that must be the level that they were made with.
#' @param exponentiate Whether to turn contrasts on a log scale into odds, rate or hazard
#'   ratios. As in broom, `std.error` stays on the log scale.
#' @param groups Whether to add a row for each group of entangled features.
#' @param ... Passed to the `htest` print method, or for a model's `tidy()` to the function
#'   that it runs. Tidiers ignore other packages' arguments, and warn of one that looks misspelt.
#' @return `summary()` gives a list of `text`, `html`, `markdown` and `latex`, which prints as
#'   the text, or [as a table][forest_inline] in a report.
#'   `tidy()`, `glance()` and `as.data.frame()` give data frames. For a model,
#'   `glance()` gives out-of-bag scores: for classes `oob_accuracy` and `oob_log_loss`, and
#'   for survival `oob_concordance`.
#' @examplesIf rfinfer_available()
#' result <- forest_test(len ~ supp + factor(dose), ToothGrowth, seed = 1)
#' tidy(result)
#' glance(result)
#' @name rfinfer-methods
NULL

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @rdname rfinfer-methods
#' @export
summary.rfinfer <- function(object, ...) {
  if (is_altered(object)) {
    return(NextMethod())
  }
  structure(field(object, "summary"), class = "summary.rfinfer")
}

#' @rdname rfinfer-methods
#' @export
print.summary.rfinfer <- function(x, ...) {
  writeLines(x$text)
  invisible(x)
}

#' @rdname rfinfer-methods
#' @export
print.rfinfer <- function(x, ...) {
  if (!inherits(x, "htest")) {
    if (is_altered(x)) print(plain_table(x), ...) else print(summary(x))
    return(invisible(x))
  }
  NextMethod()
  facts <- c(list("null hypothesis" = x$hypothesis), x[["reading"]])
  if (length(x[["entangled"]])) {
    overlap <- sprintf("%.2f, mainly with %s", x$redundancy, toString(x$entangled))
    facts <- append(facts, list(redundancy = overlap), match("Verdict", names(facts), 1))
  }
  notes <- c(paste0(tolower(names(facts)), ": ", facts), sprintf("Warning: %s", x$warnings))
  writeLines(strwrap(notes, exdent = 2))
  invisible(x)
}

#' @rdname rfinfer-methods
#' @export
as.data.frame.rfinfer <- function(x, ...) {
  if (is.data.frame(x)) {
    return(plain_table(x))
  }
  switch(class(x)[1],
    rfinfer_screen = x$table, # saved by release 0.1, as a list
    rfinfer_forest = list2DF(c(x[c("nobs", "oob_rmse", "oob_r2", "seed")], x[["scores"]])),
    rfinfer_test = test_row(x)
  )
}

# Tests saved in formats 1 and 2 have no verdict.
test_row <- function(x, also = NULL) {
  numbers <- x[c("estimate", "statistic", "p.value", "parameter", "method", also)]
  verdict <- if (!is.null(x[["verdict"]])) {
    c(x[c("verdict", "redundancy")], entangled = toString(x$entangled))
  }
  list2DF(lapply(c(hypothesis = x$data.name, numbers, verdict), unname))
}

#' @rdname rfinfer-methods
#' @export
glance.rfinfer <- function(x, ...) {
  row <- switch(class(x)[1],
    rfinfer_screen = list2DF(c(n_tests = nrow(x$table), x[c("method", "adjust", "seed")])),
    rfinfer_estimate = list2DF(table_fields(x)[c("kind", "level", "nobs", "seed")]),
    rfinfer_forest = as.data.frame(x),
    rfinfer_test = test_row(x, c("critical_value", "nobs", "seed")),
    list2DF(c(n_terms = nrow(x), Filter(is_one_value, table_fields(x)[c("level", "nobs")])))
  )
  row$df.residual <- stats::df.residual(x)
  row
}

is_one_value <- function(value) is.atomic(value) && length(value) == 1
