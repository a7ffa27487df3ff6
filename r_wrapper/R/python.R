# The reticulate transport. Under rpy2, call_python() is replaced by a direct call.

python <- new.env()
environment_name <- "r-rfinfer"

#' Set up the Python side of rfinfer
#'
#' `install_rfinfer()` installs the Python package into a virtual environment
#' called `r-rfinfer`, which later sessions find by themselves. It is needed once.
#' A Python that you choose yourself comes first, whether with `RETICULATE_PYTHON`,
#' [reticulate::use_virtualenv()] or `reticulate::py_require()`.
#'
#' @param source The path of an rfinfer checkout or wheel, or a git URL. rfinfer is
#'   not on PyPI, so a bare package name is refused.
#' @param python The Python, 3.10 or later and with a shared library, from which to create the
#'   environment. One that was made from another Python is replaced. By default the environment
#'   is kept if reticulate can load it, and is otherwise made from the first Python that will do.
#' @return `install_rfinfer()` gives the environment's Python, invisibly.
#'   `rfinfer_available()` tells whether the Python side can be loaded. It installs
#'   nothing, and does not start a Python that lacks rfinfer.
#' @examples
#' \dontrun{
#' install_rfinfer("path/to/rfinfer")
#' }
#' @export
install_rfinfer <- function(source, python = NULL) {
  requirement <- pip_requirement(source)
  folder <- path.expand(file.path(reticulate::virtualenv_root(), environment_name))
  prepare_environment(folder, python)
  installed <- reticulate::virtualenv_python(folder)
  run_python(installed, "-m", "pip", "install", "--quiet", "--upgrade", requirement)
  if (!is.null(problem <- tried_python(installed, "rfinfer.r.entry")$problem)) {
    abort("setup", "rfinfer was installed, but ", problem, ". Give another Python as python =.")
  }
  if (reticulate::py_available()) message("Restart R to use the new environment.")
  invisible(installed)
}

#' @rdname install_rfinfer
#' @export
rfinfer_available <- function() {
  is_required <- tryCatch(comes_by_py_require(), rfinfer_setup_error = function(e) {
    warn(conditionMessage(e))
    NA
  })
  if (!isFALSE(is_required)) {
    return(isTRUE(is_required))
  }
  if (!reticulate::py_available()) {
    found <- tryCatch(
      without_installing(reticulate::py_discover_config("rfinfer", environment_name)),
      error = function(e) NULL
    )
    if (is.null(found$required_module_path)) {
      return(FALSE)
    }
  }
  !is.null(tryCatch(python_entry(), rfinfer_setup_error = function(e) NULL))
}

with_variables <- function(variables, code) {
  old <- Sys.getenv(names(variables), unset = NA, names = TRUE)
  on.exit({
    Sys.unsetenv(names(old))
    if (!all(is.na(old))) do.call(Sys.setenv, as.list(old[!is.na(old)]))
  })
  do.call(Sys.setenv, as.list(variables))
  code
}

python_entry <- function() {
  if (is.null(python$entry)) {
    is_required <- comes_by_py_require()
    python$entry <- tryCatch(import_entry(is_required), error = function(e) {
      abort(
        "setup", "The Python side of rfinfer is not set up (", trimws(conditionMessage(e)), "). ",
        "Run rfinfer::install_rfinfer(\"<path or git URL of rfinfer>\"), then restart R. ",
        "If you chose a Python yourself, install rfinfer there."
      )
    })
    # R quits without running Python's exit handlers, which would end the workers.
    reg.finalizer(python, function(python) try(python$entry$stop_workers(), TRUE), onexit = TRUE)
  }
  python$entry
}

import_entry <- function(is_required) {
  if (is_required) {
    # Asked for no module, reticulate honours py_require() and passes over our environment.
    reticulate::py_config()
  } else {
    hint <- list(environment = environment_name)
    without_installing(reticulate::import("rfinfer", delay_load = hint)$`__version__`)
  }
  reticulate::import("rfinfer.r.entry")
}

# Whether reticulate, from 1.41 on, is about to make an environment with rfinfer in it. It does so
# only if it has been asked to, and no Python has been chosen in any other way.
comes_by_py_require <- function(py_require = asNamespace("reticulate")[["py_require"]],
                                is_chosen = python_chosen()) {
  packages <- if (!is.null(py_require)) trimws(py_require()$packages)
  for (name in grep("^rfinfer(\\[.*\\])? *([<>=!~;(].*)?$", packages, TRUE, value = TRUE)) {
    abort(
      "setup", "py_require(\"", name, "\") would fetch a stranger's package, since rfinfer is ",
      "not on PyPI. Restart R, and use py_require(\"rfinfer @ git+<URL>\") or install_rfinfer()."
    )
  }
  is_ours <- grepl("rfinfer", packages, fixed = TRUE) | dir.exists(file.path(packages, "rfinfer"))
  any(is_ours) && !is_chosen
}

python_chosen <- function() {
  reticulate::py_available() || !is.null(value_if_any(reticulate::py_discover_config(), "broken"))
}

# An environment that reticulate made unasked could not have rfinfer in it.
without_installing <- function(code) {
  variables <- c(
    RETICULATE_USE_MANAGED_VENV = "no", RETICULATE_AUTOCREATE_PACKAGE_VENV = "no",
    RETICULATE_MINICONDA_ENABLED = "FALSE"
  )
  # Before 1.31, reticulate prefers its miniconda to any environment that is only hinted at.
  has_rival <- dir.exists(reticulate::miniconda_path()) &&
    !nzchar(Sys.getenv("RETICULATE_PYTHON_FALLBACK"))
  if (has_rival && reticulate::virtualenv_exists(environment_name)) {
    variables["RETICULATE_PYTHON_FALLBACK"] <- reticulate::virtualenv_python(environment_name)
  }
  # Older reticulate takes any pyproject.toml in the working folder for Poetry's.
  withCallingHandlers(with_variables(variables, code), warning = function(w) {
    if (grepl("Poetry", conditionMessage(w))) invokeRestart("muffleWarning")
  })
}

call_python <- function(request) python_entry()$handle(request)
