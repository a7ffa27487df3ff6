set.seed(1)
data <- data.frame(a = rnorm(600), flag = c(TRUE, FALSE), kind = gl(3, 200, labels = letters[1:3]))
data$dose <- rbinom(600, 1, 0.5)
data$y <- rbinom(600, 1, plogis(0.5 * data$a + data$flag - 0.4 * as.integer(data$kind)))
model <- fit(y ~ ., data, family = binomial)
contrasts <- forest_contrast(model)

test_that("coefficients have glm's names and, where its model is true, its values", {
  theirs <- summary(glm(y ~ ., binomial, data))$coefficients[-1, ]
  expect_identical(names(coef(model)), rownames(theirs))
  expect_lt(max(abs(coef(contrasts) - theirs[, 1]) / theirs[, 2]), 1)
  limits <- confint(model, c("kindc", "a"), level = 0.9)
  expect_identical(dimnames(limits), list(c("kindc", "a"), c("5 %", "95 %")))
  expect_true(all(limits[, 1] > confint(contrasts, c(4, 1))[, 1]))
  expect_error(confint(contrasts, "kind"), "They are a, flagTRUE")
  expect_error(confint(contrasts, level = 0.9), "Pass level to forest_contrast")
  expect_error(coef(replace(contrasts, "estimate", 0)), "has been changed")
})

test_that("the covariance and the degrees of freedom are near glm's", {
  theirs <- glm(y ~ ., binomial, data)
  ours <- vcov(model)
  expect_identical(dimnames(ours), dimnames(vcov(theirs)[-1, -1]))
  expect_equal(unname(sqrt(diag(ours))), contrasts$std.error)
  expect_lt(max(abs(cov2cor(ours) - cov2cor(vcov(theirs))[-1, -1])), 0.1)
  expect_equal(c(df.residual(model), glance(model)$df.residual), rep(df.residual(theirs), 2))
  expect_equal(df.residual(fit(a ~ flag, data, groups = rep(1:40, 15))), 39)
})

test_that("all pairs are Tukey's, and a curve can be on the link's scale", {
  plants <- forest_contrast(fit(weight ~ group, PlantGrowth), group, pairs = TRUE)
  theirs <- TukeyHSD(aov(weight ~ group, PlantGrowth))$group
  expect_identical(names(coef(plants)), paste0("group", sub("-", " - ", rownames(theirs))))
  expect_equal(plants$estimate, unname(theirs[, "diff"]), tolerance = 0.01)
  expect_identical(plants$adj.p.value < 0.05, unname(theirs[, "p adj"] < 0.05))
  expect_true(all(plants$adj.p.value > plants$p.value))
  expect_true(all(plants$contrast %in% drawn(plot(plants), width = 6)$text))
  logits <- forest_effect(model, flag, scale = "link")
  expect_equal(diff(logits$estimate), coef(contrasts)[["flagTRUE"]], tolerance = 0.03)
})

test_that("broom's arguments ask a model for its contrasts, and never exponentiate twice", {
  table <- tidy(model, conf.int = TRUE, exponentiate = TRUE)
  expect_identical(table$term, c("a", "flag", "kind", "kind", "dose"))
  expect_equal(table$conf.high, exp(contrasts$conf.high))
  expect_identical(table$std.error, contrasts$std.error)
  expect_false("conf.low" %in% names(tidy(contrasts, conf.int = FALSE)))
  expect_true("adj.p.value" %in% names(tidy(model, features = "a")))

  risks <- tapply(data$y, data$flag, mean)
  ratio <- forest_contrast(model, flag, scale = "ratio")
  difference <- forest_contrast(model, flag, scale = "difference")
  expect_equal(ratio$estimate, risks[[2]] / risks[[1]], tolerance = 0.1)
  expect_lt(abs(difference$estimate - diff(risks)), 0.04)
  expect_error(tidy(ratio, exponentiate = TRUE), "a ratio already")
  expect_error(tidy(difference, exponentiate = TRUE), "not on a log scale")
})

test_that("a logged response is exponentiated in its own base", {
  doubled <- transform(simulate(), flag = b > 0.5)
  doubled$y <- 2^doubled$flag * exp(rnorm(150, sd = 0.02))
  for (formula in c(log(y) ~ flag, log(y, 10) ~ flag, log2(y) ~ flag)) {
    logged <- forest_contrast(fit(formula, doubled))
    expect_equal(tidy(logged, exponentiate = TRUE)$estimate, 2, tolerance = 0.01)
  }
  expect_identical(log_base("log(base = 3, y)"), 3)
  for (other in c("log(y)/2", "log(y, base)", "log1p(y)", "log (kg")) expect_null(log_base(other))
})

test_that("the table of every feature never holds a column's other terms fixed", {
  expect_identical(tidy(forest_contrast(update(model, . ~ . + I(a^2)))), tidy(contrasts))
  expect_error(coef(update(model, . ~ . + I(a * dose))), "cannot change while")
  expect_error(forest_contrast(model, by = kind), "need a feature")
})

test_that("classes, times and two by features each get their columns", {
  classes <- forest_contrast(fit(kind ~ a + y, data, family = "multinomial"))
  expect_identical(names(classes)[1:3], c("term", "contrast", "class"))
  expect_identical(names(coef(classes)), c("b:a", "c:a", "b:y", "c:y"))
  by_two <- forest_contrast(model, a, by = c(flag, kind))
  expect_identical(names(by_two)[1:3], c("contrast", "flag", "kind"))
  expect_identical(names(coef(by_two)), with(by_two, paste0("a:flag", flag, ":kind", kind)))

  data$time <- rexp(600, exp(data$flag))
  lives <- fit(Surv(time, y >= 0) ~ a + flag, data)
  curves <- forest_effect(lives, flag, times = c(0.2, 1))
  expect_lt(max(abs(curves$estimate - exp(-curves$time * exp(curves$flag)))), 0.07)
  gap <- forest_contrast(lives, flag, scale = "difference", times = 1)
  expect_equal(gap$estimate, diff(curves$estimate[curves$time == 1]), tolerance = 0.05)
})
