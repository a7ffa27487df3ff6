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

test_that("a subset pools the strata that have lost clusters", {
  strata <- function(study) as.vector(table(study$columns[[study$options$strata]]))
  kept <- with(apistrat, stype == "E" | ell > 5)
  expected <- c(100L, sum(kept) - 100L)
  expect_identical(strata(sent(api00 ~ ell, subset(stratified, kept))), expected)
  expect_identical(strata(sent(api00 ~ ell, stratified, subset = kept)), expected)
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
