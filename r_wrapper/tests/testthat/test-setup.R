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

test_that("only the user's own py_require() counts as a choice", {
  history <- list(
    list(env_is_package = TRUE, packages = "numpy"),
    list(env_is_package = FALSE, packages = "polars")
  )
  expect_identical(unname(user_requirements(function() list(history = history))), "polars")
  expect_null(user_requirements(function() list(history = history[1])))
})

test_that("pip runs without the system's libraries in front of Python's own", {
  path <- "/usr/lib/R/lib:/usr/lib/x86_64-linux-gnu:/usr/lib64:/opt/cuda/lib"
  expect_identical(own_library_path(path), "/usr/lib/R/lib:/opt/cuda/lib")
})
