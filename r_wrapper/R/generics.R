#' R's usual questions for a model
#'
#' Fitted values are out of bag: each row is predicted by the trees that saw neither
#' it nor its cluster. They and the residuals are on the response's scale, which for
#' a `cbind()` response is the proportion. For classes both are matrices, with a
#' column for each class. For survival they are relative hazards and martingale residuals.
#'
#' `drop1()` and `anova()` give the screen of [forest_significance()].
#'
#' @param object,x A model from [forest()]. `nobs()` also takes a test or an estimate.
#' @param type `"response"`, which for survival is also called `"martingale"`.
#' @param formula. Changes to the formula, as for [update()].
#' @param scope The features to test, as names or a formula.
#' @param test Accepted as for [glm()], and without effect: there is one test.
#' @param ... For `update()`, arguments of [forest()] to change. For `drop1()` and
#'   `anova()`, those of [forest_significance()].
#' @return As for [lm()]. Vectors are named by row, and padded under `na.exclude`.
#' @examplesIf rfinfer_available()
#' model <- forest(mpg ~ wt + hp + qsec, mtcars, seed = 1)
#' head(residuals(model))
#' drop1(update(model, . ~ . - qsec))
#' @name rfinfer-generics
#' @importFrom stats anova drop1 fitted formula nobs residuals update
NULL

#' @rdname rfinfer-generics
#' @export
fitted.rfinfer_forest <- function(object, ...) {
  refuse_unknown(dot_names(...), "fitted", "object")
  padded(object, out_of_bag_values(object)$fitted)
}

#' @rdname rfinfer-generics
#' @export
residuals.rfinfer_forest <- function(object, type = "response", ...) {
  checked_choice("type", type, c("response", if (identical(object$family, "cox")) "martingale"))
  padded(object, out_of_bag_values(object)$residuals)
}

out_of_bag_values <- function(model, rows = out_of_bag(model)) {
  if (has_classes(model$family)) {
    chances <- chance_matrix(rows[-(1:2)], rownames(model[["model"]]), levels(rows$observed))
    is_observed <- col(chances) == as.integer(rows$observed)
    return(list(fitted = chances, residuals = is_observed - chances))
  }
  # For survival, Python's `fitted` is the expected number of events.
  fitted <- if (is.null(rows[["risk"]])) rows$fitted else rows$risk
  list(fitted = by_row(model, fitted), residuals = by_row(model, rows$observed - rows$fitted))
}

out_of_bag <- function(model) read_table(ask_python("out_of_bag", list(), state = state_of(model)))

#' @rdname rfinfer-generics
#' @export
nobs.rfinfer <- function(object, ...) {
  count <- field(object, "nobs")
  if (is.null(count)) abort("option", "This result keeps no count of rows. Ask its model.")
  if (count > .Machine$integer.max) count else as.integer(count)
}

#' @rdname rfinfer-generics
#' @export
formula.rfinfer_forest <- function(x, ...) {
  if (is.null(x[["formula"]])) {
    abort(
      "option", "This model came from Python or from release 0.1, and has no R formula. ",
      "Fit it again with forest()."
    )
  }
  x[["formula"]]
}

#' @rdname rfinfer-generics
#' @export
update.rfinfer_forest <- function(object, formula., ...) { # nolint: object_name_linter.
  # A formula without transforms has forgotten where it was written.
  if (identical(environment(stats::formula(object)), globalenv())) {
    environment(object$formula) <- parent.frame()
  }
  call <- match.call()
  call[[1]] <- quote(stats::update.default)
  call$object <- object
  eval(call, parent.frame())
}

#' @rdname rfinfer-generics
#' @export
drop1.rfinfer_forest <- function(object, scope = NULL, ..., test = NULL) {
  if (inherits(scope, "formula")) {
    whole <- chained(lapply(object$features, as.name), "+")
    terms <- stats::terms(stats::update.formula(call("~", whole), scope[c(1, length(scope))]))
    scope <- vapply(lapply(labels(terms), str2lang), column_name, "")
  }
  forest_significance(object, scope, ...)
}

#' @rdname rfinfer-generics
#' @export
anova.rfinfer_forest <- function(object, ..., test = NULL) {
  if (!all(nzchar(dot_names(...)))) {
    abort(
      "option", "anova() takes one forest. To compare it with a smaller one, test the features ",
      "in which they differ: forest_hypothesis(model, ~ significance(a + b))."
    )
  }
  forest_significance(object, ...)
}
