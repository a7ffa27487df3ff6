#' Pool results over imputed data
#'
#' Combines the answers to one question from several imputed tables. Estimates follow Rubin's
#' rules, with Barnard and Rubin's degrees of freedom. Results that answer different questions are
#' refused. To pool curves, give them all the same `values`.
#'
#' mice's own `pool()` also takes models and contrasts, but no tests. It has one number of degrees
#' of freedom for all rows, and does not take logs of ratios.
#'
#' @param results A list of tests, screens, effects or contrasts, or what `with()` gives for mice's
#'   imputations. Models stand for their [forest_contrast()].
#' @return One result of the same kind. An estimate gains `df`, and `fmi`, the fraction of missing
#'   information.
#' @examplesIf rfinfer_available()
#' filled <- lapply(1:3, function(seed) {
#'   set.seed(seed)
#'   gaps <- is.na(airquality$Solar.R)
#'   airquality$Solar.R[gaps] <- sample(airquality$Solar.R[!gaps], sum(gaps))
#'   forest(Temp ~ Wind + Solar.R, airquality, seed = 1)
#' })
#' forest_pool(lapply(filled, forest_contrast, "Solar.R"))
#' @export
forest_pool <- function(results) {
  if (inherits(results, "mira")) results <- results$analyses
  if (!is.list(results) || is.data.frame(results) || inherits(results, "rfinfer")) {
    abort("option", "results is a ", class(results)[1], ". Pass a list, with one for each table.")
  }
  results <- lapply(unname(results), function(x) {
    if (inherits(x, "rfinfer_forest")) forest_contrast(x) else x
  })
  pooled <- build_object(ask_python("pool", list(), states = lapply(results, state_of_result)))
  if (inherits(pooled, "htest")) pooled$data.name <- results[[1]]$data.name
  pooled
}
