# Effects and contrasts of a column that reaches the model through transforms.
#
# Python sees a, I(a^2) and log(a) as unrelated columns, and would hold two fixed while it moved
# the third. A feature enters as any function of itself, so together they say no more than `a`
# does. The question is therefore put to the same model with `a` in their place.

# The columns of the data that each feature is made from.
feature_sources <- function(model) {
  transforms <- model[["transforms"]]
  sapply(model$features, simplify = FALSE, function(name) {
    call <- transforms$calls[[name]]
    if (is.null(call)) name else intersect(variables_of(list(call)), transforms$columns)
  })
}

# The columns that more than one feature is made from.
shared_columns <- function(model) {
  columns <- unlist(feature_sources(model), use.names = FALSE)
  unique(columns[duplicated(columns)])
}

# The features that are made from any of these columns.
terms_using <- function(columns, sources) {
  names(Filter(function(used) any(columns %in% used), sources))
}

# The parts of a request that give Python a model in which each of `names` can move alone.
model_for_estimates <- function(model, names) {
  sources <- feature_sources(model)
  merged <- Filter(length, sapply(names, terms_to_merge, model, sources, simplify = FALSE))
  if (!length(merged)) {
    return(list(state = state_of(model), columns = model[["model"]]))
  }
  recipe <- model[["recipe"]]
  columns <- as.list(model[["model"]])
  features <- model$features
  categorical <- recipe$categorical
  for (name in names(merged)) {
    terms <- columns[merged[[name]]]
    is_category <- length(terms) == 1 && is.factor(terms[[1]])
    if (is_category) categorical <- c(categorical, name)
    if (!name %in% names(columns)) {
      columns[[name]] <- if (is_category) terms[[1]] else recipe$sources[[name]]
    }
    features <- unique(replace(features, features %in% merged[[name]], name))
  }
  if (is.numeric(recipe$options$max_features)) {
    recipe$options$max_features <- min(recipe$options$max_features, length(features))
  }
  right <- paste(c(vapply(features, quote_name, ""), recipe$design_terms), collapse = " + ")
  sent <- with_fillers(columns, recipe$options, recipe[["sampled"]])
  list(
    formula = paste(recipe$response, "~", right), data = write_table(sent$columns, categorical),
    fit = write_options(sent$options), columns = columns
  )
}

# The features that the column `name` must replace, or none if it can be asked for as it is.
terms_to_merge <- function(name, model, sources) {
  columns <- if (name %in% names(sources)) sources[[name]] else name
  terms <- terms_using(columns, sources)
  if (!length(terms) || identical(terms, name)) {
    return(NULL)
  }
  plain <- unique(unlist(sources[terms]))
  can_merge <- length(plain) == 1 && stands_for(model, plain, terms)
  if (!can_merge || plain != name) refuse_shared(name, terms, plain, can_merge)
  terms
}

refuse_shared <- function(name, terms, plain, can_merge) {
  if (length(terms) == 1) {
    abort("option", name, " enters the model only through ", terms, ". Ask for \"", terms, "\".")
  }
  remedy <- if (can_merge) {
    paste0("Ask for \"", plain, "\", which moves them together.")
  } else {
    paste0(
      "A forest finds curves and interactions itself, so fit it with ",
      paste(plain, collapse = " + "), " in their place. To hold a term fixed on purpose, add it ",
      "to the data as a column."
    )
  }
  abort(
    "option", toString(terms), " are made from the same data, so ", name,
    " cannot change while the rest stay fixed. ", remedy
  )
}

# Whether the terms tell apart the same rows as their column does, which cut() would not.
stands_for <- function(model, name, terms) {
  column <- model[["recipe"]]$sources[[name]]
  if (is.null(column) || NCOL(column) != 1 || any(terms %in% model$transforms$not_row_by_row)) {
    return(FALSE)
  }
  values <- model[["model"]][terms]
  keeps_gaps <- length(terms) == 1 && is.factor(values[[1]]) && !name %in% names(model[["model"]])
  codes <- lapply(values, function(x) match(as.vector(x), as.vector(x)))
  (keeps_gaps || all(is.na(values)[is.na(column), ])) &&
    # Rounding may merge a few neighbours.
    sum(!duplicated(do.call(paste, unname(codes)))) >= 0.99 * sum(!duplicated(column))
}

# What a model needs in order to be fitted again on its transforms' own columns.
remember_recipe <- function(study, is_used) {
  if (is.null(study$transforms)) {
    return(NULL)
  }
  found <- list2env(list(env = environment(study$given_formula)))
  list(
    response = study$translated$response,
    design_terms = vapply(study$translated$design_terms, spell, "", found, 0),
    options = study$options,
    categorical = study$categorical,
    sampled = list(sizes = study$sampled$sizes[is_used], groups = study$sampled$groups),
    sources = lapply(study$given_data[study$transforms$columns], take_rows, study$rows[is_used])
  )
}
