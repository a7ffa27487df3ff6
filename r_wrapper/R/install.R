# Make the virtual environment that install_rfinfer() fills.

prepare_environment <- function(folder, python) {
  present <- if (reticulate::virtualenv_exists(folder)) {
    tried_python(reticulate::virtualenv_python(folder))
  }
  if (is.null(python) && !is.null(present$base)) {
    return(invisible())
  }
  starter <- first_usable(if (is.null(python)) pythons_in_reach() else python)
  if (!identical(starter$base, present$base)) {
    if (!is.null(present)) message("Replacing ", folder, " with one made from ", starter$path, ".")
    run_python(starter$path, "-m", "venv", "--clear", folder)
  }
}

# Those that reticulate would make an environment from. Before 1.31 it lists none.
pythons_in_reach <- function(list_all = asNamespace("reticulate")[["virtualenv_starter"]]) {
  paths <- c(
    Sys.getenv("RETICULATE_PYTHON"),
    if (!is.null(list_all)) list_all(">=3.10", all = TRUE)$path,
    if (.Platform$OS.type == "windows") reticulate::py_versions_windows()$executable_path,
    Sys.which(c("python3", "python"))
  )
  unique(paths[file.exists(paths)])
}

first_usable <- function(pythons) {
  problems <- character()
  for (python in pythons) {
    tried <- tried_python(python)
    if (is.null(tried$problem)) {
      return(tried)
    }
    problems <- c(problems, paste0(tried$problem, "."))
  }
  abort(
    "setup", paste(c("No usable Python was found.", problems), collapse = " "), " Give one that ",
    "is 3.10 or later, and was built with a shared library, as python =."
  )
}

# A Python's `path` and the `base` installation behind it, or else its `problem`. An R session can
# load only one Python, so another session tries.
tried_python <- function(python, module = "sys") {
  path <- if (file.exists(python)) path.expand(python) else unname(Sys.which(python))
  if (!nzchar(path)) {
    return(list(problem = paste(python, "does not exist")))
  }
  script <- tempfile(fileext = ".R")
  on.exit(unlink(script))
  code <- bquote({
    .libPaths(.(.libPaths()))
    Sys.unsetenv(c("PYTHON_SESSION_INITIALIZED", "R_SESSION_INITIALIZED"))
    Sys.setenv(RETICULATE_PYTHON = .(path), RETICULATE_USE_MANAGED_VENV = "no")
    # Recent reticulate moves on to another Python if this one fails.
    if (!identical(reticulate::py_config()$forced, "RETICULATE_PYTHON")) stop("it fails")
    sys <- reticulate::import("sys")
    if (sys$hexversion < 0x030A0000) stop("it is Python ", sub(" .*", "", sys$version))
    reticulate::import(.(module))
    cat("\nbase:", normalizePath(sys$base_prefix), sys$hexversion, "\n")
  })
  writeLines(deparse(code), script)
  printed <- suppressWarnings(system2(
    file.path(R.home("bin"), "Rscript"), c("--vanilla", shQuote(script)),
    stdout = TRUE, stderr = TRUE
  ))
  if (length(base <- grep("^base:", printed, value = TRUE))) {
    return(list(path = path, base = base))
  }
  why <- toString(trimws(utils::head(setdiff(printed, "Execution halted"), 2)), width = 300)
  list(problem = paste0("reticulate cannot use ", path, " (", why, ")"))
}

run_python <- function(python, ...) {
  unmasked <- c(LD_LIBRARY_PATH = own_library_path())
  if (with_variables(unmasked, system2(python, shQuote(c(...)))) != 0) {
    abort("setup", paste(c(python, ...), collapse = " "), " failed. See the output above.")
  }
}

# R puts the system's libraries first, where their libpython would mask a pyenv Python's own.
# The loader still finds them, after the program's own folders.
own_library_path <- function(path = Sys.getenv("LD_LIBRARY_PATH")) {
  folders <- strsplit(path, ":", fixed = TRUE)[[1]]
  is_system <- grepl("^(/usr)?/lib(64)?(/[^/]+-linux-[^/]+)?/?$", folders)
  paste(folders[nzchar(folders) & !is_system], collapse = ":")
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
