# The arguments that describe a study's design, which are evaluated in the data.

design_arguments <- c("groups", "weights", "offset", "frequencies", "strata", "time", "space")
paired_arguments <- c("groups", "space")

# An argument's code and value. The data come first, unless a variable holds a column's name.
read_argument <- function(name, frame, data, env) {
  code <- eval(call("substitute", as.name(name)), frame)
  uses_data <- is.language(code) && any(variables_of(list(code)) %in% names(data))
  if (!uses_data || called(code) == "~") {
    return(list(code = code, value = computed(name, code, frame[[name]]), env = env))
  }
  held <- if (is.name(code)) value_if_any(frame[[name]])
  if (names_columns(held, data)) {
    return(list(code = code, value = held, env = env))
  }
  if (name %in% paired_arguments && called(code) %in% c("c", "cbind", "list")) {
    # c(east, north) would run the two columns together.
    return(list(parts = as.list(code)[-1], env = env))
  }
  list(code = code, value = computed(name, code, eval(code, data, env)), env = env)
}

is_names <- function(value) is.character(value) && length(value) %in% 1:2

names_columns <- function(value, data) {
  inherits(value, "formula") || (is_names(value) && all(value %in% names(data)))
}

computed <- function(name, code, value) {
  tryCatch(value, error = function(e) {
    abort(
      "data", name, " = ", deparse1(code), " could not be computed: ", conditionMessage(e),
      ". Check that the data have its columns."
    )
  })
}

# `options` name a column for each argument. `values` are those columns that the data lack,
# and `variables` the data's columns that went into them.
read_design <- function(arguments, data) {
  design <- list()
  for (name in names(arguments)) {
    parts <- design_parts(name, arguments[[name]], data)
    design$options[[name]] <- unlist(lapply(parts, `[[`, "column"), use.names = FALSE)
    for (part in Filter(function(part) !is.null(part$value), parts)) {
      design$values[[part$column]] <- part$value
      design$variables <- c(design$variables, variables_of(list(part$code)))
      if (name == "offset") design$offset_call <- stats::setNames(list(part$code), part$column)
    }
  }
  design$options <- as.list(design$options)
  design
}

design_parts <- function(name, argument, data) {
  value <- argument$value
  if (inherits(value, "formula")) {
    code <- value[[length(value)]]
    # Only offsets add up. For the others, a + b is two columns.
    parts <- if (name == "offset") list(code) else summands(code)
    argument <- list(parts = parts, env = environment(value))
  }
  parts <- if (!is.null(argument$parts)) {
    lapply(argument$parts, function(code) {
      design_part(name, code, computed(name, code, eval(code, data, argument$env)), data)
    })
  } else if (is_names(value)) {
    lapply(value, function(column) list(column = as_utf8(column)))
  } else if (name %in% paired_arguments && NCOL(value) == 2) {
    labels <- paste0(colnames(as.data.frame(value)))
    lapply(1:2, function(j) {
      design_part(name, as.name(labels[j]), as.data.frame(value)[[j]], data, argument$code)
    })
  } else if (!is.null(value)) {
    list(design_part(name, argument$code, value, data))
  }
  if (length(parts) > 2 && name == "groups") {
    abort("option", "groups must name one column or two, not ", length(parts), ". Drop the rest.")
  }
  if (length(parts) > 1 && !name %in% paired_arguments) {
    abort("option", name, " must name one column, not ", length(parts), ". Combine them in one.")
  }
  parts
}

design_part <- function(name, code, value, data, source = code) {
  if (is_names(value) && length(value) == 1) {
    return(list(column = as_utf8(value)))
  }
  value <- checked_column(name, value, NROW(data[[1]]))
  column <- if (is.language(code)) column_name(code) else paste0("(", name, ")")
  if (column %in% names(data) && identical(value, data[[column]])) {
    return(list(column = column))
  }
  while (column %in% names(data)) column <- paste0(column, "_")
  list(column = column, value = value, code = if (is.language(source)) source else as.name(column))
}

checked_column <- function(name, value, n_rows) {
  if (NROW(value) != n_rows || NCOL(value) != 1) {
    abort(
      "option", name, " must name one column or give a value for each of the ", n_rows, " rows, ",
      "but it is a ", class(value)[1], " of ", NROW(value), " x ", NCOL(value), ". Check the data."
    )
  }
  with_plain_gaps(if (is.data.frame(value)) value[[1]] else value)
}
