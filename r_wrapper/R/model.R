#' Put questions to a fitted forest
#'
#' `forest_hypothesis()` tests any null hypothesis; features that it does not name
#' join the conditioning set. `forest_significance()` tests each feature given the
#' rest, and `forest_interactions()` each pair. The screens adjust for multiplicity.
#'
#' @param model,object A model from [forest()].
#' @param hypothesis A formula as for [forest_test()]. The response may be left out.
#' @param features,pairs Which terms to test, as in `c("a:b", "a:c")`. The default
#'   is all of them.
#' @param order 2 for pairs, 3 for triples.
#' @param adjust `"holm"`, `"bonferroni"`, `"fdr_bh"`, `"fdr_by"`, `"none"` or another
#'   method of statsmodels. `"BH"`, `"BY"` and `"hochberg"` work as in [p.adjust()].
#' @param ... For the tests, options of [forest_test()] (`method`, `grid`,
#'   `grid_weights`, `n_projections`, `projection_dim`, `cutoff`, `family`, `seed`,
#'   `n_jobs`, `progress`), and `at`, a named list of features to hold fixed.
#' @param newdata A data frame. The default is the rows that were fitted.
#' @param interval A confidence level, such as 0.95. The interval covers the
#'   forest's expected prediction, not the true function.
#' @param variance `"corrected"` for Monte Carlo bias, or the paper's `"internal"`.
#' @return A test as from [forest_test()], or an `rfinfer_screen`. `predict()` gives
#'   a vector or, with `interval`, a data frame of `prediction`, `se`, `lower` and
#'   `upper`.
#' @examplesIf rfinfer_available()
#' model <- forest(Ozone ~ Temp + Wind + Solar.R, airquality, seed = 1)
#' forest_hypothesis(model, ~ partial(Temp, Wind))
#' forest_significance(model)
#' tidy(forest_interactions(model))
#' predict(model, head(airquality, 3), interval = 0.95)
#' @export
forest_hypothesis <- function(model, hypothesis, ...) {
  text <- translate_formula(checked_formula(hypothesis))$text
  build_object(ask_python("test", list(...), state = state_of(model), formula = text))
}

#' @rdname forest_hypothesis
#' @export
forest_significance <- function(model, features = NULL, ..., adjust = "holm") {
  screen("significance", model, adjust, list(features = features, ...))
}

#' @rdname forest_hypothesis
#' @export
forest_interactions <- function(model, pairs = NULL, ..., order = 2, adjust = "holm") {
  screen("interactions", model, adjust, list(pairs = pairs, order = order, ...))
}

#' @rdname forest_hypothesis
#' @importFrom stats predict
#' @export
predict.rfinfer_forest <- function(object, newdata = NULL, ..., interval = NULL, variance = NULL) {
  refuse_unknown(list(...), "predict", c("newdata", "interval", "variance"))
  data <- if (!is.null(newdata)) prepare_new_rows(object$transforms, newdata)
  options <- list(interval = interval, variance = variance)
  table <- read_table(ask_python("predict", options, state = state_of(object), data = data))
  if (is.null(interval)) table$prediction else table
}

screen <- function(action, model, adjust, options) {
  r_names <- c(BH = "fdr_bh", fdr = "fdr_bh", BY = "fdr_by", hochberg = "simes-hochberg")
  options$adjust <- if (isTRUE(adjust %in% names(r_names))) r_names[[adjust]] else adjust
  build_object(ask_python(action, options, state = state_of(model)))
}

state_of <- function(model) {
  if (!inherits(model, "rfinfer_forest")) {
    abort("option", "model is a ", class(model)[1], ". Pass a model from forest().")
  }
  model$state
}
