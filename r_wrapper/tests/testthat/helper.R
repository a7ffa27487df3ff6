simulate <- function(n = 150) {
  set.seed(1)
  data <- data.frame(a = runif(n), b = runif(n), kind = sample(c("red", "green", "blue"), n, TRUE))
  data$y <- data$a + sin(3 * data$b) + data$a * data$b + rnorm(n, sd = 0.3)
  data
}

run <- function(formula, data, ...) {
  rfinfer::forest_test(formula, data, seed = 1, n_trees = 200, ...)
}

fit <- function(formula, data, ...) rfinfer::forest(formula, data, seed = 1, n_trees = 200, ...)

expect_same <- function(first, second) {
  testthat::expect_equal(first$statistic, second$statistic, tolerance = 1e-6)
}

in_new_process <- function(code, env = character()) {
  script <- tempfile(fileext = ".R")
  writeLines(code, script)
  env <- c(env, paste0("R_LIBS=", shQuote(paste(.libPaths(), collapse = ":"))))
  system2(file.path(R.home("bin"), "Rscript"), script, stdout = TRUE, stderr = TRUE, env = env)
}

# The pages of a PDF, and the text and colours on them.
drawn <- function(code, width = 3.4) {
  path <- tempfile()
  grDevices::pdf(path, width, 3.4, compress = FALSE, useKerning = FALSE)
  tryCatch(code, finally = grDevices::dev.off())
  lines <- iconv(readLines(path), "latin1", "ASCII", sub = "?") # the header holds bytes, not text
  escaped <- sub("^.*? Tm \\((.*)\\) Tj$", "\\1", grep(" Tj$", lines, value = TRUE))
  list(
    pages = sum(grepl("/Type /Page ", lines)),
    text = gsub("\\\\([()])", "\\1", escaped),
    has_pure_red = any(grepl("^1.000 0.000 0.000 (scn|SCN)", lines))
  )
}

# What Python would be sent, which settles the answer without the cost of a fit.
# nolint start: object_usage_linter.
sent <- forest
body(sent) <- quote(read_study(environment(), sys.function(), sys.call(), parent.frame()))
# nolint end
