test_that("set.seed() governs an omitted seed, and a given one leaves the stream alone", {
  data <- simulate()
  results <- lapply(c(5, 5, 6), function(seed) {
    set.seed(seed)
    forest_test(y ~ a + b, data)
  })
  expect_identical(results[[1]], results[[2]])
  expect_false(results[[1]]$statistic == results[[3]]$statistic)
  before <- .Random.seed
  expect_identical(forest_test(y ~ a + b, data, seed = results[[1]]$seed), results[[1]])
  expect_identical(.Random.seed, before)
})

test_that("families work as strings, functions and calls", {
  data <- transform(simulate(), y = y > 1.4)
  expected <- run(y ~ a + b, data, family = "binomial")
  for (family in list(binomial, binomial(), quasibinomial)) {
    expect_same(run(y ~ a + b, data, family = family), expected)
  }
  expect_match(summary(expected)$text, "logit")
  expect_error(run(y ~ a + b, data, family = binomial("probit")), "probit", class = "rfinfer_error")
})

test_that("grids, weights and groups arrive as meant", {
  data <- transform(simulate(), site = rep(1:50, 3))
  weights <- matrix(1:6, 2)
  grid <- list(a = c(0.3, 0.7), b = c(0.2, 0.5, 0.8), kind = "red")
  result <- run(y ~ a + b | kind, data, method = "wald", grid = grid, grid_weights = weights)
  expect_equal(result$grid$weight[result$grid$a == 0.3], weights[1, ])
  expect_equal(diag(result$design$W), result$grid$weight)
  expect_equal(result$design$D %*% result$design$Z, matrix(0, 6, 5))
  expect_same(run(y ~ a + b, data, groups = ~site), run(y ~ a + b, data, groups = "site"))
  expect_match(summary(run(y ~ a + b, data, max_features = 1))$text, "max\\s+features\\s+1")
})

test_that("bad options are explained", {
  data <- simulate()
  expect_error(run(y ~ a + b, data, subsample = 2.5), "=2.5", class = "rfinfer_option_error")
  expect_error(forest_test(y ~ a + b, data, n_trees = NA), "n_trees=")
  expect_error(forest_test(y ~ a + b, data, ntrees = 50), "Did you mean n_trees")
  expect_error(run(y ~ a + b, data, progress = "yes"), "TRUE, FALSE or NULL")
  expect_error(run(y ~ a + b, data, groups = 1:3), "must name one column")
  expect_error(run(y ~ a + b, data, mtry = 2), "called max_features")
  expect_error(forest(y ~ a, data, num.trees = 9), "called n_trees")
  expect_error(run(y ~ a + b, data, cluster = kind), "called groups")
  expect_error(install_rfinfer("rfinfer-from-pypi"), "neither an existing path nor a git URL")
})

test_that("the gamma family needs its log link, and the new families need no quotes", {
  expect_identical(family_name(Gamma(link = "log")), "gamma")
  for (family in list(Gamma, Gamma(), "Gamma", Gamma("identity"))) {
    expect_error(family_name(family), "not allowed.*Gamma\\(link = \"log\"\\)")
  }
  expect_identical(sent(y ~ a, simulate(), family = ordinal)$options$family, "ordinal")
  expect_identical(sent(y ~ a, simulate(), family = gamma)$options$family, "gamma")
})
