#' Adjusted effects and contrasts
#'
#' `forest_effect()` gives the mean response at each value of a feature, with the
#' other features' part averaged over the rows. `forest_contrast()` gives each level
#' minus a reference or, for a number, the average slope per unit. Unlike those of
#' [predict()], their intervals are for the true effect.
#'
#' With no feature, `forest_contrast()` gives every feature's contrasts in one table, whose
#' plot is a forest plot. [coef()][coef.rfinfer_forest] and `confint()` give the same numbers.
#'
#' With a `family`, effects are on the response's scale and contrasts on the link's.
#' `tidy(x, exponentiate = TRUE)` turns those into odds, rate or hazard ratios. For classes an
#' effect is the chance of each, and for a `Surv()` response it is a survival curve.
#'
#' Ask for a column by its own name, even if the model has it as `log(k)`, `factor(k)` or
#' `a + I(a^2)`: its terms move together. A term that mixes it with another column, such
#' as `I(a * b)`, is refused.
#'
#' @param model A model from [forest()].
#' @param feature,by A feature, and one or two others at whose values the answer may
#'   differ. Each is a string, a bare name or a one-sided formula. Two are written `c(a, b)`.
#' @param ... Must be empty.
#' @param values The feature's values (for a contrast with `by`, those of `by`), or a
#'   list of them by name. The default is every value of a discrete feature, or
#'   points across the bulk of a number.
#' @param reference The level to compare with, by default the first.
#' @param times With a `Surv()` response, the times at which to give the chance of survival or,
#'   with `scale = "difference"`, to compare it. If the follow-up is a [difftime], give them as
#'   one too: bare numbers are days, and so is the result's `time`.
#' @param pairs Whether to compare every pair of levels, with an `adj.p.value` that holds for all.
#' @param scale For a contrast, `"link"`, the default, or `"difference"` or `"ratio"` to compare
#'   means or risks. A ratio is given as itself, and for survival is a hazard ratio. For an
#'   effect, `"link"` gives the curve on the scale on which interactions are tested.
#' @param assume As for [forest_test()]. If it is left out, the model's own holds.
#' @param level The confidence level.
#' @return An `rfinfer_estimate`, which is a [data frame][rfinfer-tables] of the feature
#'   (or `contrast`), any `by`, `estimate`, `std.error`, `conf.low` and `conf.high`.
#'   Effects add the simultaneous `band_lower` and `band_upper`, and contrasts
#'   `p.value`. Classes add `class`, survival curves `time`, and the table of every feature
#'   starts with `term`. An estimate that the data cannot support is `NA`. A feature that has
#'   the name of one of those columns gains an underscore.
#' @examplesIf rfinfer_available()
#' model <- forest(len ~ supp + dose, ToothGrowth, seed = 1)
#' plot(forest_effect(model, "dose", by = "supp"))
#' forest_contrast(model, "supp", by = "dose")
#' plot(forest_contrast(model))
#' @export
forest_effect <- function(model, feature, ..., by = NULL, values = NULL, scale = NULL,
                          times = NULL, assume = NULL, level = 0.95) {
  refuse_unknown(dot_names(...), "forest_effect", names(formals(sys.function())))
  features <- asked_features(model, environment(), parent.frame())
  options <- list(scale = scale, times = follow_up_times(model, times), level = level)
  if (!missing(assume)) options["assume"] <- list(assume)
  estimate("effect", model, features, values, options)
}

#' @rdname forest_effect
#' @export
forest_contrast <- function(model, feature, ..., by = NULL, values = NULL, reference = NULL,
                            pairs = FALSE, scale = NULL, times = NULL, assume = NULL,
                            level = 0.95) {
  refuse_unknown(dot_names(...), "forest_contrast", names(formals(sys.function())))
  state_of(model)
  times <- follow_up_times(model, times)
  options <- list(reference = reference, scale = scale, times = times, level = level)
  if (checked_flag("pairs", pairs)) options$pairs <- TRUE
  if (!missing(assume)) options["assume"] <- list(assume)
  if (!missing(feature)) {
    features <- asked_features(model, environment(), parent.frame())
    return(estimate("contrast", model, features, values, options))
  }
  if (!is.null(c(substitute(by), values, reference))) {
    abort("option", "by, values and reference need a feature, as in forest_contrast(model, a).")
  }
  ask_model(model_for_estimates(model, shared_columns(model)), "contrast", options)
}

estimate <- function(action, model, features, values, options) {
  asked <- model_for_estimates(model, unlist(features, use.names = FALSE))
  columns <- asked$columns
  # The names that quantile() gives are not features.
  if (is.atomic(values) && !all(names(values) %in% unlist(features))) values <- unname(values)
  if (!is.null(names(values))) {
    options$values <- Map(function(x, name) as_levels(x, columns[[name]]), values, names(values))
  } else {
    owner <- if (action == "contrast" && length(features$by)) features$by[1] else features$feature
    options$values <- as_levels(values, columns[[owner]])
  }
  options$reference <- as_levels(unname(options$reference), columns[[features$feature]])
  ask_model(asked, action, c(features, options))
}

ask_model <- function(asked, action, options) {
  build_object(ask_python(
    action, options,
    state = asked$state, formula = asked$formula, data = asked$data, fit = asked$fit
  ))
}

# As in R's own comparisons, the number 6 means a factor's level "6".
as_levels <- function(values, column) {
  if (!is.factor(column) || is.null(values) || is.list(values)) {
    return(values)
  }
  labels <- as.character(values)
  if (anyNA(levels(column))) replace(labels, is.na(labels), gap_level) else labels
}
