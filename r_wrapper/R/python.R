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
#' @param python The Python, 3.10 or later, from which to create the environment.
#' @return `install_rfinfer()` gives the environment's Python, invisibly.
#'   `rfinfer_available()` tells whether the Python side can be loaded. It installs
#'   nothing, and does not start a Python that lacks rfinfer.
#' @examples
#' \dontrun{
#' install_rfinfer("path/to/rfinfer")
#' }
#' @export
install_rfinfer <- function(source, python = Sys.which("python3")) {
  requirement <- pip_requirement(source)
  run <- function(program, ...) {
    unmasked <- c(LD_LIBRARY_PATH = own_library_path())
    if (!nzchar(program) || with_variables(unmasked, system2(program, shQuote(c(...)))) != 0) {
      abort(
        "setup", "This failed: ", paste(c(program, ...), collapse = " "), ". ",
        "See the output above. rfinfer needs Python 3.10 or later, given as python =."
      )
    }
  }
  if (!reticulate::virtualenv_exists(environment_name)) {
    folder <- file.path(reticulate::virtualenv_root(), environment_name)
    run(python, "-m", "venv", path.expand(folder))
  }
  installed <- reticulate::virtualenv_python(environment_name)
  run(installed, "-m", "pip", "install", "--quiet", "--upgrade", requirement)
  if (reticulate::py_available()) message("Restart R to use the new environment.")
  invisible(installed)
}

#' @rdname install_rfinfer
#' @export
rfinfer_available <- function() {
  if (!reticulate::py_available()) {
    if (length(required <- user_requirements())) {
      return(any(grepl("rfinfer", required, fixed = TRUE)))
    }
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

# R puts the system's libraries first, where their libpython would mask a pyenv Python's own.
# The loader still finds them, after the program's own folders.
own_library_path <- function(path = Sys.getenv("LD_LIBRARY_PATH")) {
  folders <- strsplit(path, ":", fixed = TRUE)[[1]]
  is_system <- grepl("^(/usr)?/lib(64)?(/[^/]+-linux-[^/]+)?/?$", folders)
  paste(folders[nzchar(folders) & !is_system], collapse = ":")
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

pip_requirement <- function(source) {
  if (is.character(source) && length(source) == 1) {
    if (file.exists(source)) {
      return(normalizePath(source))
    }
    if (grepl("^(git\\+)?(https?|ssh|git|file)://", source)) {
      return(paste0("git+", sub("^git\\+", "", source)))
    }
  }
  abort(
    "setup", "source = ", deparse1(source), " is neither an existing path nor a git URL. ",
    "Give the folder of an rfinfer checkout, or a URL that starts with https:// or ssh://."
  )
}

python_entry <- function() {
  if (is.null(python$entry)) {
    python$entry <- tryCatch(import_entry(), error = function(e) {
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

import_entry <- function() {
  if (length(user_requirements())) {
    # Asked for no module, reticulate honours py_require() and passes over our environment.
    reticulate::py_config()
  } else {
    hint <- list(environment = environment_name)
    without_installing(reticulate::import("rfinfer", delay_load = hint)$`__version__`)
  }
  reticulate::import("rfinfer.r.entry")
}

# What the user, and not some package, has asked of reticulate 1.41 or later.
user_requirements <- function(py_require = asNamespace("reticulate")[["py_require"]]) {
  requests <- if (!is.null(py_require)) py_require()$history
  own <- Filter(function(request) !isTRUE(request$env_is_package), requests)
  unlist(lapply(own, `[`, c("packages", "python_version")))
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
