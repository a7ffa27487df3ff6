#' A treatment's effect by subgroup
#'
#' The table and the forest plot of a trial report: the effect of `arm` at each level of each
#' modifier, with a test of whether it varies with that modifier. Each modifier is taken alone.
#' Unlike in [forest_interactions()], the others are not held fixed. Numbers are shown in thirds,
#' and tested as numbers.
#'
#' The plot has columns of text beside it, and needs a figure about 7 inches wide.
#'
#' @inheritParams forest_effect
#' @param arm The treatment, as a string or a bare name.
#' @param by The modifiers, as in `c(age, sex)`. The default is all the other features.
#' @param scale As for [forest_contrast()].
#' @return An `rfinfer_subgroups`, which is a [data frame][rfinfer-tables] of `modifier`, `level`,
#'   `contrast`, `n`, any `events`, `estimate`, `std.error`, `conf.low`, `conf.high`,
#'   `pvalue_interaction` and its `adj.p.value` by Holm's method. `$overall` is the test of whether
#'   the effect varies with anything. `tidy(x, exponentiate = TRUE)` gives ratios.
#' @examplesIf rfinfer_available()
#' subgroups <- forest_subgroups(forest(len ~ supp + dose, ToothGrowth, seed = 1), supp)
#' subgroups
#' plot(subgroups)
#' @export
forest_subgroups <- function(model, arm, by = NULL, scale = "link", ..., reference = NULL,
                             assume = NULL, level = 0.95) {
  refuse_unknown(dot_names(...), "forest_subgroups", names(formals(sys.function())))
  known <- known_names(model)
  arm <- feature_names(substitute(arm), arm, known, parent.frame())
  by <- feature_names(substitute(by), by, known, parent.frame())
  if (!isTRUE(nzchar(arm))) {
    abort("option", "Name one feature as the arm, from ", toString(model$features), ".")
  }
  asked <- model_for_estimates(model, union(arm, if (is.null(by)) shared_columns(model) else by))
  reference <- as_levels(unname(reference), asked$columns[[arm]])
  options <- list(arm = arm, by = by, scale = scale, reference = reference, level = level)
  if (!missing(assume)) options["assume"] <- list(assume)
  ask_model(asked, "subgroups", options)
}
