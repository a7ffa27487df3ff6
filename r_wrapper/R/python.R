# The reticulate transport. Under rpy2, call_python() is replaced by a direct call.

python <- new.env()
environment_name <- "r-rfinfer"

#' Set up the Python side of rfinfer
#'
#' `install_rfinfer()` installs the Python package into a virtual environment
#' called `r-rfinfer`, which later sessions find by themselves. It is needed once.
#' To use another Python that has rfinfer, set `RETICULATE_PYTHON` instead.
#'
#' @param source The path of an rfinfer checkout or wheel, or a git URL. rfinfer is
#'   not on PyPI, so a bare package name is refused.
#' @param python The Python, 3.10 or later, from which to create the environment.
#' @return `install_rfinfer()` gives the environment's Python, invisibly.
#'   `rfinfer_available()` tells whether the Python side can be loaded.
#' @examples
#' \dontrun{
#' install_rfinfer("path/to/rfinfer")
#' }
#' @export
install_rfinfer <- function(source, python = Sys.which("python3")) {
  requirement <- pip_requirement(source)
  run <- function(program, ...) {
    if (!nzchar(program) || system2(program, shQuote(c(...))) != 0) {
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
  !is.null(tryCatch(python_entry(), rfinfer_setup_error = function(e) NULL))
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
    is_unchosen <- !reticulate::py_available() && !nzchar(Sys.getenv("RETICULATE_PYTHON"))
    python$entry <- tryCatch(
      {
        if (is_unchosen && reticulate::virtualenv_exists(environment_name)) {
          reticulate::use_virtualenv(environment_name, required = TRUE)
        }
        # Older reticulate takes any pyproject.toml in the working folder for Poetry's.
        withCallingHandlers(reticulate::import("rfinfer.r.entry"), warning = function(w) {
          if (grepl("Poetry", conditionMessage(w))) invokeRestart("muffleWarning")
        })
      },
      error = function(e) {
        abort(
          "setup", "The Python side of rfinfer is not set up (", trimws(conditionMessage(e)), "). ",
          "Run rfinfer::install_rfinfer(\"<path or git URL of rfinfer>\"), then restart R."
        )
      }
    )
  }
  python$entry
}

call_python <- function(request) python_entry()$handle(request)
