# Write the .rds fixture of the installed R package, which must find the same release's Python:
#   R_LIBS=<library> PYTHONPATH=<release> RETICULATE_PYTHON=<python> Rscript tests/saved/write.R
library(rfinfer)

set.seed(1)
data <- data.frame(a = runif(120), b = runif(120), site = rep(1:40, 3))
data$band <- cut(runif(120), c(0, 0.3, 0.6, 1))
data$day <- as.Date("2021-03-01") + sample(90, 120, replace = TRUE)
data$when <- as.POSIXct("2021-03-01", tz = "Europe/London") + 3600 * sample(2000, 120)
data$y <- data$a + sin(3 * data$b) + rnorm(120, sd = 0.3)
data$count <- rpois(120, data$site * exp(data$a - 2))
shift <- 2.5

entry <- function(formula, method, ...) {
  model <- forest(formula, data, n_trees = 40, subsample = 10, seed = 1, ...)
  result <- forest_hypothesis(model, ~ significance(a), method = method, grid = 3)
  screen <- forest_significance(model, method = method, grid = 3)
  contrast <- forest_contrast(model, "a")
  list(
    model = model, result = result, screen = screen, method = method, new = data[1:5, ],
    predictions = predict(model, data[1:5, ], interval = 0.9),
    tidy_result = tidy(result), tidy_screen = tidy(screen),
    contrast = contrast, tidy_contrast = tidy(contrast), fitted = fitted(model)
  )
}

entries <- list(
  transforms = entry(y ~ a + scale(b) + log(site + shift), "wald"),
  dates = entry(y ~ a + day + when, "wald"),
  clusters = entry(y ~ a + band, "calibrated", groups = "site"),
  design = entry(count ~ a + band + offset(log(site)), "calibrated", family = poisson, weights = b)
)
path <- sprintf("tests/saved/format-%d.rds", entries$dates$model$format_version)
saveRDS(entries, path, compress = "xz")
