data <- transform(simulate(), flag = as.numeric(b > 0.5), day = as.Date("2020-01-01") + 1:150)
data$site <- rep(letters[1:5], 30)
model <- fit(y ~ a + b + kind, data)
pairs <- forest_interactions(model)
shown <- list(
  surface = run(y ~ a + b | kind, data), lines = run(y ~ a + kind, data),
  bars = run(y ~ flag + kind, data), curve = forest_hypothesis(model, ~ significance(a)),
  verdicts = forest_significance(model), pairs = pairs,
  bands = forest_effect(fit(y ~ day + kind, data), day, by = kind),
  points = forest_contrast(model, kind), forest = forest_contrast(model),
  importance = forest_importance(model), ratios = forest_contrast(model, kind, scale = "ratio"),
  panels = forest_effect(fit(y ~ a + site, data), a, by = site)
)

test_that("base plots fit one column, honour their arguments and share a page", {
  for (x in shown) {
    page <- drawn(width = 6.8, {
      par(mfrow = c(1, 2))
      before <- par("mar", "mfrow", "oma", "cex", "lwd")
      expect_identical(plot(x), x)
      plot(x, main = "Mine", xlab = "Across", ylab = "Up", col = c("red", "red"), lwd = 2)
      expect_identical(par("mar", "mfrow", "oma", "cex", "lwd"), before)
    })
    expect_identical(page$pages, 1L)
    expect_true(all(c("Mine", "Across", "Up") %in% page$text) && page$has_pure_red)
  }
  expect_true("Mine" %in% drawn(plot(model, main = "Mine", features = "a"))$text)
  drawn(expect_error(plot(pairs, colour = "red"), "no option 'colour'"))
})

test_that("plots say what they show, and label every category", {
  text <- drawn(plot(shown$surface))$text
  expect_true(all(paste("kind =", unique(data$kind)) %in% text))
  expect_match(paste(text, collapse = " "), "left after the null.*Grey cells")
  expect_true(all(c(data$kind, "0", "1") %in% drawn(plot(shown$bars))$text))
  expect_length(figure_of(shown$curve)$groups$labels, 1)

  pairs$adj.p.value <- c(1, 0.003, 0)
  text <- drawn(plot(pairs))$text
  expect_true(all(c("0.003", "<1e-16") %in% text) && !"0.0" %in% text)
  shown$points$estimate <- 0
  drawn(expect_error(plot(shown$points), "has been changed"))
})

test_that("autoplot() draws the same numbers, and can be restyled", {
  skip_if_not_installed("ggplot2")
  for (x in shown) {
    restyled <- ggplot2::autoplot(x) + ggplot2::theme_bw() + ggplot2::labs(title = "Mine")
    expect_true("Mine" %in% expect_silent(drawn(print(restyled)))$text)
  }
  bars <- ggplot2::layer_data(ggplot2::autoplot(shown$points), 2)
  expect_equal(bars$ymin, shown$points$conf.low)
  ratios <- ggplot2::layer_data(ggplot2::autoplot(shown$ratios), 2)
  expect_equal(10^ratios$ymax, shown$ratios$conf.high)
  rows <- ggplot2::layer_data(ggplot2::autoplot(shown$forest), 2)
  expect_equal(rows$x[order(-rows$y)][3:4], shown$forest$conf.low[3:4])
})

test_that("many levels get panels, each with its own rows as a rug", {
  expect_true(all(paste("site =", letters[1:5]) %in% drawn(plot(shown$panels))$text))
  rug <- Find(function(mark) mark$shape == "rug", figure_of(shown$panels)$marks)$data
  expect_identical(sort(unique(rug$panel)), 1:5)
  expect_identical(data$site[match(rug$x, data$a)], letters[rug$panel])
})

test_that("ratios lie on a log axis, which an open interval does not stretch", {
  drawn({
    plot(shown$ratios)
    expect_true(par("ylog"))
    expect_error(plot(shown$ratios, ylim = c(0, 2)), "log axis")
  })
  axis <- ratio_axis("", c(0.5, 3, NA), c(0, Inf, NA))
  expect_true(all(is.finite(log(axis$limits))) && 1 %in% axis$ticks)
  for (width in 1 + 10^(-3:9)) expect_gte(length(ratio_ticks(c(1 / sqrt(width), width))), 3)
  expect_equal(within_axis(list(x = c(0, 2, Inf)), axis, "x")$x, append(axis$limits, 2, 1))
})

test_that("a departure shows its p-value, and noise stays faint", {
  noise <- shown$curve
  expect_match(drawn(plot(noise))$text, "\\(p [=<]", all = FALSE)
  noise$view$least_reach <- 50
  drawn({
    plot(noise)
    expect_gt(min(abs(par("usr")[3:4])), 50)
  })
  shown$surface$view$least_reach <- 50
  expect_identical(figure_of(shown$surface)$shading$limits, c(-50, 50))
})
