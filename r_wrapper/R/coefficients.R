#' Contrasts as coefficients
#'
#' A forest has no coefficients of its own. These are the numbers of [forest_contrast()]: for
#' each level its difference from the first, and for each number its average slope, on the
#' link's scale. There is no intercept, and an ordered factor is compared with its first level too.
#'
#' Each call on a model estimates them afresh. To do that once, call `forest_contrast(model)`
#' and pass its result. `modelsummary::modelsummary()`, `modelsummary::modelplot()` and
#' `mice::pool()` take either.
#'
#' @param object A model from [forest()], or a contrast.
#' @param parm Which coefficients, by name or position. The default is all of them.
#' @param level The confidence level. For a contrast, it must be the one that it was made with.
#' @param ... For a model, options of [forest_contrast()], such as `scale` and `assume`.
#' @param complete Accepted as for [lm()], and without effect.
#' @return `coef()` gives a vector, `confint()` a matrix of lower and upper limits, and `vcov()` the
#'   estimates' covariance. Names are as for [lm()]. For unordered classes, they start with the
#'   class and a colon. A model's `df.residual()` counts its independent rows or clusters, less its
#'   strata and, without clusters, its coefficients. A contrast's is the median of its rows' own.
#' @examplesIf rfinfer_available()
#' model <- forest(breaks ~ wool + tension, warpbreaks, family = poisson, seed = 1)
#' contrasts <- forest_contrast(model)
#' exp(cbind(ratio = coef(contrasts), confint(contrasts)))
#' @importFrom stats coef confint df.residual vcov
#' @export
coef.rfinfer_forest <- function(object, ..., complete = TRUE) {
  stats::coef(forest_contrast(object, ...))
}

#' @rdname coef.rfinfer_forest
#' @export
vcov.rfinfer_forest <- function(object, ..., complete = TRUE) {
  stats::vcov(forest_contrast(object, ...))
}

#' @rdname coef.rfinfer_forest
#' @export
confint.rfinfer_forest <- function(object, parm = NULL, level = 0.95, ...) {
  stats::confint(forest_contrast(object, ..., level = level), parm)
}

#' @rdname coef.rfinfer_forest
#' @export
coef.rfinfer_estimate <- function(object, ..., complete = TRUE) {
  refuse_unknown(dot_names(...), "coef", "object")
  numbers <- named_rows(object, "estimate")
  stats::setNames(numbers[, 1], rownames(numbers))
}

#' @rdname coef.rfinfer_forest
#' @export
confint.rfinfer_estimate <- function(object, parm = NULL, level = NULL, ...) {
  refuse_unknown(dot_names(...), "confint", names(formals(sys.function())))
  refuse_other_level(object, "level", level)
  limits <- named_rows(object, c("conf.low", "conf.high"))
  tails <- 50 * (1 + c(-1, 1) * field(object, "level"))
  colnames(limits) <- paste(format(tails, trim = TRUE, scientific = FALSE, digits = 3), "%")
  known <- if (is.character(parm)) rownames(limits) else c(-1, 1) %o% seq_len(nrow(limits))
  for (unknown in setdiff(parm, known)) {
    abort(
      "option", "parm = ", deparse1(unknown), " is not a coefficient. They are ",
      toString(rownames(limits), width = 200), "."
    )
  }
  if (is.null(parm)) limits else limits[parm, , drop = FALSE]
}

#' @rdname coef.rfinfer_forest
#' @export
vcov.rfinfer_estimate <- function(object, ..., complete = TRUE) {
  refuse_unknown(dot_names(...), "vcov", "object")
  covariance <- read_matrix(ask_python("vcov", list(), state = state_of_result(object)))
  dimnames(covariance) <- rep(list(row_names(object)), 2)
  covariance
}

#' @rdname coef.rfinfer_forest
#' @export
df.residual.rfinfer <- function(object, ...) {
  df <- field(object, "df.residual")
  if (is.null(df) && inherits(object, c("rfinfer_forest", "rfinfer_estimate"))) {
    df <- field(object, "nobs") - 1 # formats 1 to 3 kept no more
  }
  df
}

named_rows <- function(x, columns) {
  labels <- row_names(x)
  `rownames<-`(as.matrix(plain_table(x)[columns]), labels)
}

row_names <- function(x) {
  if (is_altered(x) || is.null(field(x, "row_names"))) {
    abort(
      "option", "This table has been changed, or was saved by an earlier release, so its rows ",
      "have no names. Read its columns estimate, conf.low and conf.high."
    )
  }
  field(x, "row_names")
}
