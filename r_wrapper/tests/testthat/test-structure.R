set.seed(1)
data <- data.frame(a = runif(300, 1, 9), `b c` = runif(300), d = runif(300), check.names = FALSE)
data$w <- runif(300, 1, 2)
data$flat <- log(data$a) + data$d + rnorm(300, sd = 0.2)
data$y <- data$flat + 2 * log(data$a) * data$`b c` + log(data$w)
model <- fit(y ~ log(a) + d + `b c` + offset(log(w)), data)
found <- forest_structure(model)
additive <- forest_structure(fit(flat ~ a + d, data))

test_that("a structure names its interaction, in a formula that R can test", {
  expect_identical(found$formula[[3]], quote(log(a):`b c` + d + offset(log(w))))
  expect_identical(formula(found), found$formula)
  expect_identical(tidy(found)[1:2], data.frame(term = "log(a):b c", status = "needed"))
  expect_identical(found$standins, list(character()))
  expect_identical(found$shares$term, c("interactions", "left out"))
  expect_lt(found$additive$p.value, 0.001)
  expect_identical(run(found$formula, data)$hypothesis, found$fit$hypothesis)
  expect_identical(forest_hypothesis(model, found$formula)$hypothesis, found$fit$hypothesis)
  expect_match(forest_inline(found, "interactions"), "95% CI")
  expect_identical(glance(found), data.frame(n_terms = 1L, level = 0.95, nobs = 300))
})

test_that("an additive table has no rows, and still prints", {
  expect_identical(dim(additive), c(0L, ncol(found)))
  expect_output(print(additive), "flat ~ a \\+ d")
})

test_that("the network has every feature and each kind of link", {
  attr(found, "fields")$view$kinds <- "one of"
  tag <- field(found, "view")$tags
  expect_true(all(c("log(a)", "d", "one of", tag) %in% drawn(plot(found))$text))
  expect_true(all(c("a", "d") %in% drawn(plot(additive))$text))
  skip_if_not_installed("ggplot2")
  text <- expect_silent(drawn(print(ggplot2::autoplot(found))))$text
  expect_true(all(c("log(a)", "d", "one of", tag) %in% text))
  expect_true("d" %in% expect_silent(drawn(print(ggplot2::autoplot(additive))))$text)
})

test_that("a screen takes one feature's pairs, and has the test of additivity", {
  expect_identical(forest_interactions(model, d)$term, c("d:log(a)", "d:b c"))
  expect_lt(forest_interactions(model, top = 1)$additive$p.value, 0.001)
})
