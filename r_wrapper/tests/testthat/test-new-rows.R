data <- transform(simulate(), g = factor(kind), k = rep(1:3, 50))

new_values <- function(formula, new) {
  study <- sent(formula, data) # nolint: object_usage_linter.
  transforms <- unserialize(serialize(study$transforms, NULL))
  utils::tail(prepare_new_rows(transforms, new)$columns, 1)[[1]]$values
}

test_that("a transform that depends on other rows is refused for new rows", {
  terms <- expression(
    as.numeric(factor(kind)), I(a / max(a)), I(k / max(k)), I(k - min(k)), rank(a), cumsum(a),
    I(k > median(k)), pmin(a, quantile(a, 0.999)), cut(k, 2), match(kind, unique(kind)),
    ave(k, k, FUN = length), as.integer(droplevels(g)), c(0, diff(k)), seq_along(a)
  )
  for (term in terms) {
    expect_error(new_values(eval(bquote(y ~ .(term))), data[1:3, ]), "all the rows at once")
  }
})

test_that("a transform of each row alone is kept, with the fitted levels", {
  terms <- expression(
    scale(a), log(a), relevel(factor(kind), "red"), cut(a, c(0, 0.5, 1)), ifelse(a > 0.5, a, 0),
    factor(k, labels = c("x", "y", "z")), interaction(kind, k), sapply(a, "median")
  )
  for (term in terms) expect_length(new_values(eval(bquote(y ~ .(term))), data), 150)
  expect_identical(new_values(y ~ as.numeric(g), data.frame(g = factor("red"))), 3)
  expect_identical(new_values(y ~ as.numeric(g), data.frame(g = "red")), 3)
})

test_that("a model keeps the workspace's variables and functions as they were", {
  printed <- in_new_process(c(
    "d <- data.frame(a = 1:60 / 60, y = 1:60 / 60 + sin(1:60) / 9)",
    "k <- 1; c <- 0; settings <- list(f = function(x) x * k); secret <- 'not needed'",
    "down <- function(x, n = 2) if (n) down(x, n - 1) else settings$f(x) + c(c)",
    "each <- Vectorize(function(x) down(x)); share <- ecdf(d$a)",
    "m <- rfinfer::forest(I(y * k) ~ I(share(each(a)) * k), d, seed = 1)",
    "before <- rfinfer::augment(m, newdata = d); saved <- serialize(m, NULL)",
    "k <- 100; down <- function(x) 0; rm(each, share, settings)",
    "after <- rfinfer::augment(unserialize(saved), newdata = cbind(d, k = 7))",
    "cat(identical(before[3:4], after[4:5]), length(grepRaw('not needed', saved)))"
  ))
  expect_identical(printed, "TRUE 0")
})

test_that("a variable inside case_when() is kept too", {
  skip_if_not_installed("dplyr")
  limit <- 0.5
  formula <- y ~ dplyr::case_when(a > limit ~ 1, TRUE ~ 0)
  expect_identical(new_values(formula, data.frame(a = c(0.4, 0.6))), c(0, 1))
})

test_that("NA is a level if the factor says so", {
  data$g[data$g == "red"] <- NA
  data$y <- data$y + 2 * is.na(data$g)
  data$h <- addNA(data$g)
  for (formula in c(y ~ addNA(g) + a, y ~ factor(g, exclude = NULL) + a, y ~ h + a)) {
    model <- fit(formula, data)
    expect_identical(nobs(model), nobs(lm(formula, data)))
    expect_equal(predict(model, data[is.na(data$g), ]), predict(model)[is.na(data$g)])
  }
  expect_true(all(forest_contrast(model, h, reference = NA)$estimate < -1.5))
})
