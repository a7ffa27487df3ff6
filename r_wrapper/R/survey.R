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
read_survey <- function(survey, arguments, data) {
  for (name in c("weights", "groups", "strata", "frequencies")) {
    if (!is.null(c(arguments[[name]]$value, arguments[[name]]$parts))) {
      abort("option", "A design gives the weights, clusters and strata. Leave ", name, " out.")
    }
  }
  own <- survey_arguments(survey, data)
  design <- read_design(replace(arguments, names(own), own), data)
  design$variables <- c(design$variables, survey_columns(survey, data))
  design
}

# The design's weights, groups and strata, as read_argument() would give them.
survey_arguments <- function(design, data) {
  argument <- function(name, value, fallback, coded = label_codes) {
    if (length(name) != 1 || !name %in% names(data)) name <- fallback
    if (same_values(coded(data[[name]]), coded(value))) value <- data[[name]]
    list(code = as.name(name), value = value)
  }
  first_name <- function(table) intersect(names(table)[1], given_names(table, data))
  units <- design$cluster[[1]]
  list(
    weights = argument(
      given_names(design$allprob, data), unname(1 / design$prob), "(weights)", identity
    ),
    groups = if (anyDuplicated(units)) argument(first_name(design$cluster), units, "(clusters)"),
    strata = if (design$has.strata) {
      argument(first_name(design$strata), design$strata[[1]], "(strata)")
    }
  )
}

label_codes <- function(x) match(x, x)

# The names in one of a design's tables, less those that it made up, such as V2 for a second stage.
given_names <- function(table, data) {
  is_given <- function(name) {
    !grepl("^V[0-9]+$", name) || identical(label_codes(data[[name]]), label_codes(table[, name]))
  }
  Filter(is_given, colnames(table))
}

# The columns that describe the design, which a dot leaves out.
survey_columns <- function(design, data) {
  tables <- list(design$cluster, design$allprob, design$fpc$popsize)
  names <- unlist(lapply(c(tables, if (design$has.strata) list(design$strata)), given_names, data))
  variables_of(lapply(names, function(name) tryCatch(str2lang(name), error = function(e) NULL)))
}

# As sampled_sizes(), for these `rows`. A lone cluster beside an empty one is measured from the
# overall mean, which is survey's "adjust".
survey_sizes <- function(design, rows) {
  if (!design$has.strata) {
    return(NULL)
  }
  sizes <- unname(design$fpc$sampsize[rows, 1])
  if (any(sizes == 1) && identical(getOption("survey.lonely.psu", "fail"), "fail")) {
    lonely <- unique(design$strata[[1]][rows][sizes == 1])
    abort(
      "data", "Only one cluster was sampled in stratum ", toString(lonely, width = 80), ", so its ",
      "variance cannot be estimated. Merge it with a similar stratum, or set ",
      "options(survey.lonely.psu = \"adjust\")."
    )
  }
  pmax(sizes, 2)
}
