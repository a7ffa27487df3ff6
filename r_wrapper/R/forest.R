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
#' * `y ~ linear(a) + (b + c)`: `a` adds a straight line. `linear(log(a))` and
#'   `linear(a | .)` work too.
#' * `Surv(time, event) ~ proportional(a | b)`: the effect of `a` on the hazard does not
#'   change with time.
#'
#' The formula of `forest()` only lists the features, as in `y ~ .`.
#'
#' Either may add `offset(log(years))`, cluster rows with `(1 | g)` or `cluster(g)`, or
#' cross two clusterings with `(1 | firm) + (1 | year)`. `fixed(unit)` gives each level a free
#' intercept, which is no feature.
#'
#' A `cbind(successes, failures)` response implies `binomial`. A survival response is
#' `Surv(time, event)`, `Surv(start, stop, event)` or a column of such objects, and
#' `strata(g)` gives each level its own baseline hazard. The survival package is not
#' needed. Left-censored, interval-censored and multi-state responses are refused.
#'
#' `groups`, `weights`, `offset`, `frequencies`, `strata`, `time`, `space` and `subset`
#' are evaluated in the data, as in [lm()]. All but `subset` may also be a column's name as
#' a string, or a one-sided formula, and the columns that they use are left out of `.`.
#'
#' [update()] on a formula drops its parentheses, and so changes the null. Write the
#' new formula out.
#'
#' Errors have class `rfinfer_error`, and warnings `rfinfer_warning`.
#'
#' @param formula A formula. Transforms are evaluated in R.
#' @param data A data frame, a tibble, a [table] of counts, or a survey design. If it is left
#'   out, the variables come from the formula's environment, as in `with(imputed, forest(y ~ a))`.
#' @param ... Must be empty, so that every option is named in full.
#' @param method `"calibrated"`, or Mentch and Hooker's `"wald"` and `"projection"` as published.
#'   In simulations the first holds its level, except where the other features predict both the
#'   tested one and the response in finer detail than its adjustment can follow. The other two
#'   reject far too often with correlated features.
#' @param grid Levels per factor, or a named list of each feature's values.
#' @param grid_weights `"uniform"`, `"density"`, or a weight per grid point.
#' @param subsample,n_trees Rows per tree, and the number of trees.
#' @param max_features Features per split: a count, a share below 1, `"sqrt"` or
#'   `"log2"`.
#' @param min_samples_split,min_samples_leaf,max_depth When trees stop splitting.
#' @param n_anchors,n_per_anchor The structure of the paper's ensemble.
#' @param n_projections,projection_dim,cutoff The number and dimension of the
#'   projections, and their cut-off: `"bates"` or `"simulated"`.
#' @param family The scale on which additivity is meant: `gaussian`, `binomial` or
#'   `poisson`, as a function, a call or a string; `Gamma(link = "log")` or `"gamma"`;
#'   `"multinomial"`; or `"ordinal"`, for an ordered factor or numbers. Leave it out for
#'   a `Surv()` response.
#' @param groups Labels of clusters of dependent rows, or two crossed sets of them, as in
#'   `c(firm, year)`.
#' @param weights Sampling or precision weights. Their scale does not matter, and a
#'   zero drops the row.
#' @param offset A known term on the link scale.
#' @param frequencies How many independent rows each row stands for.
#' @param strata A survey's sampling strata. For baseline hazards, put `strata(g)` in the formula.
#' @param design A `survey::svydesign()`, in place of `data`, `weights`, `groups` and `strata`.
#'   Its first-stage clusters count as drawn with replacement, so a finite population
#'   correction is ignored. In a subset, each stratum keeps its sampled size. Any
#'   `options(survey.lonely.psu)` but `"fail"` acts as `"adjust"`. Replicate-weight, two-phase,
#'   calibrated, pps and database designs are refused.
#' @param time Times, if rows near in time are dependent. With `groups`, each group
#'   is its own series.
#' @param space Two coordinates, as in `c(east, north)`, if rows near in space are
#'   dependent. Columns named like longitude and latitude are read as degrees.
#' @param reach How far that dependence extends: a number in the columns' units, a
#'   [difftime], or text such as `"30 days"`. By default the data decide.
#' @param assume `"smooth"`, if the other features act smoothly. That can separate features
#'   which the strict default cannot.
#' @param subset The rows to use.
#' @param missing `"drop"`, `"raise"`, or `"keep"`, with which being missing is one
#'   more value of a conditioning feature.
#' @param na.action `na.omit`, `na.exclude` or `na.fail`, in place of `missing`. If
#'   neither is given, `getOption("na.action")` decides.
#' @param seed A whole number. If omitted, it is drawn from R's generator, so
#'   [set.seed()] governs it.
#' @param n_jobs The number of workers. It never changes the answer.
#' @param progress Whether to show a progress bar. By default, long work has one in an
#'   interactive session.
#' @return `forest_test()` gives an `rfinfer_test`, which is also an `htest`. It has
#'   `statistic`, `parameter`, `p.value`, `estimate` (the effect size),
#'   `critical_value` (at 0.05), `nobs`, `seed`, `warnings`, `grid` and, for up to
#'   1,000 grid points, `design` (the matrices `Z`, `W` and `D`). It also has:
#'
#'   * `verdict`: at 0.05, `"rejected"`, `"not rejected"` or `"inseparable"`. The last means
#'     that other features imitate so much of what is tested that an effect of ordinary size
#'     would be missed. It is not evidence that there is none.
#'   * `redundancy`: the share, from 0 to 1, that the null can imitate.
#'   * `entangled`: the features that do most of that imitating, most first.
#'
#'   `forest()` gives an `rfinfer_forest`. Both survive [saveRDS()].
#' @examplesIf rfinfer_available()
#' result <- forest_test(Ozone ~ Temp + Wind, airquality, seed = 1)
#' result
#' summary(result)
#' plot(result)
#'
#' forest_test(cbind(ncases, ncontrols) ~ significance(alcgp | agegp + tobgp), esoph, seed = 1)
#' forest_test(weight ~ Time + Diet, ChickWeight, groups = Chick, subset = Time > 0, seed = 1)
#' @export
forest_test <- function(formula, data, ..., method = "calibrated", grid = NULL,
                        grid_weights = NULL, subsample = NULL, n_trees = NULL,
                        max_features = NULL, min_samples_split = NULL, min_samples_leaf = NULL,
                        max_depth = NULL, n_anchors = NULL, n_per_anchor = NULL,
                        n_projections = NULL, projection_dim = NULL, cutoff = NULL,
                        family = "gaussian", groups = NULL, weights = NULL, offset = NULL,
                        frequencies = NULL, strata = NULL, design = NULL, time = NULL,
                        space = NULL, reach = NULL, assume = NULL, subset = NULL, missing = "drop",
                        na.action = NULL, # nolint: object_name_linter.
                        seed = NULL, n_jobs = NULL, progress = NULL) {
  refuse_unknown(dot_names(...), "forest_test", names(formals(sys.function())))
  study <- read_study(environment(), sys.function(), sys.call(), parent.frame())
  result <- build_object(ask_about(study, "forest_test"))
  # Transforms travelled as quoted column names.
  for (name in names(study$translated$calls)) {
    for (quoted in c(quote_name(name), paste0("Q('", name, "')"))) {
      result$data.name <- gsub(quoted, name, result$data.name, fixed = TRUE)
    }
  }
  result
}

