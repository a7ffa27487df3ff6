skip_if_not_installed("survey")
utils::data(api, package = "survey", envir = environment())
stratified <- survey::svydesign(~1, strata = ~stype, weights = ~pw, fpc = ~fpc, data = apistrat)
clustered <- survey::svydesign(~ dnum + snum, fpc = ~ fpc1 + fpc2, data = apiclus2)
design_options <- function(study) study$options[intersect(design_arguments, names(study$options))]

test_that("a design gives the data, weights, first-stage clusters and strata", {
  study <- sent(api00 ~ ell, design = stratified)
  expect_identical(design_options(study), list(weights = "pw", strata = "stype"))
  study <- sent(api00 ~ ell, clustered)
  expect_identical(study$options$groups, "dnum")
  expect_equal(study$columns[[study$options$weights]], unname(weights(clustered)))
  few <- stratified[, c("api00", "ell", "stype", "pw", "fpc")]
  expect_setequal(names(sent(api00 ~ ., few)$columns), c("api00", "ell", "stype", "pw"))
  expect_error(sent(api00 ~ ell, stratified, weights = pw), "Leave weights out")
  expect_error(sent(api00 ~ ell, apistrat, design = stratified), "Leave data out")
})

test_that("a feature named as survey names its second stage stays in the dot", {
  schools <- transform(apiclus2[c("api00", "dnum", "snum", "fpc1", "fpc2")], V2 = apiclus2$ell)
  schools$V1 <- apiclus2$meals
  schools$half <- schools$dnum %% 2
  designs <- list(
    survey::svydesign(~ dnum + snum, strata = ~half, fpc = ~ fpc1 + fpc2, data = schools),
    survey::svydesign(~ dnum + snum, strata = schools$half, fpc = ~ fpc1 + fpc2, data = schools)
  )
  for (design in designs) {
    study <- sent(api00 ~ ., design)
    features <- setdiff(names(study$columns), c("half", unlist(design_options(study))))
    expect_identical(features, c("api00", "V2", "V1"))
  }
})

# Where the slope differs between strata, their shares of a subset are a large part of its error.
set.seed(1)
people <- data.frame(s = rep(c("u", "v"), each = 400), x = rbinom(800, 1, 0.5), w = 1)
people$y <- ifelse(people$s == "u", 3, 0) * (people$x - 0.5) + rnorm(800, sd = 0.3)
people$keep <- people$s == "v" | runif(800) < 0.3
people$psu <- paste0("p", rep(1:100, each = 8))

expect_svyglms_error <- function(model, design) {
  theirs <- coef(summary(survey::svyglm(y ~ x, design)))["x", "Std. Error"]
  testthat::expect_equal(forest_contrast(model, "x")$std.error / theirs, 1, tolerance = 0.06)
}

test_that("a stratum keeps its sampled size, however its rows are lost", {
  whole <- survey::svydesign(~1, strata = ~s, weights = ~w, data = people)
  domain <- subset(whole, keep)
  model <- fit(y ~ x, domain)
  expect_length(fitted(model), sum(people$keep))
  expect_svyglms_error(model, domain)
  expect_svyglms_error(fit(y ~ x, whole, subset = keep), domain)
  expect_svyglms_error(fit(y ~ x, people, strata = s, subset = keep), domain)
  expect_svyglms_error(fit(y ~ exp(x), domain), domain)
  gappy <- update(whole, y = ifelse(keep, y, NA))
  expect_svyglms_error(fit(y ~ x, gappy[people$keep, , drop = FALSE], na.action = na.fail), domain)
  expect_svyglms_error(fit(y ~ exp(x), gappy), domain)
})

test_that("a subset may empty clusters, and all but one of a stratum's", {
  people$keep <- people$s == "v" | people$psu %in% paste0("p", 1:12)
  people$s[1:32] <- rep(c("t", "u", "t", "u"), each = 8)
  people$keep[1:8] <- FALSE
  for (labels in list(people$psu, factor(people$psu), rep(1:100, each = 8))) {
    people$psu <- labels
    domain <- subset(survey::svydesign(~psu, strata = ~s, weights = ~w, data = people), keep)
    expect_svyglms_error(fit(y ~ x, domain), domain)
  }
  expect_svyglms_error(fit(y ~ x + (1 | psu), people, strata = s, subset = keep), domain)
})

test_that("rows that stand for several keep their stratum's size too", {
  table <- data.frame(s = c("u", "u", "v", "v"), n = c(5, 7, 2, 3), x = 1:4)
  study <- sent(x ~ s, table, strata = s, frequencies = n, subset = -2)
  filled <- with_fillers(study$columns, study$options, study$sampled)
  expect_identical(filled$columns[c("s", "n")], as.list(table[c(1, 3, 4, 2), c("s", "n")]))
  expect_identical(filled$columns[[filled$options$weights]], c(1, 1, 1, 0))
})

test_that("a stratum of one cluster follows options(survey.lonely.psu)", {
  people$s[1:96] <- people$psu[1:96]
  design <- survey::svydesign(~psu, strata = ~s, weights = ~w, data = people)
  expect_error(sent(y ~ x, design), "Only one cluster.*survey.lonely.psu")
  old <- options(survey.lonely.psu = "adjust")
  on.exit(options(old))
  expect_svyglms_error(fit(y ~ x, design), design)
})

test_that("other kinds of design are refused by name", {
  totals <- data.frame(stype = c("E", "H", "M"), Freq = c(4421, 755, 1018))
  schools <- transform(apistrat, p = 1 / pw)
  designs <- list(
    "replicate-weight" = survey::as.svrepdesign(stratified),
    "post-stratified" = survey::postStratify(stratified, ~stype, totals),
    calibrated = survey::calibrate(stratified, ~stype, c(6194, 755, 1018)),
    "two-phase" = survey::twophase(list(~1, ~1), subset = ~ I(ell > 5), data = schools),
    pps = survey::svydesign(~1, fpc = ~p, data = schools, pps = "brewer"),
    pps = survey::svydesign(~1, fpc = ~p, data = schools, pps = survey::HR()),
    database = structure(stratified, class = c("DBIsvydesign", class(stratified))),
    "data.frame" = schools
  )
  for (place in seq_along(designs)) {
    expect_error(sent(api00 ~ ell, design = designs[[place]]), names(designs)[place])
  }
})

test_that("a design's slope and standard error agree with svyglm's", {
  ours <- forest_contrast(fit(api00 ~ meals + yr.rnd, stratified), meals)
  theirs <- coef(summary(survey::svyglm(api00 ~ meals + yr.rnd, stratified)))["meals", ]
  expect_lt(abs(ours$estimate - theirs[[1]]), theirs[[2]])
  expect_lt(abs(log(ours$std.error / theirs[[2]])), log(1.3))
})
