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

test_that("frailty() is no feature", {
  expect_error(sent(Surv(time, status) ~ a + frailty(kind), data), "write cluster\\(kind\\)")
  expect_error(sent(Surv(time, status) ~ survival::frailty.gaussian(b), data), "random effect")
})

test_that("the coding of events comes from the whole column", {
  expect_error(sent(Surv(time, status) ~ a, data, subset = status == 1), NA)
  data$status <- data$status + 1
  expect_error(sent(Surv(time, status) ~ a, data, subset = status == 1), "There are no events")
})

test_that("times may be durations, and a bare number beside durations is doubted", {
  in_weeks <- function(weeks) as.difftime(weeks, units = "weeks")
  data$weeks <- 100 * data$time
  plain <- fit(Surv(weeks, status) ~ a, data)
  expected <- predict(plain, data[1:3, ], times = 52)
  expect_error(predict(plain, times = in_weeks(52)), "no unit of follow-up")
  data$weeks <- in_weeks(data$weeks)
  model <- fit(Surv(weeks, status) ~ a, data)
  expect_equal(predict(model, data[1:3, ], times = in_weeks(52)), expected)
  expect_warning(predict(model, times = 52), "read in days.*in weeks", class = "rfinfer_warning")
  expect_equal(
    forest_effect(model, a, values = 0.5, times = in_weeks(52))$estimate,
    forest_effect(plain, a, values = 0.5, times = 52)$estimate
  )
  skip_if_not_installed("survival")
  data$outcome <- survival::Surv(data$weeks, data$status)
  year <- as.difftime(364, units = "days")
  expect_equal(c(predict(fit(outcome ~ a, data), data[1:3, ], times = year)), c(expected))
})

test_that("an event that is one of several causes keeps its censored rows, and its doubt", {
  data$code <- data$status * rep(1:3, 50)
  data$cause <- c(NA, "wear", "it's \"odd\"", "rust")[data$code + 1]
  data$level <- factor(data$code)
  expected <- fitted(fit(Surv(time, event) ~ a, transform(data, event = code == 2)))
  for (event in expression(cause == "it's \"odd\"", level == 2, as.numeric(code == 2))) {
    model <- suppressWarnings(fit(eval(bquote(Surv(time, .(event)) ~ a)), data))
    expect_equal(fitted(model), expected)
  }
  either <- suppressWarnings(fit(Surv(time, cause != "rust") ~ log(a), data))
  expect_identical(nobs(either), 150L)
  slope <- suppressWarnings(forest_contrast(either, a))
  expect_match(summary(slope)$text, paste("Events: +", sum(data$code %in% 1:2)))
  causes <- fit(Surv(time, code == 2) ~ a, data)
  expect_warning(predict(causes, times = 0.1), "competing.*finegray")
  expect_identical(nobs(fit(Surv(time, !is.na(cause)) ~ a, data)), 150L)
})

test_that("times that differ only by rounding are tied", {
  data$k <- rep(1:3, 50)
  data$near <- ifelse(data$a > 0.5, data$k * 0.1, data$k / 10)
  expect_same(
    run(Surv(near, status) ~ significance(a), data), run(Surv(k, status) ~ significance(a), data)
  )
})

test_that("matched pairs have conditional logistic regression's estimate and error", {
  set.seed(1)
  pairs <- data.frame(pair = rep(1:200, each = 2), case = 0:1, time = 1)
  pairs$a <- rbinom(400, 1, plogis(0.5 * pairs$case))
  ours <- forest_contrast(fit(Surv(time, case) ~ a + strata(pair), pairs), a)
  discordant <- table(diff(pairs$a)[c(TRUE, FALSE)])[c("1", "-1")]
  expect_equal(ours$estimate, log(discordant[[1]] / discordant[[2]]), tolerance = 0.05)
  expect_equal(ours$std.error, sqrt(sum(1 / discordant)), tolerance = 0.05)
})