#' @rdname forest_test
#' @export
forest <- function(formula, data, ..., subsample = NULL, n_trees = NULL, max_features = NULL,
                   min_samples_split = NULL, min_samples_leaf = NULL, max_depth = NULL,
                   n_anchors = NULL, n_per_anchor = NULL, family = "gaussian", groups = NULL,
                   weights = NULL, offset = NULL, frequencies = NULL, strata = NULL,
                   design = NULL, time = NULL, space = NULL, reach = NULL, assume = NULL,
                   subset = NULL, missing = "drop",
                   na.action = NULL, # nolint: object_name_linter.
                   seed = NULL, n_jobs = NULL, progress = NULL) {
  refuse_unknown(dot_names(...), "forest", names(formals(sys.function())))
  study <- read_study(environment(), sys.function(), sys.call(), parent.frame())
  value <- ask_about(study, "forest")
  model <- build_object(value[names(value) != "is_used"])
  model$call <- repeatable_call(match.call(), environment())
  model$transforms <- study$transforms
  model$formula <- expanded_formula(study, model$features)
  model$time_unit <- study$time_unit
  is_used <- value$is_used[seq_along(study$rows)]
  model$recipe <- remember_recipe(study, is_used)
  remembered <- c(remember_response(study), remember_rows(study, is_used, model$features))
  model[names(remembered)] <- remembered
  model
}

ask_about <- function(study, action) {
  sent <- with_fillers(study$columns, study$options, study$sampled)
  data <- write_table(sent$columns, study$categorical)
  ask_python(action, sent$options, formula = study$formula, data = data)
}
