skip_if_not_installed("mice")
set.seed(1)
data <- data.frame(a = rbinom(200, 1, 0.5), x = rnorm(200), g = gl(2, 1, 200, c("u", "v")))
data$y <- data$a * (data$g == "v") + data$x + rnorm(200)
data$x[1:40] <- NA
imputed <- mice::mice(data, m = 3, maxit = 1, method = "norm", printFlag = FALSE, seed = 1)
models <- with(imputed, forest(y ~ a + x + g, seed = 1))
contrasts <- lapply(models$analyses, forest_contrast)

test_that("mice pools our models as it does lm's", {
  ours <- summary(mice::pool(models))
  theirs <- summary(mice::pool(with(imputed, lm(y ~ a + x + g))))[-1, ]
  expect_identical(as.character(ours$term), c("a", "x", "g"))
  expect_lt(max(abs(ours$estimate - theirs$estimate) / theirs$std.error), 1)
  expect_lt(max(abs(log(ours$std.error / theirs$std.error))), log(1.3))
  expect_identical(mice::pool(models)$pooled$dfcom, rep(196, 3))
  expect_gt(mice::pool(contrasts)$pooled$dfcom[1], 100)
})

test_that("mice keeps apart the rows of one contrast", {
  by_g <- lapply(models$analyses, forest_contrast, "a", by = "g")
  expect_equal(mice::pool(by_g)$pooled$estimate, unname(rowMeans(sapply(by_g, coef))))
})
