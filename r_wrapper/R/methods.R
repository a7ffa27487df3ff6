#' Print, summarise and tidy results
#'
#' Tidy tables use broom's names. For a test, `estimate` is the effect size and
#' `parameter` the degrees of freedom.
#'
#' @param x,object A test, a screen, an estimate or a model.
#' @param conf.int,conf.level Whether to keep an estimate's intervals, and their level,
#'   which must be the one that it was made with.
#' @param exponentiate Whether to turn contrasts on a link scale into odds or rate
#'   ratios. As in broom, `std.error` stays on the link scale.
#' @param ... Passed to the `htest` print method, or for a model's `tidy()` to
#'   [forest_significance()].
#' @return `summary()` gives a list of `text`, `html` and `latex`, which prints as the
#'   text. `tidy()`, `glance()` and `as.data.frame()` give data frames. For a model,
#'   `tidy()` runs [forest_significance()], and `glance()` gives out-of-bag scores: for
#'   classes `oob_accuracy` and `oob_log_loss`, and for survival `oob_concordance`.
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
  notes <- c(paste("null hypothesis:", x$hypothesis), sprintf("Warning: %s", x$warnings))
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
    rfinfer_test = list2DF(lapply(
      c(hypothesis = x$data.name, x[c("estimate", "statistic", "p.value", "parameter", "method")]),
      unname
    ))
  )
}

#' @rdname rfinfer-methods
#' @export
tidy.rfinfer <- function(x, ...) {
  as.data.frame(if (inherits(x, "rfinfer_forest")) forest_significance(x, ...) else x)
}

#' @rdname rfinfer-methods
#' @export
# nolint start: object_name_linter.
tidy.rfinfer_estimate <- function(x, conf.int = TRUE, conf.level = NULL, exponentiate = FALSE,
                                  ...) {
  # nolint end
  table <- plain_table(x)
  kind <- field(x, "kind")
  level <- field(x, "level")
  if (!is.null(conf.level) && !isTRUE(all.equal(conf.level, level))) {
    abort(
      "option", "conf.level = ", deparse1(conf.level), ", but these intervals have level ", level,
      ". Pass level to forest_", kind, "()."
    )
  }
  # Ours come last. Release 0.2 gave them the underscore if a feature had their name.
  last <- function(name) utils::tail(which(sub("_+$", "", names(table)) == name), 1)
  limits <- c(last("conf.low"), last("conf.high"))
  if (checked_flag("exponentiate", exponentiate)) {
    if (kind != "contrast" || field(x, "family") == "gaussian") {
      abort("option", "This ", kind, " is on the response's scale. Leave exponentiate out.")
    }
    table[c(last("estimate"), limits)] <- exp(table[c(last("estimate"), limits)])
  }
  if (checked_flag("conf.int", conf.int)) table else table[setdiff(seq_along(table), limits)]
}

#' @rdname rfinfer-methods
#' @export
glance.rfinfer <- function(x, ...) {
  switch(class(x)[1],
    rfinfer_screen = list2DF(c(n_tests = nrow(x$table), x[c("method", "adjust", "seed")])),
    rfinfer_estimate = list2DF(table_fields(x)[c("kind", "level", "nobs", "seed")]),
    rfinfer_forest = as.data.frame(x),
    rfinfer_test = cbind(as.data.frame(x), x[c("critical_value", "nobs", "seed")])
  )
}
