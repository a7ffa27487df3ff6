#' @importFrom generics augment
#' @export
generics::augment

#' Add a forest's predictions to data
#'
#' @param x A model from [forest()].
#' @param data The data that were fitted, with or without the rows that were left out.
#'   The default is the model frame. `.fitted` is then out of bag.
#' @param newdata Rows to predict instead.
#' @param ... Must be empty.
#' @param type.predict,se_fit,interval,conf.level As `type`, `se.fit`, `interval` and
#'   `level` in [predict.rfinfer_forest()]. They need `newdata`.
#' @return The data with `.fitted` and, where the response is known, `.resid`, on the
#'   response's scale. `.se.fit`, `.lower` and `.upper` are added on request, and
#'   `.rownames` if the rows have names of their own.
#' @examplesIf rfinfer_available()
#' model <- forest(mpg ~ wt + hp, mtcars, seed = 1)
#' head(augment(model))
#' augment(model, newdata = data.frame(wt = 3, hp = 120), interval = "confidence")
#' @export
# nolint start: object_name_linter.
augment.rfinfer_forest <- function(x, data = NULL, newdata = NULL, ..., type.predict = "response",
                                   se_fit = FALSE, interval = "none", conf.level = 0.95) {
  # nolint end
  refuse_unknown(dot_names(...), "augment", names(formals(sys.function())))
  type <- checked_choice("type.predict", type.predict, c("response", "link"))
  has_interval <- interval_shape(as.character(interval), FALSE) == "confidence"
  wanted <- c(if (checked_flag("se_fit", se_fit)) "se", if (has_interval) c("lower", "upper"))
  if (!is.null(newdata)) {
    return(with_columns(newdata, new_row_columns(x, newdata, type, wanted, conf.level)))
  }
  if (length(wanted) || type != "response") {
    abort(
      "option", "Out-of-bag values have no standard errors, intervals or link scale. ",
      "For the whole forest's, pass the rows as newdata."
    )
  }
  if (is.null(data)) data <- x[["model"]]
  rows <- out_of_bag(x)
  if (is.null(data)) data <- rows["observed"]
  rows <- rows[places_in_model(x, data), ]
  with_columns(data, list(.fitted = rows$fitted, .resid = rows$observed - rows$fitted))
}

# Each row's place in the model frame, or NA if it was left out.
places_in_model <- function(model, data) {
  labels <- rownames(model[["model"]])
  places <- if (identical(rownames(data), labels) || nrow(data) != length(model[["rows"]])) {
    if (nrow(data) == model$nobs) seq_len(nrow(data))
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
  table <- stats::predict(model, newdata, type = type, interval = if (length(wanted)) level)
  if (!length(wanted)) table <- list(prediction = table)
  names <- c(prediction = ".fitted", se = ".se.fit", lower = ".lower", upper = ".upper")
  columns <- as.list(table)[c("prediction", wanted)]
  names(columns) <- names[names(columns)]
  code <- model[["response_call"]]
  if (type == "response" && !is.null(code) && all(all.vars(code) %in% names(newdata))) {
    observed <- eval(code, checked_data(newdata), environment(model$formula))
    if (called(code) == "cbind") observed <- observed[, 1] / rowSums(observed)
    is_number <- is.numeric(observed) || is.logical(observed)
    if (is_number) columns$.resid <- as.double(observed) - columns$.fitted
  }
  columns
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
