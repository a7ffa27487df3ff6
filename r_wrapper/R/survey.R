# Read a design from the survey package, which need not be loaded.

survey_classes <- c(
  svyrep.design = "a replicate-weight design", twophase = "a two-phase design",
  twophase2 = "a two-phase design", multiphase = "a multi-phase design",
  multiframe = "a multi-frame design", pps = "a pps design",
  DBIsvydesign = "a database-backed design", ODBCsvydesign = "a database-backed design",
  svyimputationList = "a multiply imputed design"
)

is_survey <- function(value) inherits(value, c("survey.design", names(survey_classes)))

checked_survey <- function(design) {
  kind <- survey_classes[intersect(class(design), names(survey_classes))]
  if (!length(kind) && !inherits(design, "survey.design2")) {
    abort("option", "design is a ", class(design)[1], ". Pass one from survey::svydesign().")
  }
  if (!length(kind)) {
    kind <- c(
      if (!is.null(design[["postStrata"]])) "a calibrated, raked or post-stratified design",
      if (isTRUE(design[["pps"]])) survey_classes[["pps"]]
    )
  }
  if (length(kind)) {
    abort(
      "option", "design is ", kind[1], ", which is not supported. Pass a plain ",
      "survey::svydesign() of a data frame, with its weights, first-stage clusters and strata."
    )
  }
  design
}

# As read_design(), with the survey's own columns added to the other `arguments`.
read_survey <- function(survey, arguments, data, rows) {
  for (name in c("weights", "groups", "strata", "frequencies")) {
    if (!is.null(c(arguments[[name]]$value, arguments[[name]]$parts))) {
      abort("option", "A design gives the weights, clusters and strata. Leave ", name, " out.")
    }
  }
  own <- survey_arguments(survey, data, rows)
  design <- read_design(replace(arguments, names(own), own), data)
  design$variables <- c(design$variables, survey_columns(survey))
  design
}

# The design's weights, groups and strata, as read_argument() would give them.
survey_arguments <- function(design, data, rows) {
  argument <- function(name, value, fallback, coded = function(x) match(x, x)) {
    if (length(name) != 1 || !name %in% names(data)) name <- fallback
    if (same_values(coded(data[[name]]), coded(value))) value <- data[[name]]
    list(code = as.name(name), value = value)
  }
  units <- design$cluster[[1]]
  list(
    weights = argument(names(design$allprob), unname(1 / design$prob), "(weights)", identity),
    groups = if (anyDuplicated(units)) argument(names(design$cluster)[1], units, "(clusters)"),
    strata = if (design$has.strata) {
      argument(names(design$strata)[1], domain_strata(design, rows), "(strata)")
    }
  )
}

# A subset hides the clusters that it empties, so the spread within their strata would be
# understated. Pooling those strata errs on the safe side.
domain_strata <- function(design, rows) {
  strata <- as.character(design$strata[[1]])
  present <- tapply(as.character(design$cluster[[1]])[rows], strata[rows], unique, simplify = FALSE)
  is_whole <- lengths(present)[strata] == design$fpc$sampsize[, 1]
  replace(strata, !is_whole %in% TRUE, utils::tail(make.unique(c(unique(strata), "pooled")), 1))
}

# The columns that describe the design, which a dot leaves out.
survey_columns <- function(design) {
  tables <- list(design$cluster, design$allprob, design$fpc$popsize)
  names <- unlist(lapply(c(tables, if (design$has.strata) list(design$strata)), colnames))
  variables_of(lapply(names, function(name) tryCatch(str2lang(name), error = function(e) NULL)))
}
