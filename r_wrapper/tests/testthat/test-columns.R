test_that("every type of column survives the wire, at any length", {
  columns <- list(
    number = c(1.5, NA, -Inf),
    logical = c(TRUE, NA, FALSE),
    text = c("gr\u00f6\u00dfe", NA, "NA"),
    factor = factor(c("z", NA, "a"), c("z", "unused", "a")),
    ordered = factor(c("low", NA, "high"), c("low", "high"), ordered = TRUE),
    date = as.Date(c("2020-02-29", NA, "1900-01-01")),
    time = as.POSIXct(c("2020-03-01 12:30", NA, "2021-01-01 00:00"), tz = "Asia/Tokyo"),
    duration = as.difftime(c(60, NA, 1), units = "secs")
  )
  for (column in columns) {
    for (rows in list(1:3, 1, 2)) {
      arrived <- read_column(wire_decode(wire_encode(write_column(column[rows]))))
      expect_identical(arrived, column[rows])
    }
  }
  long <- c(strrep("\u00e9", 20000), "", "x")
  expect_identical(wire_decode(wire_encode(list(long = long))), list(long = long))
})

test_that("NA of every type drops the row", {
  data <- transform(simulate(), count = rpois(150, 5), flag = a > b, day = Sys.Date() + 1:150)
  data$level <- factor(data$kind == "red")
  names <- c("y", "count", "flag", "kind", "level", "day")
  for (row in seq_along(names)) data[row, names[row]] <- NA
  formula <- y ~ partial(a, b | count + flag + kind + level + day)
  result <- run(formula, data)
  expect_equal(result$nobs, 144)
  expect_same(result, run(formula, data[-(1:6), ]))
  expect_equal(run(Ozone ~ Temp + Wind, airquality)$nobs, 116)
})

test_that("levels come back in their own type", {
  data <- simulate()
  days <- round(40 * data$a)
  expected <- run(y ~ a + b, transform(data, a = days))
  for (a in list(as.Date("2020-01-01") + days, .POSIXct(3600 * days, "Asia/Tokyo"))) {
    data$a <- a
    result <- run(y ~ a + b, data)
    expect_same(result, expected)
    expect_identical(attributes(result$grid$a), attributes(a))
    expect_true(all(result$grid$a %in% a))
  }
  expect_type(run(y ~ I(a > median(a)) + b, data)$grid[[1]], "logical")
  data$a <- cut(days, 3, c("low", "mid", "high"), ordered_result = TRUE)
  expect_identical(levels(run(y ~ a + b, data)$grid$a), c("low", "mid", "high"))
})

test_that("factors, text and tibbles give one answer", {
  data <- simulate()
  expected <- run(y ~ a + kind, data)
  as_factor <- transform(data, kind = factor(kind, c("red", "unused", "blue", "green")))
  expect_same(run(y ~ a + kind, as_factor), expected)
  expect_same(run(y ~ a + factor(code), transform(data, code = nchar(kind) / 2)), expected)
  skip_if_not_installed("tibble")
  expect_same(run(y ~ a + kind, tibble::tibble(data, unused = as.list(1:150))), expected)
})

test_that("awkward names arrive intact", {
  data <- simulate()[c("y", "a", "b")]
  expected <- fit(y ~ a + b, data)$oob_rmse
  for (name in c("body mass", "0_a", "a:b", "gr\u00f6\u00dfe", "it's", "a`b", "C", "partial")) {
    names(data)[2] <- name
    expect_identical(names(run(y ~ ., data, method = "wald")$grid)[1], name)
    if (l10n_info()[["UTF-8"]]) {
      for (term in c(as.name(name), bquote(I(2 * .(as.name(name)))))) {
        expect_equal(fit(eval(bquote(y ~ .(term) + b)), data)$oob_rmse, expected)
      }
    }
  }
})
