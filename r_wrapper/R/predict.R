#' Predict from a forest
#'
#' Intervals cover the forest's expected prediction, not the true function or a new
#' observation. For the true effect of a feature, see [forest_effect()].
#'
#' @param object A model from [forest()].
#' @param newdata A data frame. The default is the rows that were fitted, which the
#'   forest has seen: [fitted()] gives their out-of-bag predictions.
#' @param ... Must be empty.
#' @param type `"response"` or `"link"`. Unlike for [glm()], the default is the
#'   response's scale.
#' @param se.fit Whether to give standard errors.
#' @param interval `"none"`, `"confidence"`, or a confidence level such as 0.95.
#' @param level The level for `interval = "confidence"`.
#' @param variance `"corrected"` for Monte Carlo bias, or the paper's `"internal"`.
#' @return A vector. With `interval = "confidence"`, a matrix of `fit`, `lwr` and `upr`.
#'   With `se.fit`, a list of that as `fit`, and `se.fit`. With a number as `interval`,
#'   a data frame of `prediction`, `se`, `lower` and `upper`.
#' @examplesIf rfinfer_available()
#' model <- forest(mpg ~ wt + hp, mtcars, seed = 1)
#' predict(model, head(mtcars, 3), interval = "confidence")
#' @importFrom stats predict
#' @export
predict.rfinfer_forest <- function(object, newdata = NULL, ..., type = "response",
                                   se.fit = FALSE, # nolint: object_name_linter.
                                   interval = NULL, level = 0.95, variance = NULL) {
  refuse_unknown(dot_names(...), "predict", names(formals(sys.function())))
  type <- checked_choice("type", type, c("response", "link"))
  shape <- interval_shape(interval, !missing(level))
  checked_flag("se.fit", se.fit)
  if (shape == "table") level <- interval
  options <- list(interval = if (shape != "none" || se.fit) level, variance = variance)
  data <- if (!is.null(newdata)) prepare_new_rows(object$transforms, newdata)
  reply <- ask_python("predict", options, state = state_of(object), data = data)
  table <- read_table(reply$table)
  if (type == "link") table <- on_link_scale(table, reply$family)
  labels <- if (is.null(newdata)) padded_labels(object) else row_labels(newdata, nrow(table))
  if (is.null(newdata)) table <- list2DF(lapply(table, function(x) unname(padded(object, x))))

  fit <- switch(shape,
    table = table,
    none = table$prediction,
    confidence = matrix(
      c(table$prediction, table$lower, table$upper),
      ncol = 3, dimnames = list(labels, c("fit", "lwr", "upr"))
    )
  )
  if (se.fit && shape != "table") list(fit = fit, se.fit = table$se) else fit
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
  link <- getExportedValue("stats", family)()
  means <- names(table) != "se"
  table[means] <- lapply(table[means], if (family == "binomial") stats::qlogis else link$linkfun)
  if (!all(means)) table$se <- table$se / link$mu.eta(table$prediction)
  table
}

# With na.exclude, dropped rows keep their places.
padded <- function(model, values) stats::naresid(model[["na.action"]], values)

padded_labels <- function(model) names(padded(model, by_row(model, numeric(model$nobs))))

by_row <- function(model, values) stats::setNames(values, rownames(model[["model"]]))
