# Survival responses. Surv() is read and never called, so the survival package is not needed.

most_causes <- 11 # with the state of being missing

# The code of a Surv() call's columns, in Python's order: any start, the time, and the event.
surv_arguments <- function(node, env) {
  signature <- function(time, time2, event, type, origin) NULL
  given <- tryCatch(as.list(match.call(signature, node))[-1], error = function(e) NULL)
  columns <- given[intersect(c("time", "time2", "event"), names(given))]
  if (!is.null(given[["type"]])) {
    types <- c("right", "left", "interval", "counting", "interval2", "mstate")
    type <- checked_choice("type", computed("type", given$type, eval(given$type, env)), types)
    refuse_censoring(type, deparse1(node))
  }
  if (is.null(given[["time"]]) || !is.null(given[["origin"]])) {
    abort(
      "formula", deparse1(node), " cannot be read. Write Surv(time, event) or ",
      "Surv(start, stop, event), with any origin already subtracted."
    )
  }
  unname(columns)
}

refuse_censoring <- function(type, name) {
  if (type %in% c("mstate", "mright", "mcounting")) {
    abort(
      "data", name, " is multi-state, as for competing risks, which is not supported. Model one ",
      "cause's hazard at a time, as in Surv(time, status == \"relapse\")."
    )
  }
  if (!type %in% c("right", "counting")) {
    abort(
      "data", name, " is ", sub("2$", "", type), "-censored, which is not supported. Only ",
      "right-censored times are: Surv(time, event), or Surv(start, stop, event) for late entry."
    )
  }
}

# A response that is a Surv object becomes a Surv() call on columns of its own.
with_surv_columns <- function(formula, data) {
  code <- if (length(formula) == 3) formula[[2]]
  value <- if (!is_keyword(code, "Surv", environment(formula))) {
    tryCatch(suppressWarnings(eval(code, data, environment(formula))), error = function(e) NULL)
  }
  if (!inherits(value, "Surv")) {
    return(list(formula = formula, data = data))
  }
  name <- column_name(code)
  refuse_censoring(attr(value, "type"), name)
  if (nrow(value) != NROW(data[[1]])) {
    abort("data", name, " has ", nrow(value), " rows, and the data have ", NROW(data[[1]]), ".")
  }
  parts <- if (ncol(value) == 2) c("time", "status") else c("start", "stop", "status")
  names <- utils::tail(make.unique(c(names(data), paste0(name, ".", parts))), length(parts))
  data[names] <- lapply(seq_along(parts), function(place) unname(unclass(value)[, place]))
  formula[[2]] <- as.call(c(quote(survival::Surv), lapply(names, as.name)))
  units <- lapply(attr(value, "inputAttributes")[c("time2", "time")], `[[`, "units")
  list(formula = formula, data = data, spent = variables_of(list(code)), unit = unlist(units)[[1]])
}

# An event such as cause == 1, as its `column` and Python's `text`, if that column has gaps or other
# causes. From TRUE and FALSE alone, Python could neither keep those rows nor warn of those causes.
event_in_python <- function(formula, data) {
  env <- environment(formula)
  is_surv <- length(formula) == 3 && is_keyword(formula[[2]], "Surv", env)
  code <- if (is_surv) rev(surv_arguments(formula[[2]], env)[-1])[1][[1]]
  column <- intersect(variables_of(list(code)), names(data))
  if (!is.call(code) || length(column) != 1) {
    return(NULL)
  }
  states <- event_states(data[[column]], value_if_any(eval(code, data[column], env)))
  if (!length(states)) {
    return(NULL)
  }
  states <- if (is.numeric(states)) sprintf("%.17g", states) else lapply(states, python_string)
  text <- paste(quote_name(column), "==", states)
  if (length(text) > 1) text <- paste0("I((", paste(text, collapse = ") | ("), "))")
  list(column = column, text = text)
}

event_states <- function(source, is_event) {
  is_plain <- inherits(source, c("factor", "character", "numeric", "integer"))
  if (!is_plain || !identical(is.na(source), is.na(is_event))) {
    return(NULL)
  }
  source <- if (is.numeric(source)) source else as_utf8(as.character(source))
  states <- sort(unique(source[is_event %in% 1]))
  is_by_state <- all(is_event == (source %in% states), na.rm = TRUE)
  fewest <- if (anyNA(source)) 2 else 3
  if (is_by_state && length(unique(source)) %in% fewest:most_causes) states
}

# Surv()'s columns are given `whole`, and as the subset has `chosen` them.
check_events <- function(translated, whole, chosen) {
  if (length(translated$responses) < 2 || !is.null(translated$event)) {
    return()
  }
  name <- utils::tail(translated$responses, 1)
  if (is.factor(whole[[name]])) {
    refuse_censoring("mstate", paste0("With the factor ", name, " as its event, Surv()"))
  }
  codes <- function(x) if (is.numeric(x)) unique(as.double(x[!is.na(x)]))
  if (2 %in% codes(whole[[name]]) && identical(codes(chosen[[name]]), 1)) {
    abort(
      "data", "There are no events: in the whole column an event is ", name, " = 2, and the ",
      "subset has only ", name, " = 1. Widen the subset, or say which code is the event."
    )
  }
}

# If the times were durations: the unit that they were `given` in, and that in which Python `read`
# them. A Surv object holds them as bare numbers.
time_unit <- function(opened, responses, columns) {
  if (!is.null(opened$unit)) {
    return(c(given = opened$unit, read = opened$unit))
  }
  time <- columns[[responses[max(1, length(responses) - 1)]]]
  if (inherits(time, "difftime")) c(given = attr(time, "units"), read = "days")
}

# `times` as numbers, in the unit in which the model's follow-up was read.
follow_up_times <- function(model, times) {
  unit <- model[["time_unit"]]
  if (!inherits(times, "difftime")) {
    if (is.numeric(times) && !identical(unit[["given"]], unit[["read"]])) {
      warn(
        "times = ", toString(times, width = 40), " is read in days, though the follow-up is in ",
        unit[["given"]], ". Give its unit, as in as.difftime(", times[1], ", units = \"",
        unit[["given"]], "\")."
      )
    }
    return(times)
  }
  if (is.null(unit)) {
    abort(
      "option", "times is a difftime, but this model knows no unit of follow-up. Give numbers, ",
      "in the unit of its times."
    )
  }
  as.double(times, units = unit[["read"]])
}
