# Read the arguments of forest() and forest_test().

# `frame` holds the arguments of `fun`, which `caller` called with `call`.
read_study <- function(frame, fun, call, caller) {
  formula <- checked_formula(frame$formula, caller)
  is_given <- function(name) !eval(bquote(base::missing(.(as.name(name)))), frame)
  env_of <- function(name) {
    # An argument that came through a wrapper's dots was written where the formula was.
    if (name %in% names(call)) caller else environment(formula)
  }
  source <- if (is_given("data") || !is.null(frame$design)) {
    read_source(if (is_given("data")) frame$data, frame$design)
  } else {
    list(table = variables_in_reach(formula, frame, env_of))
  }
  data <- checked_data(source$table)
  labels <- row_labels(source$table, NROW(data[[1]]))
  arguments <- sapply(c(design_arguments, "subset"), simplify = FALSE, function(name) {
    read_argument(name, frame, data, env_of(name))
  })
  rows <- chosen_rows(arguments$subset$value, labels)
  if (is.null(source$survey)) {
    design <- read_design(arguments[design_arguments], data)
    sampled <- sampled_in_table(c(data, design$values), design$options, formula, rows)
  } else {
    rows <- rows[is.finite(source$survey$prob[rows])] # design[keep, , drop = FALSE] hides rows so
    design <- read_survey(source$survey, arguments[design_arguments], data)
    sampled <- list(sizes = survey_sizes(source$survey, rows), groups = design$options$groups)
  }

  apart <- c("formula", "data", "...", "design", "family", "na.action", names(arguments))
  options <- c(mget(setdiff(names(formals(fun)), apart), frame), design$options)
  if (is_given("family")) options$family <- read_family(frame)
  na_action <- if (is.null(frame$na.action)) {
    default_na_action(is_given("missing"))
  } else {
    na_action_name(frame$na.action, options$missing)
  }
  if (na_action == "na.fail") options$missing <- "raise"
  if (is.null(options$seed)) options$seed <- sample.int(.Machine$integer.max, 1)
  c(
    prepare_inputs(formula, data, design, rows),
    list(options = options, given_formula = formula, given_data = data),
    list(rows = rows, labels = labels, sampled = sampled),
    padding = if (na_action == "na.exclude") "exclude" else "omit"
  )
}

# The table, and the survey design that it came from, if any. As in svyglm(), that may come second.
read_source <- function(data, design) {
  if (is.null(design) && !is_survey(data)) {
    return(list(table = if (is.table(data)) as.data.frame(data) else data))
  }
  if (!is.null(design) && !is.null(data)) {
    abort("option", "A design holds its own data. Leave data out.")
  }
  survey <- checked_survey(if (is.null(design)) data else design)
  list(table = survey$variables, survey = survey)
}

# Without data, as in with(), the columns are the variables that have a value for each row.
variables_in_reach <- function(formula, frame, env_of) {
  if ("." %in% all.vars(formula)) {
    abort("data", "The formula has a dot, and there are no data. Pass data, or name the features.")
  }
  find <- function(names, env) sapply(names, get0, env, simplify = FALSE)
  values <- find(all.vars(formula), environment(formula))
  n_rows <- NROW(Find(function(x) !is.function(x) && NROW(x) > 1, values))
  for (name in c(design_arguments, "subset")) {
    code <- eval(call("substitute", as.name(name)), frame)
    named <- if (called(code) != "$") c(all.vars(code), Filter(is_names, as.list(code)))
    values <- c(values, find(setdiff(as.character(named), c(names(values), "")), env_of(name)))
  }
  columns <- Filter(function(x) is.atomic(x) && length(x) && NROW(x) == n_rows, values)
  if (!length(columns)) {
    abort("data", "There are no data, and the formula names no vector in reach. Pass data.")
  }
  columns
}

# R has no functions for these families, but their bare names should work as binomial's does.
read_family <- function(frame) {
  code <- substitute(family, frame)
  if (is.name(code) && as.character(code) %in% c("multinomial", "ordinal", "gamma")) {
    held <- value_if_any(frame$family)
    return(if (is.character(held) || inherits(held, "family")) held else as.character(code))
  }
  frame$family
}

# lapply() hands each call the same promise, and R warns when one that failed is tried again.
value_if_any <- function(value, otherwise = NULL) {
  tryCatch(suppressWarnings(value), error = function(e) otherwise)
}

chosen_rows <- function(subset, labels) {
  every <- seq_along(labels)
  if (is.null(subset)) {
    return(every)
  }
  rows <- if (is.logical(subset) && length(subset) %in% c(1, length(every))) {
    every[subset & !is.na(subset)]
  } else if (is.character(subset)) {
    match(subset, labels)
  } else if (is.numeric(subset)) {
    tryCatch(every[subset], error = function(e) NA)
  }
  if (is.null(rows) || anyNA(rows)) {
    abort(
      "option", "subset is ", length(subset), " ", class(subset)[1], " values, which do not pick ",
      "from the ", length(every), " rows. Give a condition, or rows' numbers or names."
    )
  }
  rows
}

known_na_action <- function(action) {
  known <- c("na.omit", "na.exclude", "na.fail")
  functions <- list(stats::na.omit, stats::na.exclude, stats::na.fail)
  rep(known, 2)[Position(function(spelling) identical(action, spelling), c(known, functions))]
}

# As in lm(), options() has the say, but not over a `missing` that was asked for.
default_na_action <- function(has_missing) {
  name <- known_na_action(getOption("na.action"))
  if (is.na(name) || (has_missing && name == "na.fail")) "na.omit" else name
}

na_action_name <- function(action, missing) {
  name <- known_na_action(action)
  if (is.na(name)) {
    abort(
      "option", "na.action must be one of na.omit, na.exclude, na.fail. ",
      "To keep incomplete rows, use missing = \"keep\"."
    )
  }
  agrees <- c("drop", if (name == "na.fail") "raise", if (name == "na.exclude") "keep")
  if (!isTRUE(missing %in% agrees)) {
    abort("option", name, " contradicts missing = ", deparse1(missing), ". Keep one.")
  }
  name
}
