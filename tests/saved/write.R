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
data$copy <- data$a + rnorm(120, sd = 0.01)
data$time <- rexp(120, exp(data$a))
data$cost <- rgamma(120, 3) * exp(data$a)
data$grade <- ordered(cut(data$y, quantile(data$y, 0:3 / 3), include.lowest = TRUE))
shift <- 2.5

entry <- function(formula, method, ..., interval = 0.9, ask = function(model) list()) {
  model <- forest(formula, data, n_trees = 40, subsample = 10, seed = 1, ...)
  result <- forest_hypothesis(model, ~ significance(a), method = method, grid = 3)
  screen <- forest_significance(model, method = method, grid = 3)
  contrast <- forest_contrast(model, "a")
  others <- ask(model)
  list(
    others = others, tidy_others = lapply(others, tidy),
    model = model, result = result, screen = screen, method = method, new = data[1:5, ],
    interval = interval, predictions = predict(model, data[1:5, ], interval = interval),
    tidy_result = tidy(result), tidy_screen = tidy(screen),
    contrast = contrast, tidy_contrast = tidy(contrast), fitted = fitted(model)
  )
}

entries <- list(
  transforms = entry(y ~ a + scale(b) + log(site + shift), "wald"),
  dates = entry(y ~ a + day + when, "wald"),
  clusters = entry(y ~ a + band, "calibrated", groups = "site"),
  design = entry(count ~ a + band + offset(log(site)), "calibrated", family = poisson, weights = b),
  entangled = entry(y ~ a + copy + b, "calibrated", assume = "smooth", ask = function(model) {
    list(
      forest_significance(model), forest_interactions(model), forest_importance(model),
      forest_hypothesis(model, ~ significance(a), assume = NULL, grid = 3),
      forest_hypothesis(model, ~ linear(b), grid = 4)
    )
  }),
  costs = entry(cost ~ a + b + band, "calibrated", family = "gamma", ask = function(model) {
    list(forest_contrast(model, scale = "ratio"), forest_effect(model, a, by = c(b, band)))
  }),
  survival = entry(
    Surv(time, count > 0) ~ a + b + strata(band), "calibrated",
    interval = NULL, ask = function(model) {
      list(
        forest_contrast(model), forest_effect(model, a, values = c(0.2, 0.8)),
        forest_hypothesis(model, ~ proportional(a), grid = 3)
      )
    }
  ),
  classes = entry(
    band ~ a + b, "calibrated",
    family = "multinomial", interval = NULL,
    ask = function(model) list(forest_contrast(model), forest_effect(model, a))
  ),
  ordered = entry(grade ~ a + b, "calibrated", family = "ordinal", interval = NULL)
)

# From format 4 on, a file holds one plain model and what is new.
if (entries$dates$model$format_version >= 4) {
  data$arm <- rep(c("placebo", "drug"), 60)
  data$product <- exp(3 * data$a + (data$arm == "drug") + rnorm(120, sd = 0.1))
  imputed <- lapply(1:3, function(copy) {
    data$b[1:15] <- sample(data$b, 15)
    forest(y ~ a + b + band, data, n_trees = 40, seed = 1)
  })
  entries <- c(entries["dates"], list(
    structure = entry(product ~ a + arm + band, "calibrated", ask = function(model) {
      list(forest_structure(model), forest_contrast(model, band, pairs = TRUE))
    }),
    trial = entry(
      Surv(time, count > 0) ~ arm + a + band, "calibrated",
      interval = NULL, ask = function(model) list(forest_subgroups(model, arm))
    ),
    panel = entry(y ~ a + b + fixed(site), "calibrated", interval = NULL),
    pooled = entry(y ~ a + b + band, "calibrated", ask = function(model) {
      list(
        forest_pool(lapply(imputed, forest_contrast)),
        forest_pool(lapply(imputed, forest_hypothesis, ~ significance(b), grid = 3)),
        forest_pool(lapply(imputed, forest_significance, grid = 3))
      )
    })
  ))
}
path <- sprintf("tests/saved/format-%d.rds", entries$dates$model$format_version)
saveRDS(entries, path, compress = "xz")
