test_that("transforms are evaluated in R, in the formula's environment", {
  data <- simulate()
  power <- 2
  shifted <- function(x) x^power + 1
  expected <- run(y ~ a + b, transform(data, y = exp(y), a = a^2))
  expect_same(run(exp(y) ~ shifted(a) + b, data), expected)
  expect_identical(run(exp(y) ~ shifted(a) + b, data)$data.name, "exp(y) ~ shifted(a) + b")
  expect_same(run("exp(y) ~ I(a^2) + . - kind", data), expected)
})

test_that("a long formula is read whole", {
  data <- as.data.frame(matrix(runif(200 * 40), 200))
  names(data) <- paste0("a_rather_long_column_name_", 1:40)
  data$y <- rnorm(200)
  given <- paste(names(data)[2:40], collapse = " + ")
  result <- run(as.formula(sprintf("y ~ significance(%s | %s)", names(data)[1], given)), data)
  expect_identical(names(result$grid)[1:40], names(data)[1:40])
})

test_that("new rows are transformed as the fitted ones were", {
  data <- simulate()
  model <- fit(log(y + 5) ~ scale(a) + sqrt(b) + kind, data)
  expect_equal(predict(model, data[7, c("a", "b", "kind")]), predict(model)[7])
  expect_match(forest_hypothesis(model, ~ scale(a) + sqrt(b))$hypothesis, "given kind")
  b <- 0.5
  expect_error(predict(model, data[1, c("a", "kind")]), "no column 'b'")
  expect_error(predict(fit(y ~ I(a - mean(a)), data), data[1, ]), "all the rows at once")
})

test_that("mistakes are classed conditions, with remedies in R's spelling", {
  data <- transform(simulate(), dose = sub(".", ",", round(a, 2), fixed = TRUE), id = 1:150)
  cases <- list(
    list(y ~ a * b, "rfinfer_formula_error", "restricts nothing"),
    list(y ~ aa + b, "rfinfer_data_error", "Did you mean 'a'"),
    list(y ~ dose + b, "rfinfer_data_error", "dec=','.*factor\\(dose\\)"),
    list(y ~ . - dose, "rfinfer_data_error", "- id"),
    list(y ~ log(a - 0.5) + b, "rfinfer_data_error", "undefined"),
    list(y ~ log(a * (a > 0.5)) + b, "rfinfer_data_error", "infinite"),
    list(log(y) ~ y + a, "rfinfer_formula_error", "both sides"),
    list(y ~ poly(a, 2) + b, "rfinfer_formula_error", "one value per row"),
    list(y ~ nothing(a) + b, "rfinfer_formula_error", "could not be computed"),
    list(y ~ s(a, k = 4) + b, "rfinfer_formula_error", "no smooth is needed"),
    list(kind ~ a + b, "rfinfer_data_error", "3 classes"),
    list("y ~ a +", "rfinfer_formula_error", "cannot be read"),
    list(paste0("y ~ b + ", strrep("(", 40), "a", strrep(")", 40)), "rfinfer_limit_error", "limit")
  )
  for (case in cases) {
    error <- expect_error(run(case[[1]], data), case[[3]], class = case[[2]])
    expect_s3_class(error, "rfinfer_error")
    expect_false(grepl("Traceback|pd\\.", conditionMessage(error)))
  }
  expect_error(run(y ~ a + b, data[1, ]), "Too few rows: 1")
  expect_error(run(y ~ a + b, cbind(data, a = 1)), "2 columns named 'a'")
  expect_error(run(y ~ a + b, 1:3), "not a table")
  data$kind[1:9] <- "Red"
  expect_warning(run(y ~ a + kind, data), "differ only by case", class = "rfinfer_warning")
})

test_that("a line that a model lacks is put in Python's words", {
  text <- function(formula) translate_formula(formula, TRUE, c("a", "b c", "log(b)"))$text
  shift <- -2
  expect_identical(text(~ linear(log(a)) + linear(log(b))), "~ linear(log(a)) + linear(`log(b)`)")
  expect_identical(text(~ linear(I((`b c` - shift)^2))), "~ linear(I((`b c` - (-2)) ** 2))")
  expect_error(text(~ linear(log(a, 2))), "Fit a model that has it")
})
