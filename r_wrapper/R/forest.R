#' Test a hypothesis about the structure of a regression function
#'
#' `forest_test()` tests one null hypothesis, written as a formula. `forest()`
#' fits a model once, for [forest_hypothesis()], the screens and [predict()].
#'
#' The formula of `forest_test()` states the null:
#'
#' * `y ~ a + b + c`: the effects are additive.
#' * `y ~ (a + b) + (c + d)`: the two groups are additive. Unlike in [lm()],
#'   parentheses make one component.
#' * `y ~ partial(a, b | c + d)`: `a` and `b` do not interact, given `c` and `d`.
#' * `y ~ significance(a | b + c)`: `a` adds nothing, given `b` and `c`.
#' * `y ~ (a + b + c)^2`: there is no three-way interaction.
#'
#' The formula of `forest()` only lists the features, as in `y ~ .`.
#'
#' Errors have class `rfinfer_error`, and warnings `rfinfer_warning`.
#'
#' @param formula A formula. Transforms are evaluated in R.
#' @param data A data frame or tibble.
#' @param ... Must be empty, so that every option is named in full.
#' @param method `"calibrated"`, which holds its level, or Mentch and Hooker's
#'   `"wald"` and `"projection"` as published.
#' @param grid Levels per factor, or a named list of each feature's values.
#' @param grid_weights `"uniform"`, `"density"`, or a weight per grid point.
#' @param subsample,n_trees Rows per tree, and the number of trees.
#' @param max_features Features per split: a count, a share below 1, `"sqrt"` or
#'   `"log2"`.
#' @param min_samples_split,min_samples_leaf,max_depth When trees stop splitting.
#' @param n_anchors,n_per_anchor The structure of the paper's ensemble.
#' @param n_projections,projection_dim,cutoff The number and dimension of the
#'   projections, and their cut-off: `"bates"` or `"simulated"`.
#' @param family `gaussian`, `binomial` or `poisson`, as a function, a call or a
#'   string: the scale on which additivity is meant.
#' @param groups The column that identifies clusters of dependent rows, as a
#'   string or a one-sided formula.
#' @param missing `"drop"` or `"raise"`.
#' @param seed A whole number. If omitted, it is drawn from R's generator, so
#'   [set.seed()] governs it.
#' @param n_jobs The number of workers. It never changes the answer.
#' @param progress Whether to show a progress bar.
#' @return `forest_test()` gives an `rfinfer_test`, which is also an `htest`. It has
#'   `statistic`, `parameter`, `p.value`, `estimate` (the effect size),
#'   `critical_value` (at 0.05), `nobs`, `seed`, `warnings`, `grid` and, for up to
#'   1,000 grid points, `design` (the matrices `Z`, `W` and `D`).
#'   `forest()` gives an `rfinfer_forest`. Both survive [saveRDS()].
#' @examplesIf rfinfer_available()
#' result <- forest_test(Ozone ~ Temp + Wind, airquality, seed = 1)
#' result
#' summary(result)
#' plot(result)
#' @export
forest_test <- function(formula, data, ..., method = "calibrated", grid = NULL,
                        grid_weights = NULL, subsample = NULL, n_trees = NULL,
                        max_features = NULL, min_samples_split = NULL, min_samples_leaf = NULL,
                        max_depth = NULL, n_anchors = NULL, n_per_anchor = NULL,
                        n_projections = NULL, projection_dim = NULL, cutoff = NULL,
                        family = "gaussian", groups = NULL, missing = "drop", seed = NULL,
                        n_jobs = NULL, progress = NULL) {
  options <- mget(setdiff(names(formals(sys.function())), c("formula", "data", "...")))
  fit("forest_test", checked_formula(formula, parent.frame()), data, options, list(...))
}

#' @rdname forest_test
#' @export
forest <- function(formula, data, ..., subsample = NULL, n_trees = NULL, max_features = NULL,
                   min_samples_split = NULL, min_samples_leaf = NULL, max_depth = NULL,
                   n_anchors = NULL, n_per_anchor = NULL, family = "gaussian", groups = NULL,
                   missing = "drop", seed = NULL, n_jobs = NULL, progress = NULL) {
  options <- mget(setdiff(names(formals(sys.function())), c("formula", "data", "...")))
  fit("forest", checked_formula(formula, parent.frame()), data, options, list(...))
}

fit <- function(action, formula, data, options, unknown) {
  refuse_unknown(unknown, action, names(options))
  options$groups <- groups_name(options$groups)
  if (is.null(options$seed)) options$seed <- sample.int(.Machine$integer.max, 1)
  prepared <- prepare_inputs(formula, data, options$groups)
  value <- ask_python(action, options, formula = prepared$formula, data = prepared$data)
  object <- build_object(value)
  if (action == "forest") {
    object$transforms <- prepared$transforms
  } else {
    # Transforms travelled as quoted column names.
    for (name in setdiff(prepared$data$names, names(data))) {
      object$data.name <- gsub(quote_name(name), name, object$data.name, fixed = TRUE)
    }
  }
  object
}

refuse_unknown <- function(unknown, action, known) {
  if (length(unknown)) {
    name <- c(names(unknown), "")[1]
    nearest <- known[which.min(utils::adist(name, known))]
    hint <- if (nzchar(name)) paste0("Did you mean ", nearest, "?") else "Name every option."
    abort("option", action, "() has no option '", name, "'. ", hint)
  }
}
