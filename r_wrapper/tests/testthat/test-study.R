data <- transform(simulate(), site = rep(1:50, 3), w = 1 + (1:150) %% 4, east = (1:150) %% 13)
data$north <- (1:150) %% 11
column_for <- function(study, option) unname(study$columns[study$options[[option]]])

test_that("design arguments are evaluated in the data, or name its columns", {
  name <- "w"
  outside <- data$w
  through_dots <- function(...) sent(y ~ a, data, ...)
  studies <- list(
    sent(y ~ a, data, weights = w), sent(y ~ a, data, weights = "w"),
    sent(y ~ a, data, weights = ~w), sent(y ~ a, data, weights = name),
    sent(y ~ a, data, weights = outside), sent(y ~ a, data, weights = data$w),
    through_dots(weights = w), do.call(sent, list(y ~ a, data, weights = data$w)),
    (function(half) sent(y ~ a, data, weights = 2 * half * w))(0.5)
  )
  for (study in studies) expect_identical(column_for(study, "weights"), list(data$w))
  b <- "site"
  expect_identical(sent(y ~ a, data, groups = b)$options$groups, "site")
  places <- list(
    sent(y ~ a, data, space = c(east, north)), sent(y ~ a, data, space = ~ east + north),
    sent(y ~ a, data, space = c("east", "north")), sent(y ~ a, data, space = cbind(east, north)),
    sent(y ~ a, data, space = data[c("east", "north")])
  )
  for (study in places) expect_identical(study$options$space, c("east", "north"))
  expect_error(sent(y ~ a, data, weights = ww), "weights = ww could not", class = "rfinfer_error")
  expect_error(sent(y ~ a, data, weights = ~ site + w), "must name one column")
})

test_that("design columns are no features, and an offset is applied to new rows", {
  few <- data[c("y", "a", "w", "site")]
  in_formula <- fit(y ~ . + offset(log(w)) + (1 + a | site), few)
  as_options <- fit(y ~ ., few, offset = log(w), groups = factor(site))
  expect_identical(c(in_formula$features, as_options$features), c("a", "a"))
  new <- data.frame(a = 0.5, w = c(1, 4))
  expect_equal(diff(predict(in_formula, new)), log(4))
  expect_equal(predict(as_options, new), predict(in_formula, new))
  expect_identical(formula(in_formula)[[3]], quote(a + offset(log(w)) + (1 + a | site)))
  outside <- data$w
  expect_error(predict(fit(y ~ a, data, offset = outside), data), "outside the data")
})

test_that("every spelling of clusters gives one test", {
  expected <- run(y ~ a + b, data, groups = site)
  expect_match(summary(expected)$text, "50 \\(site\\)")
  expect_same(run(y ~ a + b + (1 | site), data), expected)
  expect_same(run(y ~ a + cluster(site) + b, data), expected)
  skip_if_not_installed("bit64")
  data$id <- bit64::as.integer64("9007199254740992000") + data$site
  expect_same(run(y ~ a + b, data, groups = id), expected)
})

test_that("subset picks rows as lm() does", {
  data$a[1] <- NA
  study <- sent(y ~ log(a - 0.2), data, subset = a > 0.2, weights = data$w)
  expect_identical(study$rows, which(data$a > 0.2))
  expect_identical(column_for(study, "weights"), list(data$w[study$rows]))
  expect_identical(sent(y ~ a, data, subset = -(1:10))$rows, 11:150)
  expect_error(sent(y ~ a, data, subset = c(TRUE, FALSE)), "do not pick")
  expect_error(run(y ~ a + b, data, na.action = na.fail), "missing in 1 of 150")
  expect_error(sent(y ~ a, data, na.action = na.omit, missing = "keep"), "contradicts")
})

test_that("whatever is.na() calls missing is missing, also inside a transform", {
  skip_if_not_installed("haven")
  data$a <- haven::labelled_spss(replace(data$a, 1:3, 999), c(refused = 999), na_values = 999)
  table <- write_table(sent(y ~ a + as.numeric(a), data)$columns)
  gaps <- colSums(is.na(read_table(stats::setNames(table$columns, table$names))))
  expect_identical(gaps, c(a = 3, y = 0, "as.numeric(a)" = 3))
})

