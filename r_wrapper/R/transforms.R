# Evaluate a formula's transforms, and choose the columns that Python needs.

# `design` is as read_design() gives it. As in lm(), `rows` are chosen after the transforms.
prepare_inputs <- function(formula, data, design, rows = seq_len(NROW(data[[1]]))) {
  check_response(formula, names(data))
  opened <- with_surv_columns(formula, data)
  data <- opened$data
  translated <- translate_formula(opened$formula, event = event_in_python(opened$formula, data))
  env <- environment(formula)
  values <- evaluate_transforms(translated$calls, data, env, NROW(data[[1]]), rows)
  values[names(design$values)] <- design$values

  named <- c(translated$names, setdiff(unlist(design$options), names(values)))
  wanted <- names(data) %in% named
  if ("." %in% named || !all(named %in% names(data))) {
    # Python needs every other column, to expand the dot or to suggest a name.
    spent <- c(variables_of(translated$calls), design$variables, opened$spent)
    wanted <- wanted | !names(data) %in% spent
  }
  whole <- c(data[wanted], values)
  columns <- lapply(whole, take_rows, rows)
  if (isTRUE(translated$is_survival)) check_events(translated, whole, columns)
  is_factor_call <- grepl("^((as\\.)?factor|addNA)\\(", names(values))
  calls <- c(translated$calls[unique(translated$for_new_rows)], design$offset_call)
  list(
    formula = translated$text,
    categorical = as.character(names(values)[is_factor_call]),
    time_unit = if (isTRUE(translated$is_survival)) time_unit(opened, translated$responses, whole),
    transforms = remember_transforms(calls, values, env, data),
    columns = columns,
    translated = translated
  )
}

variables_of <- function(calls) as_utf8(as.character(unlist(lapply(calls, all.vars))))

evaluate_transforms <- function(calls, data, env, n_rows, rows = TRUE) {
  Map(evaluate_transform, names(calls), calls, MoreArgs = list(data, env, n_rows, rows))
}

evaluate_transform <- function(name, call, data, env, n_rows, rows) {
  inputs <- data[names(data) %in% as_utf8(all.vars(call))]
  for (twice in names(inputs)[duplicated(names(inputs))]) {
    abort("data", "The data have two columns named '", twice, "'. Rename or drop one.")
  }
  value <- tryCatch(
    suppressWarnings(eval(call, inputs, env)),
    error = function(e) {
      abort("formula", name, " could not be computed: ", conditionMessage(e), ". Check its names.")
    }
  )
  if (NROW(value) != n_rows || NCOL(value) != 1) {
    abort(
      "formula", name, " must give one value per row, but gave ", NROW(value), " x ",
      NCOL(value), ". A forest finds curves itself, so use the column without a basis expansion."
    )
  }
  value <- with_plain_gaps(value)
  present <- Reduce(`&`, lapply(inputs, Negate(has_gap)), TRUE)
  if (undefined <- sum((is.na(value) & present)[rows])) {
    abort(
      "data", name, " is undefined (NA) in ", undefined, " rows whose inputs are present. ",
      "Remove those rows, or use a transform that is defined there."
    )
  }
  value
}

check_response <- function(formula, columns) {
  if (length(formula) < 3) {
    return(NULL)
  }
  used <- intersect(all.vars(formula[[2]]), columns)
  if (length(used) && all(used %in% added_variables(formula[[3]]))) {
    abort(
      "formula", "The response column '", used[1], "' is on both sides of the ~. ",
      "Remove it from the right."
    )
  }
}

# The variables of a right-hand side, apart from those that a final minus removes.
added_variables <- function(node) {
  while (is.call(node) && length(node) == 3 && identical(node[[1]], quote(`-`))) node <- node[[2]]
  all.vars(node)
}
