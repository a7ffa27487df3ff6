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
  expect_identical(as.character(ours$term), as.character(theirs$term))
  expect_lt(max(abs(ours$estimate - theirs$estimate) / theirs$std.error), 1)
  expect_lt(max(abs(log(ours$std.error / theirs$std.error))), log(1.3))
  expect_identical(mice::pool(models)$pooled$dfcom, rep(196, 3))
  expect_gt(mice::pool(contrasts)$pooled$dfcom[1], 100)
})

test_that("mice keeps apart the rows of one contrast", {
  by_g <- lapply(models$analyses, forest_contrast, "a", by = "g")
  pooled <- summary(mice::pool(by_g))
  expect_equal(stats::setNames(pooled$estimate, pooled$term), rowMeans(sapply(by_g, coef)))
})

test_that("our pooling agrees with mice's", {
  ours <- forest_pool(models)
  theirs <- mice::pool(models)$pooled
  expect_equal(unname(coef(ours)), theirs$estimate)
  expect_equal(ours$std.error, sqrt(theirs$t))
  expect_equal(unname(diag(vcov(ours))), theirs$t)
  slopes <- lapply(models$analyses, forest_contrast, "x")
  dfcom <- mean(sapply(slopes, df.residual))
  theirs <- summary(mice::pool(slopes, dfcom))
  compared <- c("df", "p.value")
  expect_equal(as.list(forest_pool(slopes)[compared]), as.list(theirs[compared]))
  expect_match(drawn(plot(ours), width = 6)$text, "^x", all = FALSE)
  expect_match(forest_inline(ours, "x"), "95% CI")
})

test_that("tests and screens are pooled, and unlike results are refused", {
  tests <- with(imputed, forest_test(y ~ significance(exp(x) | a), seed = 1))
  pooled <- forest_pool(tests)
  expect_lt(pooled$p.value, 0.05)
  expect_output(print(pooled), "significance\\(exp\\(x\\) \\| a\\)")
  screen <- forest_pool(lapply(models$analyses, forest_significance, c("x", "g")))
  expect_identical(screen$verdict[screen$term == "x"], "rejected")
  unlike <- list(contrasts[[1]], forest_contrast(models$analyses[[2]], a))
  expect_error(forest_pool(unlike), class = "rfinfer_error")
  expect_error(forest_pool(contrasts[[1]]), "Pass a list")
  expect_error(forest_pool(lapply(contrasts, tidy)), "not a result")
})
