data <- transform(simulate(), flag = as.numeric(b > 0.5), day = as.Date("2020-01-01") + 1:150)
model <- fit(y ~ a + b + kind, data)
pairs <- forest_interactions(model)
shown <- list(
  surface = run(y ~ a + b | kind, data), lines = run(y ~ a + kind, data),
  bars = run(y ~ flag + kind, data), curve = forest_hypothesis(model, ~ significance(a)),
  ranked = forest_significance(model), pairs = pairs,
  bands = forest_effect(fit(y ~ day + kind, data), day, by = kind),
  points = forest_contrast(model, kind)
)

# The pages of a PDF, and the text and colours on them.
drawn <- function(code, width = 3.4) {
  path <- tempfile()
  grDevices::pdf(path, width, 3.4, compress = FALSE, useKerning = FALSE)
  tryCatch(code, finally = grDevices::dev.off())
  lines <- readLines(path, encoding = "latin1")
  list(
    pages = sum(grepl("/Type /Page ", lines)),
    text = sub("^.*? Tm \\((.*)\\) Tj$", "\\1", grep(" Tj$", lines, value = TRUE)),
    has_pure_red = any(grepl("^1.000 0.000 0.000 (scn|SCN)", lines))
  )
}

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
})
