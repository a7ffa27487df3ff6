# What a model remembers of its formula and rows, for R's generics.

# With its dot written out, so that update() can remove a feature.
expanded_formula <- function(study, features) {
  calls <- study$translated$calls
  terms <- lapply(features, function(name) {
    if (name %in% names(calls)) calls[[name]] else as.name(name)
  })
  formula <- study$given_formula
  formula[[3]] <- Reduce(function(a, b) call("+", a, b), c(terms, study$translated$design_terms))
  # The caller's variables are saved with a model only if a transform may need them.
  if (!length(calls)) environment(formula) <- globalenv()
  formula
}

# The response's code, unless it would mean something else on new rows, as y - mean(y) would.
repeatable_response <- function(formula, data) {
  env <- environment(formula)
  code <- formula[[2]]
  if (is_row_by_row(code, suppressWarnings(eval(code, data, env)), data, env)) code
}

# The model frame, and where its rows lie in the data.
remember_rows <- function(study, is_used, features) {
  named <- c(
    features, study$translated$names, names(study$translated$calls),
    unlist(study$options[design_arguments])
  )
  response <- study$given_formula[[2]]
  first <- vapply(if (called(response) == "cbind") response[-1] else c(response), column_name, "")
  columns <- study$columns[intersect(c(first, named), names(study$columns))]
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
