test_that("without the Python side, the error says what to run", {
  printed <- in_new_process(
    "try(rfinfer::forest_test(mpg ~ wt + hp, mtcars))", "RETICULATE_PYTHON=/no/such/python"
  )
  expect_match(paste(printed, collapse = " "), "Run rfinfer::install_rfinfer\\(")
})

test_that("the user's Python wins over ours, and a check starts none that lacks rfinfer", {
  skip_on_os("windows")
  python <- reticulate::py_config()$python
  home <- tempfile()
  empty <- file.path(home, "r-rfinfer")
  system2(python, c("-m", "venv", "--without-pip", shQuote(empty)))
  choose <- function(python) sprintf("reticulate::use_python(%s, required = TRUE)", deparse(python))
  printed <- in_new_process(c(
    "Sys.unsetenv(c('RETICULATE_PYTHON', 'PYTHON_SESSION_INITIALIZED', 'PYTHONPATH'))",
    choose(file.path(empty, "bin", "python")),
    "cat(rfinfer::rfinfer_available(), reticulate::py_available(), '')",
    sprintf("Sys.setenv(PYTHONPATH = %s)", deparse(Sys.getenv("PYTHONPATH"))),
    sprintf("suppressWarnings(%s)", choose(python)),
    "cat(rfinfer::rfinfer_available(), grepl('r-rfinfer', reticulate::py_config()$python))"
  ), paste0("WORKON_HOME=", shQuote(home)))
  expect_identical(printed, "FALSE FALSE TRUE FALSE")
})

test_that("reticulate is told to install nothing, but only for the moment", {
  before <- Sys.getenv()
  expect_identical(without_installing(Sys.getenv("RETICULATE_USE_MANAGED_VENV")), "no")
  expect_identical(Sys.getenv(), before)
})

test_that("py_require() counts only if it asks for rfinfer and no Python is chosen", {
  asked <- function(packages, ...) comes_by_py_require(function() list(packages = packages), ...)
  ours <- c("numpy", "rfinfer @ git+https://example.invalid/rfinfer")
  expect_true(asked(ours, is_chosen = FALSE))
  expect_false(asked(ours, is_chosen = TRUE))
  expect_false(asked("numpy", is_chosen = FALSE))
  for (name in c("rfinfer", "RFinfer[r] >= 0.3")) expect_error(asked(name), "stranger's package")
})

test_that("a chosen Python comes before py_require(), and the bare name is refused", {
  skip_if_not_installed("reticulate", "1.41")
  printed <- in_new_process(c(
    "Sys.unsetenv('PYTHON_SESSION_INITIALIZED')",
    "reticulate::py_require(c('numpy', 'rfinfer'))",
    "cat(suppressWarnings(rfinfer::rfinfer_available()), reticulate::py_available(), '')",
    "reticulate::py_require('rfinfer', action = 'remove')",
    "cat(rfinfer::rfinfer_available())"
  ), paste0("RETICULATE_PYTHON=", shQuote(reticulate::py_config()$python)))
  expect_identical(printed, "FALSE FALSE TRUE")
})

test_that("an environment is replaced if it cannot be loaded, or another Python is asked for", {
  made_from <- function(python, present) {
    made <- NULL
    stand_ins <- list2env(list(
      tried_python = function(path) {
        base <- if (grepl("rfinfer-env", path)) present else path
        if (base == "old") list(problem = "too old") else list(path = path, base = base)
      },
      pythons_in_reach = function() c("old", "found"),
      run_python = function(python, ...) made <<- python
    ))
    stand_ins$first_usable <- `environment<-`(first_usable, stand_ins)
    suppressMessages(`environment<-`(prepare_environment, stand_ins)(folder, python))
    made
  }
  folder <- tempfile("rfinfer-env")
  system2(reticulate::py_config()$python, c("-m", "venv", "--without-pip", shQuote(folder)))
  expect_null(made_from(NULL, present = "good"))
  expect_null(made_from("good", present = "good"))
  expect_identical(made_from("new", present = "good"), "new")
  expect_identical(made_from(NULL, present = "old"), "found")
  expect_error(made_from("old", present = "good"), "too old.*3.10 or later")
})

test_that("a Python is tried by loading it", {
  skip_on_os("windows")
  expect_match(tried_python(reticulate::py_config()$python)$base, "^base")
  expect_match(tried_python(Sys.which("false"))$problem, "reticulate cannot use")
  expect_match(tried_python("/no/such/python")$problem, "does not exist")
})

test_that("pip runs without the system's libraries in front of Python's own", {
  path <- "/usr/lib/R/lib:/usr/lib/x86_64-linux-gnu:/usr/lib64:/opt/cuda/lib"
  expect_identical(own_library_path(path), "/usr/lib/R/lib:/opt/cuda/lib")
})
