#' Adjusted effects and contrasts
#'
#' `forest_effect()` gives the mean response at each value of a feature, with the
#' other features' part averaged over the rows. `forest_contrast()` gives each level
#' minus a reference or, for a number, the average slope per unit. Unlike those of
#' [predict()], their intervals are for the true effect.
#'
#' With a `family`, effects are on the response's scale and contrasts on the link's.
#' `tidy(x, exponentiate = TRUE)` turns those into odds or rate ratios.
#'
#' @param model A model from [forest()].
#' @param feature,by A feature, and a second one at whose values the answer may
#'   differ. Each is a string, a bare name or a one-sided formula.
#' @param ... Must be empty.
#' @param values The feature's values (for a contrast with `by`, those of `by`), or a
#'   list of them by name. The default is every value of a discrete feature, or
#'   points across the bulk of a number.
#' @param reference The level to compare with, by default the first.
#' @param level The confidence level.
#' @return An `rfinfer_estimate`, which is a [data frame][rfinfer-tables] of the feature
#'   (or `contrast`), any `by`, `estimate`, `std.error`, `conf.low` and `conf.high`.
#'   Effects add the simultaneous `band_lower` and `band_upper`, and contrasts
#'   `p.value`. An estimate that the data cannot support is `NA`.
#' @examplesIf rfinfer_available()
#' model <- forest(len ~ supp + dose, ToothGrowth, seed = 1)
#' plot(forest_effect(model, "dose", by = "supp"))
#' forest_contrast(model, "supp", by = "dose")
#' @export
forest_effect <- function(model, feature, ..., by = NULL, values = NULL, level = 0.95) {
  refuse_unknown(dot_names(...), "forest_effect", names(formals(sys.function())))
  features <- list(
    feature = feature_name(substitute(feature), feature), by = feature_name(substitute(by), by)
  )
  estimate("effect", model, features, values, list(level = level))
}

#' @rdname forest_effect
#' @export
forest_contrast <- function(model, feature, ..., by = NULL, values = NULL, reference = NULL,
                            level = 0.95) {
  refuse_unknown(dot_names(...), "forest_contrast", names(formals(sys.function())))
  features <- list(
    feature = feature_name(substitute(feature), feature), by = feature_name(substitute(by), by)
  )
  estimate("contrast", model, features, values, list(reference = reference, level = level))
}

estimate <- function(action, model, features, values, options) {
  state <- state_of(model)
  if (!isTRUE(nzchar(features$feature)) || any(lengths(features) > 1)) {
    abort("option", "Name one feature, and at most one by, from ", toString(model$features), ".")
  }
  # The names that quantile() gives are not features.
  if (is.atomic(values) && !all(names(values) %in% unlist(features))) values <- unname(values)
  if (!is.null(names(values))) {
    options$values <- Map(as_levels, values, names(values), list(model))
  } else {
    owner <- if (action == "contrast" && length(features$by)) features$by else features$feature
    options$values <- as_levels(values, owner, model)
  }
  options$reference <- as_levels(unname(options$reference), features$feature, model)
  build_object(ask_python(action, c(features, options), state = state))
}

# As in R's own comparisons, the number 6 means a factor's level "6".
as_levels <- function(values, feature, model) {
  if (is.numeric(values) && is.factor(model[["model"]][[feature]])) as.character(values) else values
}

# A string or a formula says which feature is meant. Anything else is read as its name.
feature_name <- function(code, value) {
  given <- tryCatch(suppressWarnings(value), error = function(e) FALSE)
  if (is.null(given) || is.character(given)) {
    return(given)
  }
  column_name(if (inherits(given, "formula")) given[[length(given)]] else code)
}
