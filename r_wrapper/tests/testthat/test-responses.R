test_that("classes give a matrix of probabilities, whatever their labels", {
  flowers <- iris
  levels(flowers$Species) <- c("se", "prediction", "fitted")
  flowers$Sepal.Width[2] <- NA
  model <- fit(Species ~ ., flowers, family = "multinomial", na.action = na.exclude)
  chances <- predict(model, flowers[c(1, 60, 140), ])
  expect_identical(dimnames(chances), list(c("1", "60", "140"), levels(flowers$Species)))
  expect_true(all(diag(chances) > 0.7))
  expect_identical(predict(model, type = "class")[c(1, 60)], flowers$Species[c(1, 60)])
  indicators <- diag(3)[as.integer(flowers$Species), ]
  expect_equal(unname(fitted(model) + residuals(model))[-2, ], indicators[-2, ])
  rows <- augment(model, flowers)
  expect_identical(rows$.prob_se, unname(fitted(model)[, "se"]))
  expect_equal(mean(rows$.fitted == rows$Species, na.rm = TRUE), glance(model)$oob_accuracy)
})

test_that("a table of counts has its observations, and a value for each row", {
  skip_if_not_installed("MASS")
  model <- fit(Sat ~ ., MASS::housing, family = "ordinal", frequencies = Freq)
  theirs <- MASS::polr(Sat ~ Infl + Type + Cont, MASS::housing, weights = Freq)
  expect_equal(nobs(model), nobs(theirs))
  expect_lt(mean(abs(predict(model) - fitted(theirs))), 0.05)
  expect_s3_class(augment(model, MASS::housing)$.fitted, "ordered")
  expect_identical(nobs(fit(Survived ~ ., Titanic, family = binomial, frequencies = Freq)), 2201L)
})

test_that("survival gives risks, curves and martingale residuals", {
  skip_if_not_installed("survival")
  lung <- survival::lung
  model <- fit(Surv(time, status) ~ age + ph.ecog + strata(sex), lung)
  used <- lung[rownames(model.frame(model)), ]
  curves <- predict(model, used, times = c(365, 180, 365))
  expect_identical(colnames(curves), c("365", "180", "365"))
  overall <- summary(survival::survfit(survival::Surv(time, status) ~ 1, used), c(180, 365))
  expect_equal(unname(colMeans(curves))[2:3], overall$surv, tolerance = 0.05)
  expect_equal(predict(model, used, type = "lp"), log(predict(model, used)))
  theirs <- survival::coxph(survival::Surv(time, status) ~ age + ph.ecog + sex, used)
  expect_gt(cor(residuals(model, "martingale"), residuals(theirs)), 0.95)
  expect_identical(augment(model)$.fitted, unname(fitted(model)))
  expect_gt(glance(model)$oob_concordance, 0.5)

  lung$outcome <- survival::Surv(lung$time, lung$status)
  expect_equal(fitted(fit(outcome ~ age + ph.ecog + strata(sex), lung)), fitted(model))
  result <- run(Surv(time, status == 2) ~ significance(age), lung)
  expect_identical(result$data.name, "Surv(time, status == 2) ~ significance(age)")
})

test_that("two classes are predicted in tidymodels' ways too", {
  data <- transform(simulate(), high = factor(y > 1.4, c(TRUE, FALSE), c("yes", "no")))
  model <- fit(high ~ a + b, data, family = binomial)
  chances <- predict(model, new_data = data, type = "prob")
  expect_identical(colnames(chances), c("yes", "no"))
  expect_equal(unname(chances), cbind(1 - predict(model, data), predict(model, data)))
  expect_gt(mean(predict(model, data, type = "class") == data$high), 0.7)
  expect_error(predict(model, type = "prob", se.fit = TRUE), "no intervals")
  coded <- fit(as.numeric(y > 1.4) ~ a, data, family = binomial)
  expect_identical(levels(predict(coded, type = "class")), c("0", "1"))
  expect_error(predict(fit(y ~ a, data), type = "class"), "needs classes")
})
