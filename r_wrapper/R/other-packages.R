# What modelsummary and mice ask of a model or a contrast.
# nolint start: object_name_linter, object_length_linter.

# modelsummary asks this before tidy(). Its default would read a contrast as posterior draws.
#' @exportS3Method parameters::model_parameters
model_parameters.rfinfer_forest <- function(model, ci = 0.95, ...) {
  level <- if (is.null(ci)) 0.95 else ci
  contrasts <- with_own_options(function(...) forest_contrast(model, ..., level = level), ...)
  model_parameters.rfinfer_estimate(contrasts, ci, ...)
}

#' @exportS3Method parameters::model_parameters
model_parameters.rfinfer_estimate <- function(model, ci = NULL, ..., exponentiate = FALSE) {
  table <- tidy.rfinfer_estimate(model, conf.level = ci, exponentiate = exponentiate)
  names <- c(
    estimate = "Coefficient", std.error = "SE", conf.low = "CI_low", conf.high = "CI_high",
    p.value = "p"
  )
  names <- names[names(names) %in% names(table)]
  numbers <- stats::setNames(table[names(names)], names)
  if (exponentiate) numbers$SE <- log(base_of_logs(model)) * numbers$SE * numbers$Coefficient
  cbind(Parameter = row_names(model), numbers, CI = field(model, "level"))
}

# The foot of modelsummary's table, which would otherwise be all of glance(), unrounded.
#' @exportS3Method performance::model_performance
model_performance.rfinfer <- function(model, ...) {
  scores <- c(R2 = field(model, "oob_r2"), unlist(field(model, "scores")))
  scores <- scores[!is.na(scores)]
  labels <- sprintf("Out-of-bag %s", chartr("_", " ", sub("^oob_", "", names(scores))))
  list2DF(c(nobs = stats::nobs(model), stats::setNames(as.list(sprintf("%.3f", scores)), labels)))
}

# nolint end

# These take `term` to name a row, while ours names the feature, which may have several rows.
wants_coefficient_names <- function(other_arguments) {
  callers <- vapply(sys.frames(), function(frame) environmentName(topenv(frame, NULL)), "")
  length(other_arguments) > 0 && any(c("mice", "modelsummary") %in% callers)
}
