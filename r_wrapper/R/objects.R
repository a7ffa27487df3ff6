# Build S3 objects from Python's replies. They hold only plain R data.

format_version <- 3L

build_object <- function(value) {
  fields <- switch(value$type,
    test = test_fields(value),
    screen = value[c("terms", "method", "adjust", "warnings", "view", "state")],
    estimate = value[c(
      "kind", "level", "family", "nobs", "warnings", "view", "scale", "response", "row_names"
    )],
    importance = value[c("level", "warnings", "view")],
    forest = value[c("features", "family", "nobs", "oob_rmse", "oob_r2", "scores", "state")]
  )
  if (!is.null(value$groups)) fields$groups <- with_broom_names(read_table(value$groups), 1)
  fields <- c(fields, value[c("seed", "version", "summary")], format_version = format_version)
  class <- paste0("rfinfer_", value$type)
  if (is.null(value$table)) {
    return(structure(fields, class = c(class, "rfinfer", if (value$type == "test") "htest")))
  }
  new_table(with_broom_names(read_table(value$table), value$n_labels), fields, class)
}

# The first `n_labels` columns may be named by the user. If names clash, theirs gains an underscore.
with_broom_names <- function(table, n_labels) {
  broom <- c(
    df = "parameter", effect_size = "estimate", pvalue = "p.value", pvalue_adjusted = "adj.p.value",
    se = "std.error", lower = "conf.low", upper = "conf.high"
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
    value[c("critical_value", "nobs", "warnings", "verdict", "redundancy", "entangled", "reading")]
  )
}
