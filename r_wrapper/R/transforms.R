# Evaluate a formula's transforms, and choose the columns that Python needs.

prepare_inputs <- function(formula, data, groups) {
  data <- checked_data(data)
  translated <- translate_formula(formula)
  check_response(formula, names(data))
  env <- environment(formula)
  values <- evaluate_transforms(translated$calls, data, env)

  named <- c(translated$names, groups)
  wanted <- names(data) %in% named
  if ("." %in% named || !all(named %in% names(data))) {
    # Python needs every other column, to expand the dot or to suggest a name.
    wanted <- wanted | !names(data) %in% as_utf8(all.vars(formula))
  }
  is_factor_call <- grepl("^(as\\.)?factor\\(", names(values))
  list(
    formula = translated$text,
    data = write_table(c(data[wanted], values), as.character(names(values)[is_factor_call])),
    transforms = remember_transforms(translated$calls, values, formula, data)
  )
}

prepare_new_rows <- function(transforms, data) {
  data <- checked_data(data)
  if (length(transforms$not_row_by_row)) {
    abort(
      "formula", transforms$not_row_by_row[1], " depends on all the rows at once, so new rows ",
      "would be coded differently. Use scale(), or compute the column yourself, and fit again."
    )
  }
  # Without this, a variable of the same name in the workspace would stand in.
  for (name in setdiff(transforms$columns, names(data))) {
    abort("data", "The new data have no column '", name, "'. Add it.")
  }
  values <- evaluate_transforms(transforms$calls, data, transforms$env)
  write_table(c(data[!names(data) %in% names(values)], values))
}

evaluate_transforms <- function(calls, data, env) {
  Map(evaluate_transform, names(calls), calls, MoreArgs = list(data = data, env = env))
}

evaluate_transform <- function(name, call, data, env) {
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
  present <- if (length(inputs)) stats::complete.cases(inputs) else TRUE
  if (undefined <- sum(is.na(value) & present)) {
    abort(
      "data", name, " is undefined (NA) in ", undefined, " rows whose inputs are present. ",
      "Remove those rows, or use a transform that is defined there."
    )
  }
  value
}

# What predict() needs in order to code new rows as the fitted ones were.
remember_transforms <- function(calls, values, formula, data) {
  if (length(formula) == 3) calls[[as_utf8(deparse1(formula[[2]]))]] <- NULL
  if (!length(calls)) {
    return(NULL)
  }
  env <- environment(formula)
  calls <- Map(stats::makepredictcall, values[names(calls)], calls)
  columns <- intersect(as_utf8(as.character(unlist(lapply(calls, all.vars)))), names(data))
  rows <- seq_len(NROW(data[[1]]) %/% 2)
  is_row_by_row <- vapply(names(calls), function(name) {
    half <- try(eval(calls[[name]], lapply(data[columns], `[`, rows), env), silent = TRUE)
    isTRUE(all.equal(as.vector(half), as.vector(values[[name]][rows])))
  }, TRUE)
  list(calls = calls, columns = columns, env = env, not_row_by_row = names(calls)[!is_row_by_row])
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
