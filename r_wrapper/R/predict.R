#' Predict from a forest
#'
#' Intervals cover the forest's expected prediction, not the true function or a new
#' observation. For the true effect of a feature, see [forest_effect()]. Do not take effects
#' from these predictions, as marginaleffects would: a forest shrinks each feature's part towards
#' zero, by an amount that no standard error reflects.
#'
#' @param object A model from [forest()].
#' @param newdata,new_data A data frame. The default is the rows that were fitted, which the
#'   forest has seen: [fitted()] gives their out-of-bag predictions.
#' @param ... Must be empty.
#' @param type `"response"` or `"link"`. Unlike for [glm()], the default is the
#'   response's scale. For two classes or more, `"prob"` gives a column of probabilities for each,
#'   and `"class"` the likeliest. For survival, `"response"` (or `"risk"`) gives a
#'   relative hazard and `"link"` (or `"lp"`) its log.
#' @param times With a `Surv()` response, the times at which to give the chance of survival.
#'   If the follow-up is a [difftime], give them as one too: bare numbers are days.
#' @param se.fit Whether to give standard errors.
#' @param interval `"none"`, `"confidence"`, or a confidence level such as 0.95.
#' @param level The level for `interval = "confidence"`.
#' @param variance `"corrected"` for Monte Carlo bias, or the paper's `"internal"`.
#' @return A vector. With `interval = "confidence"`, a matrix of `fit`, `lwr` and `upr`.
#'   With `se.fit`, a list of that as `fit`, and `se.fit`. With a number as `interval`,
#'   a data frame of `prediction`, `se`, `lower` and `upper`. Probabilities of classes, or of
#'   survival, are a matrix with a column for each class or time, and have no intervals.
#' @examplesIf rfinfer_available()
#' model <- forest(mpg ~ wt + hp, mtcars, seed = 1)
#' predict(model, head(mtcars, 3), interval = "confidence")
#' @importFrom stats predict
#' @export
predict.rfinfer_forest <- function(object, newdata = NULL, ..., type = "response", times = NULL,
                                   se.fit = FALSE, # nolint: object_name_linter.
                                   interval = NULL, level = 0.95, variance = NULL,
                                   new_data = NULL) {
  refuse_unknown(dot_names(...), "predict", names(formals(sys.function())))
  newdata <- either_spelling(newdata, new_data)
  type <- prediction_type("type", type, object$family, times)
  shape <- interval_shape(interval, !missing(level))
  checked_flag("se.fit", se.fit)
  if (shape == "table") level <- interval
  options <- list(interval = if (shape != "none" || se.fit) level, variance = variance)
  options$times <- unique(follow_up_times(object, times))
  data <- if (!is.null(newdata)) prepare_new_rows(object$transforms, newdata)
  reply <- ask_python("predict", options, state = state_of(object), data = data)
  table <- read_table(reply$table)
  if (type == "link") table <- on_link_scale(table, reply$family)
  labels <- if (is.null(newdata)) padded_labels(object) else row_labels(newdata, nrow(table))
  if (is.null(newdata)) table <- list2DF(lapply(table, function(x) unname(padded(object, x))))
  if (!is.null(times)) {
    times <- as.double(times)
    return(chance_matrix(table[match(times, unique(times))], labels, times))
  }
  if (has_classes(object$family) || type %in% c("prob", "class")) {
    return(shaped_classes(table, labels, type, reply))
  }
  shaped_means(table, labels, shape, se.fit)
}

shaped_classes <- function(table, labels, type, reply) {
  if (!has_classes(reply$family)) table <- both_classes(table, reply$classes, type)
  chances <- chance_matrix(table, labels, names(table))
  if (type == "class") likeliest(chances, reply$family) else chances
}

either_spelling <- function(newdata, new_data) {
  if (!is.null(newdata) && !is.null(new_data)) {
    abort("option", "newdata and new_data mean the same. Give one.")
  }
  if (is.null(newdata)) new_data else newdata
}

both_classes <- function(table, classes, type) {
  if (length(classes) != 2) {
    abort("option", "type = \"", type, "\" needs classes, and this response is a number.")
  }
  if (length(table) > 1) {
    abort("option", "type = \"", type, "\" has no intervals or standard errors. Leave them out.")
  }
  stats::setNames(list(1 - table$prediction, table$prediction), classes)
}

shaped_means <- function(table, labels, shape, has_se) {
  fit <- switch(shape,
    table = table,
    none = table$prediction,
    confidence = matrix(
      c(table$prediction, table$lower, table$upper),
      ncol = 3, dimnames = list(labels, c("fit", "lwr", "upr"))
    )
  )
  if (has_se && shape != "table") list(fit = fit, se.fit = table$se) else fit
}

has_classes <- function(family) isTRUE(family %in% c("multinomial", "ordinal"))

# Also takes the names that multinom(), polr(), coxph() and tidymodels use.
prediction_type <- function(name, type, family, times = NULL) {
  types <- if (has_classes(family)) {
    c(response = "response", probs = "prob", class = "class")
  } else if (!is.null(times)) {
    c(response = "response", survival = "response")
  } else if (identical(family, "cox")) {
    c(response = "response", risk = "response", link = "link", lp = "link")
  } else {
    c(response = "response", numeric = "response", link = "link", probs = "prob", class = "class")
  }
  types[[checked_choice(name, type, names(types))]]
}

chance_matrix <- function(table, rows, columns) {
  matrix(unlist(table, use.names = FALSE), ncol = length(table), dimnames = list(rows, columns))
}

likeliest <- function(chances, family) {
  classes <- colnames(chances)
  factor(classes[max.col(chances, "first")], classes, ordered = family == "ordinal")
}

interval_shape <- function(interval, has_level) {
  if (is.character(interval)) {
    remedy <- " Intervals for new observations are not available."
    return(checked_choice("interval", interval, c("none", "confidence"), remedy))
  }
  if (!is.null(interval) && has_level) {
    abort("option", "interval = ", deparse1(interval), " is a level already. Leave level out.")
  }
  if (is.null(interval)) "none" else "table"
}

on_link_scale <- function(table, family) {
  link <- stats::make.link(switch(family, gaussian = "identity", binomial = "logit", "log"))
  means <- names(table) != "se"
  table[means] <- lapply(table[means], if (family == "binomial") stats::qlogis else link$linkfun)
  if (!all(means)) table$se <- table$se / link$mu.eta(table$prediction)
  table
}

# With na.exclude, dropped rows keep their places.
padded <- function(model, values) stats::naresid(model[["na.action"]], values)

padded_labels <- function(model) names(padded(model, by_row(model, numeric(n_rows_of(model)))))

# With frequencies, a model has fewer rows than observations.
n_rows_of <- function(model) if (is.null(model[["model"]])) model$nobs else nrow(model[["model"]])

by_row <- function(model, values) stats::setNames(values, rownames(model[["model"]]))