test_that("offsets and cbind() give glm's verdicts on R's own data", {
  skip_if_not_installed("MASS")
  claims <- forest_test(
    Claims ~ significance(Age | Group + District + offset(log(Holders))), MASS::Insurance,
    family = poisson, seed = 1
  )
  expect_lt(claims$p.value, 0.01)
  cancer <- drop1(forest(cbind(ncases, ncontrols) ~ ., esoph, seed = 1))
  expect_identical(cancer$term, c("agegp", "alcgp", "tobgp"))
  expect_true(all(cancer$p.value < 0.05))
})

test_that("a weighted contrast agrees with the survey package", {
  skip_if_not_installed("survey")
  set.seed(2)
  people <- data.frame(z = rnorm(4000))
  people$x <- rbinom(4000, 1, plogis(people$z))
  people$y <- people$x + people$z + rnorm(4000)
  people$chance <- 0.05 + 0.4 * plogis(2 * people$y * (2 * people$x - 1))
  drawn <- people[runif(4000) < people$chance, ]
  design <- survey::svydesign(~1, probs = ~chance, data = drawn)
  theirs <- coef(summary(survey::svyglm(y ~ x + z, design)))["x", ]
  ours <- forest_contrast(forest(y ~ x + z, drawn, weights = 1 / chance, seed = 1), x)
  expect_lt(abs(ours$estimate - theirs[[1]]), theirs[[2]])
  expect_lt(abs(log(ours$std.error / theirs[[2]])), log(1.3))
  expect_gt(coef(lm(y ~ x + z, drawn))[["x"]] - theirs[[1]], 3 * theirs[[2]])
})

test_that("options(na.action) is honoured, unless the call says otherwise", {
  data$a[1] <- NA
  old <- options(na.action = "na.fail")
  on.exit(options(old))
  expect_error(run(y ~ a + b, data), "missing in 1 of 150")
  expect_identical(sent(y ~ a, data, na.action = na.omit)$options$missing, "drop")
  expect_identical(sent(y ~ a, data, missing = "keep")$options$missing, "keep")
  options(na.action = na.exclude)
  expect_length(fitted(fit(y ~ a, data)), 150)
})

test_that("lapply() over formulas raises no stray warning", {
  expect_silent(lapply(c(y ~ a, y ~ b), forest, data = data, weights = w, groups = site))
  models <- expect_silent(lapply(c(y ~ a, y ~ b), forest, data = data))
  expect_identical(update(models[[2]], seed = 1)$features, "b")
})

test_that("two clusterings are written in any of R's ways", {
  studies <- list(
    sent(y ~ a, data, groups = c(site, east)), sent(y ~ a, data, groups = ~ site + east),
    sent(y ~ a, data, groups = c("site", "east")), sent(y ~ a, data, groups = data[c(5, 7)])
  )
  for (study in studies) expect_identical(study$options$groups, c("site", "east"))
  expect_error(sent(y ~ a, data, groups = c(site, east, north)), "one column or two")
})

test_that("without data, the variables are found as lm() finds them", {
  power <- 2
  inside <- with(data, sent(y ~ I(a^power) + kind, groups = c(site, east), weights = "w"))
  outside <- sent(y ~ I(a^power) + kind, data, groups = c(site, east), weights = "w")
  expect_mapequal(inside$columns, outside$columns)
  expect_identical(with(data, sent(y ~ a, subset = b > 0.5))$rows, which(data$b > 0.5))
  expect_error(with(data, sent(y ~ .)), "has a dot")
  expect_error(sent(nothing ~ nowhere), "Pass data")
})

test_that("fixed() gives lm's slope with an intercept for each unit", {
  level <- rnorm(50, sd = 3)[data$site]
  panel <- data.frame(site = data$site, x = level + rnorm(150))
  panel$y <- level - panel$x + rnorm(150, sd = 0.3)
  theirs <- coef(summary(lm(y ~ x + factor(site), panel)))["x", ]
  model <- fit(y ~ . + fixed(site), panel)
  expect_identical(model$features, "x")
  expect_lt(abs(coef(model) - theirs[[1]]), theirs[[2]])
  expect_identical(df.residual(model), 49)
  coded <- fit(y ~ scale(x) + fixed(factor(site)), panel)
  expect_lt(abs(coef(forest_contrast(coded, x)) - theirs[[1]]), theirs[[2]])
  expect_gt(cor(predict(coded, panel), panel$y), 0.8)
  expect_error(predict(model, data.frame(x = 0, site = 51)), "51", class = "rfinfer_data_error")
})
