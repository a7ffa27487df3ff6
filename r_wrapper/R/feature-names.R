# Read which features a call names, whether by strings, bare names or a formula.

# `frame` holds the arguments `feature` and `by`, which were written in `caller`.
asked_features <- function(model, frame, caller) {
  known <- known_names(model)
  features <- list(
    feature = feature_names(substitute(feature, frame), frame$feature, known, caller),
    by = feature_names(substitute(by, frame), frame$by, known, caller)
  )
  if (!isTRUE(nzchar(features$feature)) || length(features$by) > 2) {
    abort("option", "Name one feature, and at most two by, from ", toString(model$features), ".")
  }
  features
}

known_names <- function(model) {
  state_of(model)
  c(model$features, unlist(feature_sources(model)))
}

# Names, or a list in which each item's names belong together. NULL is every feature.
asked_terms <- function(model, code, value, env) {
  known <- known_names(model)
  given <- value_if_any(value, FALSE)
  if (is.null(given) || (is.vector(given, "list") && all(vapply(given, is.character, TRUE)))) {
    return(given)
  }
  if (called(code) != "list") {
    return(feature_names(code, if (is.factor(given)) as.character(given) else given, known, env))
  }
  lapply(unname(as.list(code)[-1]), function(part) feature_names(part, eval(part, env), known, env))
}

# The code is read as a name, unless its value is strings or a formula that name features.
feature_names <- function(code, value, known, env) {
  if (identical(deparse1(code), "")) {
    return(NULL)
  }
  given <- names_given(value)
  if (is_names(given) && all(given %in% known)) {
    return(given)
  }
  if (called(code) %in% c("c", "list")) {
    parts <- unname(as.list(code)[-1])
    return(unlist(lapply(parts, function(part) feature_names(part, eval(part, env), known, env))))
  }
  if (isFALSE(given) || column_name(code) %in% known) column_name(code) else given
}

# Strings, NULL, or else FALSE.
names_given <- function(value) {
  given <- value_if_any(value, FALSE)
  if (inherits(given, "formula")) given <- vapply(summands(given[[length(given)]]), column_name, "")
  if (is.null(given) || is.character(given)) unname(given) else FALSE
}
