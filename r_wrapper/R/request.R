# Send a request to Python, and raise its errors and warnings as R conditions.

protocol <- 1

abort <- function(kind, ...) {
  classes <- c(if (nzchar(kind)) paste0("rfinfer_", kind, "_error"), "rfinfer_error")
  stop(errorCondition(paste0(...), class = classes))
}

ask_python <- function(action, options, ...) {
  request <- list(protocol = protocol, action = action, options = write_options(options), ...)
  reply <- wire_decode(call_python(wire_encode(request)))
  for (text in reply$warnings) warning(warningCondition(text, class = "rfinfer_warning"))
  if (!is.null(reply$error)) abort(reply$error$kind, reply$error$message)
  reply$value
}

write_options <- function(options) {
  options <- Filter(Negate(is.null), options)
  if (length(options) && (is.null(names(options)) || !all(nzchar(names(options))))) {
    abort("option", "Every option needs a name, as in method = \"wald\".")
  }
  Map(write_option, names(options), options)
}

write_option <- function(name, value) {
  if (name == "family") {
    return(family_name(value))
  }
  if (name %in% c("grid", "at") && !is.null(names(value))) {
    return(lapply(as.list(value), write_column))
  }
  if (!all(vapply(as.list(value), is.atomic, TRUE)) || is.function(value)) {
    abort("option", name, " cannot be a ", class(value)[1], ". See its entry in the help page.")
  }
  if (is.factor(value)) value <- as.character(value)
  # The grid runs through its last factor fastest, and an R array through its first.
  if (is.array(value)) aperm(value) else value
}

family_name <- function(family) {
  if (is.function(family)) family <- tryCatch(family(), error = function(e) NULL)
  if (is.character(family)) {
    return(family)
  }
  links <- c(gaussian = "identity", binomial = "logit", poisson = "log")
  # The test estimates the variance from the residuals, so the quasi forms are the same.
  name <- if (inherits(family, "family")) sub("^quasi", "", family$family) else ""
  if (!name %in% names(links) || family$link != links[[name]]) {
    given <- if (nzchar(name)) paste0(" = ", family$family, "(link = \"", family$link, "\")")
    abort(
      "option", "family", given, " is not allowed. ",
      "Use gaussian, binomial or poisson, each with its default link."
    )
  }
  name
}

groups_name <- function(groups) {
  if (inherits(groups, "formula")) groups <- all.vars(groups)
  if (!is.null(groups) && !(is.character(groups) && length(groups) == 1)) {
    abort("option", "groups must name one column, as in groups = \"site\" or groups = ~site.")
  }
  groups
}
