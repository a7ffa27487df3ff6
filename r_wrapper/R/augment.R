#' @importFrom generics augment
#' @export
generics::augment

#' Add a forest's predictions to data
#'
#' @param x A model from [forest()].
#' @param data The data that were fitted, with or without the rows that were left out.
#'   The default is the model frame. `.fitted` is then out of bag.
#' @param newdata,new_data Rows to predict instead.
#' @param ... Ignored.
#' @param type.predict,se_fit,interval,conf.level As `type`, `se.fit`, `interval` and
#'   `level` in [predict.rfinfer_forest()]. They need `newdata`.
#' @return The data with `.fitted` and, where the response is known, `.resid`, on the
#'   response's scale. `.se.fit`, `.lower` and `.upper` are added on request, and
#'   `.rownames` if the rows have names of their own. For classes, `.fitted` is the
#'   likeliest class, and `.prob_` columns take the place of `.resid`. For survival, `.fitted`
#'   is a relative hazard, and the fitted rows' `.resid` a martingale residual.
#' @examplesIf rfinfer_available()
#' model <- forest(mpg ~ wt + hp, mtcars, seed = 1)
#' head(augment(model))
#' augment(model, newdata = data.frame(wt = 3, hp = 120), interval = "confidence")
#' @export
# nolint start: object_name_linter.
augment.rfinfer_forest <- function(x, data = NULL, newdata = NULL, ..., type.predict = "response",
                                   se_fit = FALSE, interval = "none", conf.level = 0.95,
                                   new_data = NULL) {
  # nolint end
  warn_if_misspelt(dot_names(...), names(formals(sys.function())))
  newdata <- either_spelling(newdata, new_data)
  type <- prediction_type("type.predict", type.predict, x$family)
  if (type %in% c("prob", "class") && !has_classes(x$family)) {
    abort("option", "For two classes, .fitted is the chance of the second. Leave type.predict out.")
  }
  has_interval <- interval_shape(as.character(interval), FALSE) == "confidence"
  wanted <- c(if (checked_flag("se_fit", se_fit)) "se", if (has_interval) c("lower", "upper"))
  if (!is.null(newdata)) {
    return(with_columns(newdata, new_row_columns(x, newdata, type, wanted, conf.level)))
  }
  if (length(wanted) || type == "link") {
    abort(
      "option", "Out-of-bag values have no standard errors, intervals or link scale. ",
      "For the whole forest's, pass the rows as newdata."
    )
  }
  if (is.null(data)) data <- x[["model"]]
  rows <- out_of_bag(x)
  if (is.null(data)) data <- rows["observed"]
  values <- lapply(out_of_bag_values(x, rows), take_rows, places_in_model(x, data, nrow(rows)))
  if (has_classes(x$family)) {
    return(with_columns(data, class_columns(values$fitted, x$family)))
  }
  with_columns(data, list(.fitted = unname(values$fitted), .resid = unname(values$residuals)))
}

class_columns <- function(chances, family) {
  columns <- lapply(seq_len(ncol(chances)), function(class) unname(chances[, class]))
  names(columns) <- paste0(".prob_", colnames(chances))
  c(list(.fitted = likeliest(chances, family)), columns)
}

# Each row's place in the model frame, or NA if it was left out.
places_in_model <- function(model, data, n_rows) {
  labels <- rownames(model[["model"]])
  places <- if (identical(rownames(data), labels) || nrow(data) != length(model[["rows"]])) {
    if (nrow(data) == n_rows) seq_len(nrow(data))
  } else {
    model[["rows"]]
  }
  is_same <- function(name) {
    isTRUE(all.equal(
      as.vector(with_plain_gaps(data[[name]])[!is.na(places)]),
      as.vector(model$model[[name]][places[!is.na(places)]])
    ))
  }
  if (is.null(places) || !all(vapply(intersect(names(data), names(model$model)), is_same, TRUE))) {
    abort(
      "data", "The ", nrow(data), " rows of data are not those that were fitted, in their order. ",
      "Pass those, or pass these as newdata."
    )
  }
  places
}

new_row_columns <- function(model, newdata, type, wanted, level) {
  if (type != "link") type <- "response"
  table <- stats::predict(model, newdata, type = type, interval = if (length(wanted)) level)
  if (has_classes(model$family)) {
    return(class_columns(table, model$family))
  }
  if (!length(wanted)) table <- list(prediction = table)
  names <- c(prediction = ".fitted", se = ".se.fit", lower = ".lower", upper = ".upper")
  columns <- as.list(table)[c("prediction", wanted)]
  names(columns) <- names[names(columns)]
  observed <- if (type == "response") observed_in(newdata, model)
  if (!is.null(observed)) columns$.resid <- observed - columns$.fitted
  columns
}

# The new rows' response, if they have one and it is a number.
observed_in <- function(newdata, model) {
  code <- model[["response_call"]]
  env <- model[["response_env"]]
  needed <- setdiff(all.vars(code), names(env))
  if (is.null(code) || !all(needed %in% names(newdata))) {
    return(NULL)
  }
  if (is.null(env)) env <- environment(model$formula)
  observed <- eval(code, checked_data(newdata)[needed], env)
  if (called(code) == "cbind") observed <- observed[, 1] / rowSums(observed)
  if (is.numeric(observed) || is.logical(observed)) as.double(observed)
}

with_columns <- function(data, columns) {
  if (!is.data.frame(data)) data <- as.data.frame(data, optional = TRUE)
  labels <- rownames(data)
  data[names(columns)] <- columns
  if (identical(labels, as.character(seq_along(labels)))) {
    return(data)
  }
  rownames(data) <- NULL
  cbind(.rownames = labels, data)
}
