set.seed(1)
data <- data.frame(a = runif(300), b = runif(300), noise = runif(300))
data$copy <- data$a + rnorm(300, sd = 0.003)
data$y <- 2 * data$a + 2 * data$b + rnorm(300, sd = 0.5)
model <- fit(y ~ a + copy + b + noise, data)
screen <- suppressWarnings(forest_significance(model))

test_that("a test says that its feature is inseparable, and from what", {
  result <- forest_result(screen, "a")
  expect_identical(c(result$verdict, result$entangled), c("inseparable", "copy"))
  expect_gt(result$redundancy, 0.9)
  printed <- paste(capture.output(result), collapse = " ")
  expect_match(printed, "verdict: inseparable redundancy: .*mainly with copy.*what to report")
  last <- data.frame(verdict = "inseparable", redundancy = result$redundancy, entangled = "copy")
  expect_identical(tidy(result)[-(1:6)], last)
  expect_identical(glance(result)[-(1:9)], last)
  expect_identical(tidy(forest_result(screen, "b"))$entangled, "")
  expect_output(print(forest_hypothesis(model, ~ significance(b), assume = "smooth")), "smoothly")
})

test_that("a screen keeps three verdicts apart, and tests the entangled together", {
  expect_identical(screen$verdict, c("inseparable", "inseparable", "rejected", "not rejected"))
  expect_identical(screen$groups$term, "a + copy")
  expect_identical(forest_result(screen, "a + copy")$p.value, screen$groups$p.value)
  everything <- tidy(screen, groups = TRUE)
  expect_identical(everything[1:4, ], tidy(screen))
  expect_identical(everything$verdict[5], "rejected")

  for (x in list(screen, replace(screen, "estimate", 0))) {
    points <- figure_of(x)$marks[[1]]$data
    expect_identical(points$group[order(-points$y)][1:4], c(1L, 2L, 2L, 3L))
    expect_match(figure_of(x)$caption, "not a ranking")
  }
  expect_match(figure_of(screen)$y$labels[5], "a + copy", fixed = TRUE)
})

test_that("importance is a table with intervals, in which entangled features count together", {
  importance <- forest_importance(model, list("a", "b", c("a", "copy")), level = 0.9)
  expect_identical(names(importance), c("term", "estimate", "conf.low", "conf.high"))
  expect_identical(importance$term, c("a", "b", "a + copy"))
  share <- (4 / 12) / (8 / 12 + 0.25)
  expect_lt(max(abs(importance$estimate - c(0, share, share))), 0.1)
  expect_identical(importance$groups$estimate, importance$estimate[3])
  expect_identical(tidy(importance, groups = TRUE), tidy(importance))
  expect_output(print(importance), "90% lower")
  expect_identical(names(tidy(importance, conf.int = FALSE)), c("term", "estimate"))
  expect_error(tidy(importance, conf.level = 0.95), "Pass level to forest_importance")
  expect_identical(glance(importance), data.frame(n_terms = 3L, level = 0.9))
  expect_error(forest_importance(model, "cpy"), "copy", class = "rfinfer_error")
})

test_that("a column is left out with every term that is made from it", {
  squared <- fit(y ~ a + I(a^2) + log(b) + I(b * noise), data)
  terms <- list(c("a", "I(a^2)"), c("log(b)", "I(b * noise)"), "I(b * noise)")
  expect_identical(terms_to_leave_out(squared, NULL), terms)
  expect_identical(terms_to_leave_out(squared, c("a", "log(b)")), list(terms[[1]], "log(b)"))
})
