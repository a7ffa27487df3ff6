#' Importance of features
#'
#' The share of the response's variance, or deviance, that can no longer be explained when a
#' feature is left out and the others stand in for it. Shares need not add up. They describe
#' prediction: to test whether a feature matters, use [forest_significance()].
#'
#' Entangled features stand in for each other, so each can seem unimportant alone. The result's
#' `$groups` gives their importance together.
#'
#' A column that enters the model through several terms, as in `a + I(a^2)`, is left out with
#' all of them.
#'
#' @inheritParams forest_effect
#' @param features Strings, bare names or a one-sided formula. The default is every feature. In
#'   `list(c(x, y), z)`, features `x` and `y` are left out together.
#' @return An `rfinfer_importance`, which is a [data frame][rfinfer-tables] of `term`,
#'   `estimate`, `conf.low` and `conf.high`.
#' @examplesIf rfinfer_available()
#' importance <- forest_importance(forest(Ozone ~ Temp + Wind + Solar.R, airquality, seed = 1))
#' importance
#' plot(importance)
#' @export
forest_importance <- function(model, features = NULL, level = 0.95, ..., assume = NULL) {
  refuse_unknown(dot_names(...), "forest_importance", names(formals(sys.function())))
  features <- asked_terms(model, substitute(features), features, parent.frame())
  options <- list(features = terms_to_leave_out(model, features), level = level)
  if (!missing(assume)) options["assume"] <- list(assume)
  ask_model(list(state = state_of(model)), "importance", options)
}

terms_to_leave_out <- function(model, features) {
  sources <- feature_sources(model)
  if (is.null(features)) {
    # A term that is made outside the data has no columns.
    columns <- Map(function(own, name) if (length(own)) own else name, sources, names(sources))
    features <- unique(unlist(columns, use.names = FALSE))
  }
  terms_of <- function(name) if (length(terms <- terms_using(name, sources))) terms else name
  lapply(unname(features), function(names) unique(unlist(lapply(names, terms_of))))
}
