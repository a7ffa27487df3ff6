#' Put questions to a fitted forest
#'
#' `forest_hypothesis()` tests any null hypothesis; features that it does not name
#' join the conditioning set. `forest_significance()` tests each feature given the
#' rest, and `forest_interactions()` each pair. The screens adjust for multiplicity.
#' `forest_result()` gives the whole test behind one row of a screen.
#'
#' @param model A model from [forest()].
#' @param hypothesis A formula as for [forest_test()]. The response may be left out.
#'   `linear()` also takes arithmetic on a feature, as in `~ linear(log(a))`.
#' @param features,pairs Which terms to test, as in `c("a:b", "a:c")`. The default
#'   is all of them. In `list(c("x", "y"), "z")`, features `x` and `y` are tested as one.
#'   `features` also takes bare names, or a one-sided formula. One feature as `pairs` means all
#'   of its pairs.
#' @param top Rank the pairs cheaply, and test only so many. The adjustment still
#'   counts every pair.
#' @param screen,term A screen, and one of its terms or groups.
#' @param order 2 for pairs, 3 for triples.
#' @param adjust `"holm"`, `"bonferroni"`, `"fdr_bh"`, `"fdr_by"`, `"none"` or another
#'   method of statsmodels. `"BH"`, `"BY"` and `"hochberg"` work as in [p.adjust()].
#' @param ... For the tests, options of [forest_test()] (`method`, `grid`,
#'   `grid_weights`, `n_projections`, `projection_dim`, `cutoff`, `family`, `assume`,
#'   `seed`, `n_jobs`, `progress`), and `at`, a named list of features to hold fixed.
#'   `assume = NULL` gives the strict test of a model that assumes smoothness.
#' @return A test as from [forest_test()], or an `rfinfer_screen`, which is a
#'   [data frame][rfinfer-tables] of `term`, `statistic`, `parameter`, `estimate`,
#'   `p.value`, `adj.p.value`, `verdict` (by the adjusted p-value) and `redundancy`.
#'   A significance screen's `$groups` has the tests of entangled features together, and a screen of
#'   pairs has the test of total additivity as `$additive`.
#' @examplesIf rfinfer_available()
#' model <- forest(Ozone ~ Temp + Wind + Solar.R, airquality, seed = 1)
#' forest_hypothesis(model, ~ partial(Temp, Wind))
#' forest_significance(model)
#' forest_result(forest_interactions(model), "Temp:Wind")
#' @export
forest_hypothesis <- function(model, hypothesis, ...) {
  state <- state_of(model)
  hypothesis <- checked_formula(hypothesis, parent.frame())
  # Python knows a Surv object only by its columns.
  if (length(hypothesis) == 3 && identical(hypothesis[[2]], model[["formula"]][[2]])) {
    hypothesis <- hypothesis[-2]
  }
  text <- translate_formula(hypothesis, TRUE, model$features)$text
  build_object(ask_python("test", test_options(...), state = state, formula = text))
}

#' @rdname forest_hypothesis
#' @export
forest_significance <- function(model, features = NULL, ..., adjust = "holm") {
  features <- asked_terms(model, substitute(features), features, parent.frame())
  screen("significance", model, adjust, c(list(features = features), test_options(...)))
}

#' @rdname forest_hypothesis
#' @export
forest_interactions <- function(model, pairs = NULL, ..., order = 2, top = NULL, adjust = "holm") {
  state_of(model)
  name <- if (is.name(substitute(pairs))) column_name(substitute(pairs))
  if (isTRUE(name %in% model$features)) pairs <- name
  options <- c(list(pairs = pairs, order = order, top = top), test_options(...))
  screen("interactions", model, adjust, options)
}

#' @rdname forest_hypothesis
#' @export
forest_result <- function(screen, term) {
  if (!inherits(screen, "rfinfer_screen") || is.null(screen[["state"]])) {
    abort(
      "option", "screen is a ", class(screen)[1], " that holds no tests. Pass the whole screen ",
      "that this release's forest_significance() or forest_interactions() gave."
    )
  }
  build_object(ask_python("result", list(term = term), state = screen[["state"]]))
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
