set.seed(3)
data <- data.frame(a = rnorm(300, 0.5), b = runif(300, 1, 2), k = 2^(0:2), g = c("u", "v"))
data$y <- data$a^2 + log2(data$k) + (data$g == "v") + rnorm(300, sd = 0.2)
plain <- fit(y ~ a + k + g + b, data)

test_that("the terms of one column move together, on the column's own scale", {
  model <- fit(y ~ a + I(a^2) + k + g + b, data)
  slope <- forest_contrast(model, a)
  expect_identical(tidy(slope), tidy(forest_contrast(plain, a)))
  expect_lt(abs(slope$estimate - 2 * mean(data$a)), 0.25)
  expect_error(forest_effect(model, I(a^2)), "Ask for \"a\"", class = "rfinfer_option_error")
  logged <- fit(y ~ a + log(k) + g + b, data)
  expect_identical(tidy(forest_effect(logged, k)), tidy(forest_effect(plain, k)))
  expect_identical(names(forest_contrast(logged, g, by = k))[2], "k")
  coded <- fit(y ~ a + factor(k) + g + offset(log(b)), data, subset = -1, weights = 1 / b)
  contrast <- forest_contrast(coded, k, reference = 2)
  expect_identical(contrast$contrast, c("1 - 2", "4 - 2"))
  expect_equal(tidy(contrast), tidy(forest_contrast(coded, factor(k), reference = 2)))
})

test_that("terms that cannot move together are refused, with what to write", {
  model <- fit(y ~ a + b + I(a * b) + I(k > 1) + g, data)
  expect_error(forest_contrast(model, a), "fit it with a \\+ b in their place")
  expect_error(forest_contrast(model, g, by = b), "cannot change while")
  expect_error(forest_contrast(model, k), "Ask for \"I\\(k > 1\\)\"")
  expect_error(forest_contrast(fit(y ~ a + c(0, a[-300]), data), a), "as a column")
})

test_that("the model's feature wins over a variable of the workspace", {
  asked <- function(feature, by = NULL) asked_features(plain, environment(), parent.frame())
  for (g in list(data$g, "u", c("u", "v"), NULL, 1:3, y ~ x)) {
    expect_identical(asked(g, by = g), list(feature = "g", by = "g"))
  }
  name <- "k"
  both <- c("g", "k")
  for (by in expression(c(g, k), c(g, name), c("g", "k"), ~ g + k, both)) {
    expect_identical(eval(bquote(asked(a, .(by))))$by, both)
  }
  expect_error(asked(a, c(g, k, b)), "at most two")
})

test_that("a list of terms is read from strings, bare names or a formula", {
  asked <- function(features) asked_terms(plain, substitute(features), features, parent.frame())
  b <- data$b
  held <- list(c("a", "b"), "g")
  for (code in expression(list(c(a, b), g), list(~ a + b, "g"), held)) {
    expect_identical(eval(call("asked", code)), held)
  }
  for (code in expression(c(a, b), ~ a + b, held[[1]], factor(held[[1]]))) {
    expect_identical(eval(call("asked", code)), c("a", "b"))
  }
  expect_null(asked(NULL))
})

test_that("a feature never shadows a field or a column of ours", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  names <- c("view", "level", "kind", "family", "summary", "nobs", "estimate", "conf.low", "term")
  for (name in names) {
    table <- stats::setNames(data.frame(rpois(300, 3), data$g), c("y", name))
    model <- fit(y ~ ., table, family = poisson)
    effect <- forest_effect(model, name)
    expect_output(print(plot(effect)), "Adjusted effect")
    expect_identical(nobs(effect), 300L)
    expect_identical(glance(effect)[1:2], data.frame(kind = "effect", level = 0.95))
    expect_identical(as.character(effect[[1]]), c("u", "v"))
    expect_true(all(tidy(effect, conf.level = 0.95)$conf.low < effect$estimate))
  }
})
