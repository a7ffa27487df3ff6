set.seed(1)
data <- data.frame(arm = rbinom(400, 1, 0.5), sex = c("f", "m"), age = runif(400, 20, 80))
data$y <- rbinom(400, 1, plogis(-1 + 2 * data$arm * (data$sex == "m")))
model <- fit(y ~ factor(arm) + sex + age, data, family = binomial)
subgroups <- forest_subgroups(model, arm)

test_that("subgroups agree with glm's product term", {
  theirs <- coef(summary(glm(y ~ sex + sex:arm + age, binomial, data)))[c("sexf:arm", "sexm:arm"), ]
  rows <- tidy(subgroups, exponentiate = TRUE)[subgroups$modifier == "sex", ]
  expect_identical(rows$level, c("f", "m"))
  expect_equal(rows$events, as.vector(tapply(data$y, data$sex, sum)))
  expect_lt(max(abs(log(rows$estimate) - theirs[, 1]) / theirs[, 2]), 0.5)
  expect_lt(max(rows$pvalue_interaction, subgroups$overall$p.value), 0.01)
  expect_match(forest_inline(subgroups, "sex", "m"), "^OR ")
  turned <- forest_subgroups(model, "arm", sex, "difference", reference = 1)
  expect_identical(turned$contrast, rep("0 - 1", 2))
  expect_true("0" %in% drawn(plot(turned), width = 7)$text)
  expect_error(forest_subgroups(model), "Name one feature")
})

test_that("the forest plot has every subgroup's counts, interval and p-value", {
  view <- field(subgroups, "view")
  texts <- setdiff(c("sex", "   m", "(Holm)", unlist(view$cells)), "")
  expect_true(all(texts %in% drawn(plot(subgroups), width = 7)$text))
  skip_if_not_installed("ggplot2")
  figure <- ggplot2::autoplot(subgroups)
  expect_true(all(texts %in% expect_silent(drawn(print(figure), width = 7))$text))
  expect_equal(10^ggplot2::layer_data(figure, 1)$x[-1], exp(subgroups$estimate))
})

test_that("long names leave room for the intervals at a report's width", {
  skip_if_not_installed("ggplot2")
  data$arm <- factor(data$arm, 0:1, c("placebo capsules", "indomethacin capsules"))
  wide <- forest_subgroups(fit(y ~ arm + sex + age, data), arm)
  drawn(width = 5.5, {
    widths <- ggplot2::ggplotGrob(ggplot2::autoplot(wide))$widths
    beside <- grid::convertWidth(sum(widths), "in", valueOnly = TRUE)
  })
  expect_lt(beside, 4.5)
})
