# What embedded.py calls. It is sourced beside the R package's own code.
# nolint start: object_usage_linter.

bridge_state <- new.env()

# Does the work of library(): registers the S3 methods and notes the exports.
bridge_register <- function(namespace_file) {
  code <- parent.env(environment())
  for (directive in as.list(parse(namespace_file))) {
    words <- vapply(as.list(directive), function(word) utils::tail(as.character(word), 1), "")
    if (words[1] == "export" && exists(words[2], code, inherits = FALSE)) {
      bridge_state$exports[[words[2]]] <- code[[words[2]]]
    } else if (words[1] == "S3method") {
      home <- if (is.call(directive[[2]])) as.character(directive[[2]][[2]])
      bridge_method(words[2], words[3], code, home)
    }
  }
  bridge_state$exports$install_rfinfer <- NULL
}

bridge_method <- function(generic, class, code, home) {
  is_brooms <- generic %in% c("tidy", "glance", "augment")
  if (is.null(home)) home <- if (is_brooms) "generics" else "stats"
  method <- code[[paste(generic, class, sep = ".")]]
  register <- function(...) registerS3method(generic, class, method, envir = asNamespace(home))
  if (home == "generics" && has_package(home)) {
    bridge_state$exports[[generic]] <- getExportedValue(home, generic)
  }
  if (home == "stats" || isNamespaceLoaded(home)) {
    register()
  } else {
    setHook(packageEvent(home, "onLoad"), register)
  }
}

bridge_attach <- function() {
  if (!"rfinfer" %in% search()) {
    attach(bridge_state$exports, name = "rfinfer", warn.conflicts = FALSE) # nolint
  }
}

bridge_reply <- function(step, ...) {
  wire_encode(tryCatch(
    list(value = step(...)),
    error = function(e) list(error = conditionMessage(e))
  ))
}

bridge_object <- function(bytes) build_object(wire_decode(bytes))

bridge_data_frame <- function(bytes) read_table(wire_decode(bytes))

bridge_table <- function(data) write_table(checked_data(data))

bridge_formula_text <- function(formula) translate_formula(checked_formula(formula), TRUE)$text

bridge_formula <- function(formula, data, design_columns) {
  design <- list(options = wire_decode(design_columns))
  prepared <- prepare_inputs(checked_formula(formula), checked_data(data), design)
  list(
    formula = prepared$formula, data = write_table(prepared$columns, prepared$categorical),
    transforms = serialize(prepared$transforms, NULL), shared = bridge_shared(prepared)
  )
}

# The features that have a column in common.
bridge_shared <- function(prepared) {
  found <- prepared$translated
  named <- c(found$names, if ("." %in% found$names) names(prepared$columns), names(found$calls))
  design <- vapply(unlist(lapply(found$design_terms, function(x) as.list(x)[-1])), column_name, "")
  features <- setdiff(named, c(found$responses, design))
  model <- list(features = features, transforms = prepared$transforms)
  terms_using(shared_columns(model), feature_sources(model))
}

bridge_new_rows <- function(transforms, data) prepare_new_rows(unserialize(transforms), data)

# nolint end
