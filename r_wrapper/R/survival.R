# Survival responses. Surv() is read and never called, so the survival package is not needed.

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
  list(formula = formula, data = data, spent = variables_of(list(code)))
}
