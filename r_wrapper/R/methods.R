#' Print, summarise and tidy results
#'
#' Tidy tables use broom's names: `estimate` is the effect size and `parameter` the
#' degrees of freedom.
#'
#' @param x,object A test, a screen or a model.
#' @param ... Passed to the `htest` print method, or else unused.
#' @return `summary()` gives a list of `text`, `html` and `latex`, which prints as the
#'   text. `tidy()`, `glance()` and `as.data.frame()` give data frames. For a model,
#'   `tidy()` runs [forest_significance()].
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
summary.rfinfer <- function(object, ...) structure(object$summary, class = "summary.rfinfer")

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
    print(summary(x))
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
  switch(class(x)[1],
    rfinfer_screen = x$table,
    rfinfer_forest = list2DF(x[c("nobs", "oob_rmse", "oob_r2", "seed")]),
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
glance.rfinfer <- function(x, ...) {
  switch(class(x)[1],
    rfinfer_screen = list2DF(c(n_tests = nrow(x$table), x[c("method", "adjust", "seed")])),
    rfinfer_forest = as.data.frame(x),
    rfinfer_test = cbind(as.data.frame(x), x[c("critical_value", "nobs", "seed")])
  )
}
