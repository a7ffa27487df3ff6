data <- transform(simulate(), time = rexp(150, exp(2 * a)), status = rbinom(150, 1, 0.8), start = 0)

test_that("Surv() is read as the survival package would, without it", {
  text <- function(formula) sent(formula, data)$formula
  expected <- "Surv(time, status) ~ a"
  expect_identical(text(Surv(time, status) ~ a), expected)
  expect_identical(text(survival::Surv(event = status, time, type = "right") ~ a), expected)
  expect_identical(
    text(Surv(start, time, status == 1) ~ proportional(a | linear(log(b))) + strata(kind)),
    "Surv(start, time, `status == 1`) ~ proportional(a | linear(`log(b)`)) + strata(kind)"
  )
  expect_error(text(Surv(time, status, type = "left") ~ a), "left-censored")
  expect_error(text(Surv(start, time, type = "interval2") ~ a), "interval-censored")
  expect_error(text(Surv(time, factor(status)) ~ a), "multi-state.*competing risks")
  expect_error(text(Surv(time, status, origin = 1) ~ a), "origin")
})

test_that("a Surv object is read by its type", {
  skip_if_not_installed("survival")
  columns <- function(outcome) {
    sent(outcome ~ ., data.frame(a = data$a, outcome = I(outcome)))$columns
  }
  with(data, {
    expect_equal(
      columns(survival::Surv(time, status + 1)),
      list(a = a, outcome.time = time, outcome.status = status)
    )
    expect_identical(columns(survival::Surv(start, time, status))$outcome.stop, time)
    expect_error(columns(survival::Surv(time, status, type = "left")), "left-censored")
    expect_error(columns(survival::Surv(start, time, type = "interval2")), "interval-censored")
    expect_error(columns(survival::Surv(time, factor(status))), "multi-state")
  })
})
