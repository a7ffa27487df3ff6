# Check options, and put them in Python's terms.

# What users of ranger, randomForest, grf and mixed models type, and our name for it.
other_spellings <- c(
  mtry = "max_features", ntree = "n_trees", num.trees = "n_trees", trees = "n_trees",
  nodesize = "min_samples_split", min.node.size = "min_samples_split",
  min.bucket = "min_samples_leaf", max.depth = "max_depth", maxnodes = "max_depth",
  sampsize = "subsample", sample.fraction = "subsample", num.threads = "n_jobs",
  verbose = "progress", case.weights = "weights", sample.weights = "weights",
  cluster = "groups", clusters = "groups", id = "groups", random = "groups",
  correlation = "time", data = "newdata", conf.level = "level",
  conf_level = "level", freq = "frequencies", counts = "frequencies"
)

# The dots stay unevaluated, since a mistaken one may name a column.
dot_names <- function(...) {
  names <- names(substitute(list(...)))[-1]
  if (is.null(names)) character(...length()) else names
}

refuse_unknown <- function(names, action, known) {
  known <- setdiff(known, "...")
  for (name in setdiff(names, known)) {
    if (!nzchar(name)) {
      abort("option", action, "() was given an option without a name. Name every option.")
    }
    distances <- utils::adist(name, known)
    hint <- if (other_spellings[name] %in% known) {
      paste0("Here it is called ", other_spellings[[name]], ".")
    } else if (min(distances) <= nchar(name) / 3 + 1) {
      paste0("Did you mean ", known[which.min(distances)], "?")
    } else {
      paste0("Its options are ", toString(known), ".")
    }
    abort("option", action, "() has no option '", name, "'. ", hint)
  }
}

# Other packages pass tidiers all their arguments, so an unknown one is no error there.
warn_if_misspelt <- function(names, known) {
  for (name in setdiff(names, c(known, ""))) {
    distances <- utils::adist(name, known)
    if (min(distances) <= nchar(name) %/% 4) {
      warn("'", name, "' is ignored. Did you mean ", known[which.min(distances)], "?")
    }
  }
}

# The options of forest() that one test may override.
overridable_options <- c("family", "assume", "seed", "n_jobs", "progress")

# Options for a fitted model's tests. Python checks those that pass.
test_options <- function(...) {
  names <- dot_names(...)
  meant <- ifelse(names %in% names(other_spellings), other_spellings[names], names)
  settled <- setdiff(names(formals(forest)), overridable_options)
  for (place in which(meant %in% settled)) {
    abort(
      "option", names[place], " cannot change once a model is fitted. ",
      "Pass ", meant[place], " to forest()."
    )
  }
  list(...)
}

checked_choice <- function(name, value, allowed, remedy = "") {
  place <- if (is.character(value) && length(value) == 1) pmatch(value, allowed) else NA
  if (is.na(place)) {
    abort(
      "option", name, " = ", deparse1(value), " is not allowed. ",
      "Choose from ", toString(dQuote(allowed, FALSE)), ".", remedy
    )
  }
  allowed[place]
}

checked_flag <- function(name, value) {
  if (!isTRUE(value) && !isFALSE(value)) {
    abort("option", name, " = ", deparse1(value), " is not allowed. Use TRUE or FALSE.")
  }
  value
}

write_options <- function(options) {
  # assume = NULL asks for the strict answer, whatever the model assumes.
  is_kept <- !vapply(options, is.null, TRUE)
  options <- options[replace(is_kept, names(options) == "assume", TRUE)]
  if (length(options) && (is.null(names(options)) || !all(nzchar(names(options))))) {
    abort("option", "Every option needs a name, as in method = \"wald\".")
  }
  Map(write_option, names(options), options)
}

write_option <- function(name, value) {
  if (name == "family") {
    return(family_name(value))
  }
  if (holds_feature_values(name, value)) {
    return(write_feature_values(value))
  }
  if (inherits(value, "difftime")) {
    return(sprintf("%.6f seconds", as.double(value, units = "secs")))
  }
  if (!all(vapply(as.list(value), is.atomic, TRUE)) || is.function(value)) {
    abort("option", name, " cannot be a ", class(value)[1], ". See its entry in the help page.")
  }
  if (is.factor(value)) value <- as.character(value)
  # The grid runs through its last factor fastest, and an R array through its first.
  if (is.array(value)) aperm(value) else value
}

holds_feature_values <- function(name, value) {
  name %in% c("values", "reference") || (name %in% c("grid", "at") && !is.null(names(value)))
}

# Columns by their features' names, or else one column alone in a list.
write_feature_values <- function(value) {
  if (is.null(names(value))) {
    value <- list(if (is.vector(value, "list")) do.call(c, value) else value)
  }
  lapply(as.list(value), function(x) write_column(with_plain_gaps(x)))
}

family_name <- function(family) {
  if (is.function(family)) family <- tryCatch(family(), error = function(e) NULL)
  if (identical(family, "Gamma")) family <- stats::Gamma()
  if (is.character(family)) {
    return(family)
  }
  links <- c(gaussian = "identity", binomial = "logit", poisson = "log", Gamma = "log")
  # The test estimates the variance from the residuals, so the quasi forms are the same.
  name <- if (inherits(family, "family")) sub("^quasi", "", family$family) else ""
  if (!name %in% names(links) || family$link != links[[name]]) {
    given <- if (nzchar(name)) paste0(" = ", family$family, "(link = \"", family$link, "\")")
    abort(
      "option", "family", given, " is not allowed. Use gaussian, binomial or poisson, each with ",
      "its default link, or Gamma(link = \"log\"), \"multinomial\" or \"ordinal\"."
    )
  }
  tolower(name)
}
