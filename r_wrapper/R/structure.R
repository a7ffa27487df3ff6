#' The additive structure of a model
#'
#' Finds the simplest additive form that the data do not reject. While the form is rejected, the
#' pair or triple that explains most is added, and then any term that is no longer needed is
#' dropped. The plot is a network of the features.
#'
#' @inheritParams forest_effect
#' @param level The confidence level. Each test of the search is at one minus this.
#' @param max_order The most features in one term.
#' @return An `rfinfer_structure`, which is a [data frame][rfinfer-tables] with a row for each
#'   interaction, and none if the data look additive:
#'
#'   * `term`, and its `status`: `"needed"` if its own test rejects, or else `"one of"`, which means
#'     that something here interacts and this term explains it best.
#'   * `standins`: a list of the terms that would explain nearly as much.
#'   * `estimate`, `conf.low`, `conf.high`: the share of the variance, or deviance, that is lost
#'     without the term.
#'   * `adj.p.value`: of its own test, given all the rest.
#'
#'   It also has `$formula`, which [forest_test()] and [forest_hypothesis()] accept; the tests
#'   `$additive` and `$fit`, of total additivity and of that formula; and `$shares`, of what all
#'   interactions carry and what the formula leaves out.
#' @examplesIf rfinfer_available()
#' found <- forest_structure(forest(len ~ supp + dose, ToothGrowth, seed = 1))
#' found$formula
#' plot(found)
#' @export
forest_structure <- function(model, level = 0.95, max_order = 3, ..., assume = NULL) {
  refuse_unknown(dot_names(...), "forest_structure", names(formals(sys.function())))
  options <- list(level = level, max_order = max_order)
  if (!missing(assume)) options["assume"] <- list(assume)
  value <- ask_python("structure", options, state = state_of(model))
  if (!is.null(model[["formula"]])) value$formula <- regrouped_formula(model, value$terms)
  build_object(value)
}

# The model's formula, with the features of each of `terms` joined. Python's would quote transforms.
regrouped_formula <- function(model, terms) {
  formula <- model[["formula"]]
  code <- summands(formula[[3]]) # the features in their order, and then the design
  joined <- lapply(terms, function(names) chained(code[match(names, model$features)], ":"))
  is_joined <- seq_along(code) %in% match(unlist(terms), model$features)
  formula[[3]] <- chained(c(joined, code[!is_joined]), "+")
  formula
}

#' @rdname forest_structure
#' @param x A structure.
#' @export
formula.rfinfer_structure <- function(x, ...) stats::as.formula(field(x, "formula"), globalenv())
