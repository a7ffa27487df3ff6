# Evaluate a formula's transforms, and choose the columns that Python needs.

# `design` is as read_design() gives it. As in lm(), `rows` are chosen after the transforms.
prepare_inputs <- function(formula, data, design, rows = seq_len(NROW(data[[1]]))) {
  translated <- translate_formula(formula)
  check_response(formula, names(data))
  env <- environment(formula)
  values <- evaluate_transforms(translated$calls, data, env, rows)
  values[names(design$values)] <- design$values

  named <- c(translated$names, setdiff(unlist(design$options), names(values)))
  wanted <- names(data) %in% named
  if ("." %in% named || !all(named %in% names(data))) {
    # Python needs every other column, to expand the dot or to suggest a name.
    spent <- c(variables_of(translated$calls), design$variables)
    wanted <- wanted | !names(data) %in% spent
  }
  columns <- lapply(c(data[wanted], values), take_rows, rows)
  is_factor_call <- grepl("^(as\\.)?factor\\(", names(values))
  calls <- c(translated$calls[unique(translated$for_new_rows)], design$offset_call)
  list(
    formula = translated$text,
    data = write_table(columns, as.character(names(values)[is_factor_call])),
    transforms = remember_transforms(calls, values, env, data),
    columns = columns,
    translated = translated
  )
}

variables_of <- function(calls) as_utf8(as.character(unlist(lapply(calls, all.vars))))

prepare_new_rows <- function(transforms, data) {
  data <- checked_data(data)
  if (length(transforms$not_row_by_row)) {
    abort(
      "formula", transforms$not_row_by_row[1], " depends on all the rows at once, or on values ",
      "outside the data, so new rows would be coded differently. Use scale(), or add it to the ",
      "data as a column, and fit again."
    )
  }
  # Without this, a variable of the same name in the workspace would stand in.
  for (name in setdiff(transforms$columns, names(data))) {
    abort("data", "The new data have no column '", name, "'. Add it.")
  }
  values <- evaluate_transforms(transforms$calls, data, transforms$env)
  write_table(c(data[!names(data) %in% names(values)], values))
}

evaluate_transforms <- function(calls, data, env, rows = TRUE) {
  Map(evaluate_transform, names(calls), calls, MoreArgs = list(data = data, env = env, rows = rows))
}

evaluate_transform <- function(name, call, data, env, rows) {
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
  if (NROW(value) != NROW(data[[1]]) || NCOL(value) != 1) {
    abort(
      "formula", name, " must give one value per row, but gave ", NROW(value), " x ",
      NCOL(value), ". A forest finds curves itself, so use the column without a basis expansion."
    )
  }
  value <- with_plain_gaps(value)
  present <- Reduce(`&`, lapply(inputs, function(x) !rowSums(as.matrix(is.na(x)))), TRUE)
  if (undefined <- sum((is.na(value) & present)[rows])) {
    abort(
      "data", name, " is undefined (NA) in ", undefined, " rows whose inputs are present. ",
      "Remove those rows, or use a transform that is defined there."
    )
  }
  value
}

# What predict() needs in order to code new rows as the fitted ones were.
remember_transforms <- function(calls, values, env, data) {
  if (!length(calls)) {
    return(NULL)
  }
  calls <- calls[!duplicated(names(calls))]
  calls <- Map(stats::makepredictcall, values[names(calls)], calls)
  columns <- intersect(variables_of(calls), names(data))
  passes <- mapply(is_row_by_row, calls, values[names(calls)], MoreArgs = list(data, env))
  list(calls = calls, columns = columns, env = env, not_row_by_row = names(calls)[!passes])
}

# Whether half of the rows, alone, get the values that they have among all.
is_row_by_row <- function(call, value, data, env) {
  rows <- seq_len(NROW(data[[1]]) %/% 2)
  first <- lapply(data[names(data) %in% variables_of(list(call))], take_rows, rows)
  half <- try(suppressWarnings(eval(call, first, env)), silent = TRUE)
  isTRUE(all.equal(as.vector(half), as.vector(take_rows(value, rows))))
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
