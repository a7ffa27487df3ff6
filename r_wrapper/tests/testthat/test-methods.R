test_that("a test is an htest that prints, tidies and glances", {
  result <- run(y ~ partial(a, b | kind), simulate(), method = "wald")
  expect_s3_class(result, "htest")
  expect_equal(result$p.value, unname(1 - pchisq(result$statistic, result$parameter)))
  expect_output(print(result), "X-squared = .*df = 12.*a and b do not interact")
  expect_output(print(summary(result)), "150 used, 0 dropped")
  expect_identical(generics::tidy(result), as.data.frame(result))
  expect_identical(tidy(result)$p.value, result$p.value)
  expect_equal(glance(result)[c("nobs", "seed")], data.frame(nobs = 150, seed = 1))
})

test_that("a model tests, screens and predicts", {
  data <- simulate()
  model <- fit(y ~ ., data)
  expect_output(print(model), "Out-of-bag error")
  expect_same(forest_hypothesis(model, ~ a + b), run(y ~ a + b | kind, data))
  expect_true(all(forest_hypothesis(model, "a + b", at = list(kind = "red"))$grid$kind == "red"))

  table <- tidy(forest_significance(model, adjust = "BH"))
  expect_identical(table$term, c("a", "b", "kind"))
  expect_equal(table$adj.p.value, p.adjust(table$p.value, "BH"))
  expect_identical(tidy(forest_interactions(model, "a:b"))$term, "a:b")
  pairs <- list(c("a", "b"), c("b", "kind"))
  expect_identical(glance(forest_interactions(model, pairs))$n_tests, 2L)
  expect_identical(tidy(forest_interactions(model, n_jobs = 2)), tidy(forest_interactions(model)))

  one <- predict(model, data[1, ], interval = 0.95)
  expect_identical(names(one), c("prediction", "se", "lower", "upper"))
  expect_equal(one$prediction, predict(model)[1])
  data$a[2] <- NA
  expect_warning(gappy <- predict(model, data[1:2, ]), "missing features")
  expect_identical(is.na(gappy), c(FALSE, TRUE))
})

test_that("saved objects work in another process", {
  data <- simulate()
  model <- fit(y ~ sqrt(a) + b, data)
  saved <- tempfile()
  saveRDS(list(model = model, result = run(y ~ a + b, data), data = data), saved)
  printed <- in_new_process(c(
    "library(rfinfer)", sprintf("x <- readRDS(%s)", deparse(saved)), "pdf(NULL); plot(x$result)",
    "test <- forest_hypothesis(x$model, ~ sqrt(a) + b, method = 'wald')",
    "cat(sprintf('%.17g', c(predict(x$model, x$data[1, ]), test$p.value)), sep = '\\n')"
  ))
  test <- forest_hypothesis(model, ~ sqrt(a) + b, method = "wald")
  expect_equal(as.numeric(printed), c(predict(model, data[1, ]), test$p.value))
})
