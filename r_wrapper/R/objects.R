# Build S3 objects from Python's replies. They hold only plain R data.

format_version <- 4L

# A result is its payload's fields, among which are further `tables` and `results`. One that has a
# `table` is a data frame, and any other a list.
build_object <- function(value) {
  own <- setdiff(names(value), c("type", "table", "n_labels", "tables", "results"))
  fields <- c(
    if (value$type == "test") test_fields(value[own]) else value[own],
    lapply(value[["tables"]], function(table) with_broom_names(read_table(table), 1)),
    lapply(value[["results"]], build_object),
    format_version = format_version
  )
  class <- paste0("rfinfer_", value$type)
  if (is.null(value[["table"]])) {
    return(structure(fields, class = c(class, "rfinfer", if (value$type == "test") "htest")))
  }
  table <- read_table(value$table)
  new_table(with_broom_names(table, value$n_labels, value$type == "screen"), fields, class)
}

# The pickle from which Python answers further questions about a result.
state_of_result <- function(x) {
  if (!inherits(x, "rfinfer")) {
    abort("option", "A ", class(x)[1], " is not a result of rfinfer. Pass the whole result.")
  }
  if (is_altered(x) || is.null(field(x, "state"))) {
    abort(
      "option", "This result has been changed, or was saved by an earlier release. ",
      "Compute it again."
    )
  }
  field(x, "state")
}

# The first `n_labels` columns may be named by the user. If names clash, theirs gains an underscore.
with_broom_names <- function(table, n_labels, has_tests = TRUE) {
  broom <- c(
    df = if (has_tests) "parameter", effect_size = "estimate", pvalue = "p.value",
    pvalue_adjusted = "adj.p.value", se = "std.error", lower = "conf.low", upper = "conf.high"
  )
  ours <- sub("_+$", "", names(table)[-seq_len(n_labels)])
  ours <- ifelse(ours %in% names(broom), broom[ours], ours)
  labels <- names(table)[seq_len(n_labels)]
  for (place in which(labels %in% ours)) {
    while (labels[place] %in% c(ours, labels[-place])) labels[place] <- paste0(labels[place], "_")
  }
  stats::setNames(table, c(labels, ours))
}

test_fields <- function(value) {
  view <- value$view
  matrices <- c("departure", "standard_error")
  view$panels <- lapply(view$panels, function(panel) {
    replace(panel, matrices, lapply(panel[matrices], read_matrix))
  })
  statistic <- if (value$method == "projection") "mean p-value" else "X-squared"
  c(
    list(
      statistic = stats::setNames(value$statistic, statistic),
      parameter = c(df = value$df),
      p.value = value$pvalue,
      estimate = c("RMS departure" = value$effect_size),
      method = paste0("Random forest test (", value$method, ")"),
      data.name = value$formula,
      hypothesis = value$null,
      grid = read_table(value$grid),
      design = lapply(value$design, read_matrix),
      view = view
    ),
    value[c("critical_value", "nobs", "warnings", "verdict", "redundancy", "entangled", "reading")],
    value[c("seed", "version", "summary", "state")]
  )
}
