# Tidy tables, with broom's arguments. Their help page starts in methods.R.
# nolint start: object_name_linter.

#' @rdname rfinfer-methods
#' @export
tidy.rfinfer <- function(x, ...) as.data.frame(x)

#' @rdname rfinfer-methods
#' @export
tidy.rfinfer_forest <- function(x, ..., conf.int = TRUE, conf.level = 0.95, exponentiate = FALSE) {
  if (missing(conf.int) && missing(conf.level) && missing(exponentiate)) {
    return(as.data.frame(with_own_options(function(...) forest_significance(x, ...), ...)))
  }
  checked_flag("conf.int", conf.int)
  checked_flag("exponentiate", exponentiate)
  contrasts <- with_own_options(function(...) forest_contrast(x, ..., level = conf.level), ...)
  contrast_table(contrasts, conf.int, exponentiate, dot_names(...))
}

#' @rdname rfinfer-methods
#' @export
tidy.rfinfer_screen <- function(x, ..., groups = FALSE) with_groups(x, groups)

#' @rdname rfinfer-methods
#' @export
tidy.rfinfer_importance <- function(x, conf.int = TRUE, conf.level = NULL, ..., groups = FALSE) {
  refuse_other_level(x, "conf.level", conf.level)
  with_intervals(with_groups(x, groups), conf.int)
}

#' @rdname rfinfer-methods
#' @export
tidy.rfinfer_estimate <- function(x, conf.int = TRUE, conf.level = NULL, exponentiate = FALSE,
                                  ...) {
  warn_if_misspelt(dot_names(...), names(formals(sys.function())))
  refuse_other_level(x, "conf.level", conf.level)
  contrast_table(x, conf.int, exponentiate, dot_names(...))
}

#' @export
tidy.rfinfer_structure <- tidy.rfinfer_importance

#' @export
tidy.rfinfer_subgroups <- tidy.rfinfer_estimate
# nolint end

contrast_table <- function(x, has_intervals, exponentiate, other_arguments) {
  table <- plain_table(x)
  if (wants_coefficient_names(other_arguments)) table$term <- row_names(x)
  if (checked_flag("exponentiate", exponentiate)) {
    log_of_base <- log(base_of_logs(x))
    logs <- own_columns(table, c("estimate", "conf.low", "conf.high"))
    table[logs] <- exp(log_of_base * table[logs])
  }
  with_intervals(table, has_intervals)
}

# Calls `fun` with those of the dots, still unevaluated, that are options of a test or a contrast.
with_own_options <- function(fun, ...) {
  own <- c(
    names(formals(forest_contrast)), names(formals(forest_significance)), "at", overridable_options,
    setdiff(names(formals(forest_test)), names(formals(forest)))
  )
  others <- setdiff(dot_names(...), c(own, ""))
  warn_if_misspelt(others, c(own, names(formals(tidy.rfinfer_forest))))
  ignoring <- function(...) fun(...)
  formals(ignoring)[others] <- list(NULL)
  ignoring(...)
}

with_groups <- function(x, is_wanted) {
  table <- as.data.frame(x)
  groups <- if (checked_flag("groups", is_wanted)) field(x, "groups")
  if (!NROW(groups)) {
    return(table)
  }
  groups <- groups[!groups$term %in% table$term, ]
  for (name in setdiff(names(table), names(groups))) groups[[name]] <- rep(NA, nrow(groups))
  rbind(table, groups[names(table)], make.row.names = FALSE)
}

with_intervals <- function(table, is_wanted) {
  if (!checked_flag("conf.int", is_wanted)) {
    table[own_columns(table, c("conf.low", "conf.high"))] <- NULL
  }
  table
}

# Ours come last. Format 2 gave them the underscore if a feature had their name.
own_columns <- function(table, names) {
  unlist(lapply(names, function(name) utils::tail(which(sub("_+$", "", names(table)) == name), 1)))
}

kind_of <- function(x) c(field(x, "kind"), sub("rfinfer_", "", class(x)[1]))[1]

refuse_other_level <- function(x, name, level) {
  if (!is.null(level) && !isTRUE(all.equal(level, field(x, "level")))) {
    abort(
      "option", name, " = ", deparse1(level), ", but these intervals have level ",
      field(x, "level"), ". Pass level to forest_", kind_of(x), "()."
    )
  }
}

# The base of the logs of which these estimates are differences.
base_of_logs <- function(x) {
  scale <- if (is.null(field(x, "scale"))) "link" else field(x, "scale") # format 2 had no other
  is_contrast <- kind_of(x) %in% c("contrast", "subgroups")
  base <- if (is_contrast && scale != "ratio") {
    if (field(x, "family") == "gaussian") log_base(response_of(x)) else if (scale == "link") exp(1)
  }
  if (is.null(base)) {
    problem <- if (scale == "ratio") "a ratio already" else "not on a log scale of known base"
    if (!is_contrast) problem <- "no contrast"
    abort("option", "This ", kind_of(x), " is ", problem, ". Leave exponentiate out.")
  }
  base
}

# Formats 2 and 3 name it only in the summary.
response_of <- function(x) {
  lines <- strsplit(field(x, "summary")$text, "\n", fixed = TRUE)[[1]]
  c(field(x, "response"), sub("^Response: +", "", grep("^Response:", lines, value = TRUE)))[1]
}

log_base <- function(response) {
  code <- tryCatch(str2lang(response), error = function(e) NULL)
  switch(sub("^(np|numpy)[.]", "", called(code)),
    log2 = 2,
    log10 = 10,
    log = {
      base <- match.call(function(x, base) NULL, code)$base
      if (is.null(base)) exp(1) else if (is.numeric(base)) base
    }
  )
}
