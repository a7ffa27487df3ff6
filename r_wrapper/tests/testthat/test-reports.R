data <- transform(simulate(), flag = b > 0.5, y = y + 2 * (b > 0.5))
levels <- c("a|b", "*c*", "<d>")
data$kind <- factor(data$kind, labels = levels)
model <- fit(y ~ flag + kind, data)
contrasts <- forest_contrast(model)
screen <- forest_significance(model)
test <- forest_result(screen, "flag")

# What a chunk that prints `x` hands to pandoc, for a format that it is told of in these options.
knitted <- function(x, ...) {
  old <- knitr::opts_knit$get()
  on.exit(knitr::opts_knit$restore(old))
  knitr::opts_knit$set(...)
  knitr::knit(text = c("```{r, echo = FALSE}", "x", "```"), quiet = TRUE, envir = environment())
}

test_that("every result and summary knits as Python's table, in the format's own form", {
  skip_if_not_installed("knitr")
  for (x in list(model, contrasts, screen, test, forest_importance(model))) {
    forms <- lapply(summary(x), trimws)
    expect_match(knitted(x, rmarkdown.pandoc.to = "html"), forms$html, fixed = TRUE)
    expect_match(knitted(summary(x), rmarkdown.pandoc.to = "docx"), forms$markdown, fixed = TRUE)
    in_quarto <- knitted(x, rmarkdown.pandoc.to = "typst", quarto.version = 1)
    expect_match(in_quarto, forms$quarto, fixed = TRUE)
  }
  expect_lt(screen$p.value[1], 1e-10)
  expect_false(grepl("0.0000", knitted(screen), fixed = TRUE))
  expect_false(grepl("<d>", knitted(contrasts, rmarkdown.pandoc.to = "html"), fixed = TRUE))
  expect_match(knitted(replace(contrasts, "estimate", 123)), "123")
  test$summary <- test$summary[c("text", "html", "latex")] # as formats 1 to 3 have it
  expect_match(knitted(test, rmarkdown.pandoc.to = "docx"), "## Null hypothesis")
})

test_that("a phrase has its row's numbers", {
  row <- contrasts[3, ]
  phrase <- sprintf("%.3f (95%% CI %.3f to %.3f; p", row$estimate, row$conf.low, row$conf.high)
  expect_match(forest_inline(contrasts, "kind", "<d>", digits = 3), phrase, fixed = TRUE)
  expect_identical(forest_inline(model, "flag"), forest_inline(contrasts, TRUE))
  expect_identical(forest_inline(test), "p < 0.001")
  expect_identical(forest_inline(screen, "flag"), "adjusted p < 0.001")
  expect_error(forest_inline(contrasts, "kind"), "2 rows", class = "rfinfer_option_error")
  expect_error(forest_inline(test, digit = 2), "Did you mean digits")
  expect_error(forest_inline(head(contrasts, 1)), "not a result")
})

test_that("logical levels are R's", {
  expect_identical(contrasts$contrast[1], "TRUE - FALSE")
  flags <- fit(flag ~ a, data, family = binomial)
  for (x in list(contrasts, forest_effect(model, flag), flags, forest_contrast(flags, a))) {
    expect_match(summary(x)$text, "TRUE")
    expect_false(any(grepl("True|False", unlist(x[c("summary", if (is.data.frame(x)) "view")]))))
  }
})

test_that("tidiers ignore other packages' arguments, but not our own or a misspelling", {
  expect_silent(theirs <- tidy(model, conf.int = TRUE, vcov = NULL, shape = 1, effects = "fixed"))
  expect_identical(theirs, tidy(contrasts))
  expect_identical(tidy(model, features = flag, coef_rename = FALSE)$term, "flag")
  expect_identical(augment(model, effects = "fixed"), augment(model))
  expect_warning(tidy(contrasts, exponentate = TRUE), "Did you mean exponentiate")
  expect_warning(tidy(model, conf.int = TRUE, asume = "smooth"), "Did you mean assume")
  expect_error(tidy(model, conf.int = TRUE, adjust = "BH"), "no option 'adjust'")
  expect_error(forest_contrast(model, vcov = NULL), "no option 'vcov'")
})

test_that("modelsummary and modelplot name rows as coef() does", {
  skip_if_not_installed("modelsummary")
  table <- modelsummary::modelsummary(list(model, contrasts), "data.frame", fmt = 4)
  rows <- table[table$statistic == "estimate", ]
  expect_identical(rows$term, names(coef(contrasts)))
  expect_identical(rows[[4]], sprintf("%.4f", contrasts$estimate))
  expect_identical(table[1:7, 5], table[1:7, 4])
  expect_identical(table[[4]][table$part == "gof"], c("150", sprintf("%.3f", model$oob_r2)))
  old <- options(modelsummary_get = "broom")
  on.exit(options(old))
  expect_identical(modelsummary::get_estimates(model)$term, rows$term)
  options(old)
  drawn <- modelsummary::modelplot(contrasts, draw = FALSE)
  expect_equal(drawn$conf.low[match(names(coef(contrasts)), drawn$term)], contrasts$conf.low)
})
