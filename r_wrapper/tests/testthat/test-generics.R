data <- transform(simulate(), w = c(1, 1, 0, rep(1, 147)))
rownames(data) <- paste0("r", 1:150)
data$a[2] <- NA
data$kind[5] <- " "
model <- forest(y ~ ., data, weights = w, subset = -1, na.action = na.exclude, seed = 1)
left_out <- c(r2 = 1L, r3 = 2L, r5 = 4L)

test_that("fitted values and residuals are out of bag, and line up with their rows", {
  expect_identical(nobs(model), 146L)
  expect_identical(which(is.na(fitted(model))), left_out)
  expect_identical(unname(weights(model))[1:5], c(NA, NA, 1, NA, 1))
  expect_identical(names(residuals(model)), rownames(data)[-1])
  expect_equal(unname(fitted(model) + residuals(model))[-left_out], data$y[-1][-left_out])
  expect_equal(sqrt(mean(residuals(model)^2, na.rm = TRUE)), model$oob_rmse)
  expect_equal(predict(model)[5:9], predict(model, data[6:10, ]))

  frame <- augment(model)
  expect_identical(names(frame), c(".rownames", "y", "a", "b", "kind", "w", ".fitted", ".resid"))
  expect_identical(frame$.rownames, rownames(data)[-c(1, 2, 3, 5)])
  expect_equal(augment(model, data)$.fitted, unname(c(NA, fitted(model))))
  expect_error(augment(model, data.frame(y = rev(data$y))), "not those that were fitted")
  new <- augment(model, newdata = data[6:7, ], se_fit = TRUE, interval = "confidence")
  expect_equal(new$.fitted + new$.resid, data$y[6:7])
  expect_true(all(new$.lower < new$.fitted - new$.se.fit))
})

test_that("a model can be updated, and dropped from", {
  cube <- function(x) x^3
  smaller <- update(model, . ~ . - kind - b + cube(b), subset = NULL)
  expect_identical(smaller$features, c("a", "cube(b)"))
  expect_identical(nobs(smaller), 148L)
  expect_identical(drop1(smaller, ~ cube(b), test = "F")$term, "cube(b)")
  expect_identical(anova(smaller)$term, smaller$features)
  expect_error(anova(smaller, model), "one forest")
  expect_error(forest_significance(model, weights = w), "Pass weights to forest")
})

test_that("predict() takes the arguments of lm's and glm's", {
  counts <- forest(breaks ~ wool + tension, warpbreaks, family = poisson, seed = 1)
  new <- warpbreaks[c(1, 54), ]
  table <- predict(counts, new, interval = 0.9)
  both <- predict(counts, new, type = "response", se.fit = TRUE, interval = "conf", level = 0.9)
  expect_identical(dimnames(both$fit), list(c("1", "54"), c("fit", "lwr", "upr")))
  expect_equal(c(both$fit, both$se.fit), unlist(table[c(1, 3, 4, 2)], use.names = FALSE))
  link <- predict(counts, new, type = "link", se.fit = TRUE)
  expect_equal(link, list(fit = log(table$prediction), se.fit = table$se / table$prediction))
  expect_error(predict(counts, new, interval = "prediction"), "new observations")

  contrast <- forest_contrast(counts, tension, reference = "H")
  expect_identical(contrast$contrast, c("L - H", "M - H"))
  expect_equal(tidy(contrast, exponentiate = TRUE)$conf.low, exp(contrast$conf.low))
  expect_error(tidy(contrast, conf.level = 0.9), "Pass level to forest_contrast")
})

test_that("a screen is a data frame that keeps its fields and its tests", {
  screen <- forest_significance(model, list(c("a", "b"), "kind"))
  expect_identical(screen[1:2, ], screen$table)
  expect_identical(head(screen, 1)$term, "a + b")
  expect_identical(screen[c("adjust", "seed")], list(adjust = "holm", seed = 1))
  expect_identical(screen[["method"]], "calibrated")
  expect_identical(forest_result(screen, "kind")$p.value, screen$p.value[2])
  expect_error(screen["kind"], "forest_result")
  expect_output(print(screen), "Seed")
  skip_if_not_installed("dplyr")
  kept <- dplyr::filter(screen, term == "kind")
  expect_identical(capture.output(kept), capture.output(tidy(kept)))
  expect_identical(dim(dplyr::select(screen, term, p.value)), c(2L, 2L))
})

test_that("effects take their features and values in any of R's spellings", {
  values <- quantile(data$b, c(0.3, 0.6))
  effect <- forest_effect(model, b, by = ~kind, values = values)
  expect_identical(
    names(effect),
    c("b", "kind", "estimate", "std.error", "conf.low", "conf.high", "band_lower", "band_upper")
  )
  expect_equal(effect$b, rep(unname(values), 3))
  a <- "b"
  again <- forest_effect(model, a, by = "kind", values = list(b = values))
  expect_identical(tidy(again), tidy(effect))
  expect_error(forest_effect(model), "Name one feature")
  teeth <- forest(len ~ factor(dose), ToothGrowth, seed = 1)
  expect_identical(forest_contrast(teeth, factor(dose), reference = 2)$contrast[1], "0.5 - 2")
})
