# What a model remembers of its formula and rows, for R's generics.

# lapply() calls FUN(X[[i]], ...), which update() could not run again.
repeatable_call <- function(call, frame) {
  is_dot <- function(code) is.name(code) && grepl("^[.][.][0-9]+$", as.character(code))
  for (name in names(Filter(is_dot, as.list(call)))) {
    call[name] <- list(eval(call("substitute", as.name(name)), frame))
  }
  if (identical(call$formula, quote(X[[i]]))) call$formula <- frame$formula
  if (identical(call[[1]], quote(FUN))) call[[1]] <- quote(forest)
  call
}

# With its dot written out, so that update() can remove a feature.
expanded_formula <- function(study, features) {
  calls <- study$translated$calls
  terms <- lapply(features, function(name) {
    if (name %in% names(calls)) calls[[name]] else as.name(name)
  })
  formula <- study$given_formula
  formula[[3]] <- chained(c(terms, study$translated$design_terms), "+")
  # The caller's variables are saved with a model only if a transform may need them.
  if (!length(calls)) environment(formula) <- globalenv()
  formula
}

# The response's code and the variables that it needs, unless it would mean something else on
# new rows, as y - mean(y) would.
remember_response <- function(study) {
  code <- study$given_formula[[2]]
  if (isTRUE(study$translated$is_survival)) {
    return(NULL)
  }
  data <- study$given_data
  value <- suppressWarnings(eval(code, data, environment(study$given_formula)))
  env <- snapshot(list(code), environment(study$given_formula), names(data))
  if (is_row_by_row(code, with_plain_gaps(value), data, env)) {
    list(response_call = code, response_env = env)
  }
}

# The model frame, and where its rows lie in the data.
remember_rows <- function(study, is_used, features) {
  named <- c(
    features, study$translated$names, names(study$translated$calls),
    unlist(study$options[design_arguments])
  )
  columns <- study$columns[intersect(c(study$translated$responses, named), names(study$columns))]
  labels <- make.unique(study$labels[study$rows])
  frame <- list2DF(lapply(columns, take_rows, is_used))
  rownames(frame) <- labels[is_used]
  dropped <- stats::setNames(which(!is_used), labels[!is_used])
  list(
    model = frame,
    weights = if (!is.null(study$options$weights)) frame[[study$options$weights]],
    rows = match(seq_along(study$labels), study$rows[is_used]),
    na.action = if (length(dropped)) structure(dropped, class = study$padding)
  )
}
