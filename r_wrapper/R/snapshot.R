# Copy the variables and functions that code takes from the workspace, as they are now.

# An environment in which `calls` keep today's meaning. `columns` will come from the data.
snapshot <- function(calls, env, columns) {
  code <- as.function(list(as.call(c(as.name("{"), unname(calls)))), env)
  copy_globals(code, new.env(), columns)
}

# `made` lists the environments that have a copy, so that functions may call each other.
copy_globals <- function(fun, made, skipped = character()) {
  env <- environment(fun)
  copy <- copy_of(env, made)
  used <- suppressWarnings(codetools::findGlobals(fun, merge = FALSE))
  variables <- setdiff(c(used$variables, unseen_names(body(fun), all.vars)), skipped)
  for (name in variables) copy_binding(name, "any", env, copy, made)
  for (name in c(used$functions, unseen_names(body(fun), all.names))) {
    copy_binding(name, "function", env, parent.env(copy), made)
  }
  copy
}

# Variables lie in front of functions, since one name may be both. The workspace is out of reach.
copy_of <- function(env, made) {
  place <- Position(function(original) identical(original, env), made$originals)
  if (!is.na(place)) {
    return(made$copies[[place]])
  }
  copy <- new.env(parent = new.env(parent = package_of(env)))
  made$originals <- c(made$originals, env)
  made$copies <- c(made$copies, copy)
  copy
}

copy_binding <- function(name, mode, env, copy, made) {
  found <- if (!exists(name, copy, inherits = FALSE)) own_binding(name, mode, env)
  if (is.null(found)) {
    return()
  }
  value <- found[[1]]
  copy[[name]] <- value # first, or a recursive function would be copied without end
  copy[[name]] <- with_copied_globals(value, made)
  if (is_users_function(value) && "UseMethod" %in% all.names(body(value))) {
    methods <- ls(environment(value))
    for (method in methods[startsWith(methods, paste0(name, "."))]) {
      copy_binding(method, "function", environment(value), copy, made)
    }
  }
}

# A name's value in a list, unless it has none, or a copy will find it in a package anyway.
own_binding <- function(name, mode, env) {
  find <- function(where) value_if_any(mget(name, where, mode, inherits = TRUE))
  home <- package_of(env)
  is_packaged <- exists(name, baseenv()) || !exists(name, globalenv())
  if (!is_packaged || !identical(find(env), find(home))) find(env)
}

package_of <- function(env) if (isNamespace(topenv(env, NULL))) topenv(env, NULL) else baseenv()

with_copied_globals <- function(value, made) {
  if (is_users_function(value)) {
    environment(value) <- copy_globals(value, made)
  } else if (is.list(value) && !is.object(value)) {
    value[] <- lapply(value, with_copied_globals, made)
  } else if (is.environment(value) && !is.object(value) && !nzchar(environmentName(value))) {
    value <- list2env(as.list(value, all.names = TRUE), parent = emptyenv())
  }
  value
}

is_users_function <- function(value) {
  typeof(value) == "closure" && !isS4(value) && !isNamespace(environment(value))
}

# codetools looks neither inside a formula, such as case_when()'s, nor at a string that names a
# function, as in sapply(a, "median"). `names_of` lists a piece of code's names.
unseen_names <- function(code, names_of) {
  if (is.character(code) && isTRUE(nchar(code, "bytes") %in% 1:256)) {
    names_of(call(code))
  } else if (called(code) == "~") {
    names_of(code)
  } else if (is.call(code)) {
    unlist(lapply(as.list(code), unseen_names, names_of))
  }
}
