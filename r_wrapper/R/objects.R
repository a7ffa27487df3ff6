# Build S3 objects from Python's replies. They hold only plain R data.

format_version <- 2L

build_object <- function(value) {
  fields <- switch(value$type,
    test = test_fields(value),
    screen = screen_fields(value),
    forest = value[c("features", "nobs", "oob_rmse", "oob_r2", "state")]
  )
  structure(
    c(fields, value[c("seed", "version", "summary")], format_version = format_version),
    class = c(paste0("rfinfer_", value$type), "rfinfer", if (value$type == "test") "htest")
  )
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
    value[c("critical_value", "nobs", "warnings")]
  )
}

screen_fields <- function(value) {
  table <- read_table(value$table)
  names(table) <- c("term", "statistic", "parameter", "estimate", "p.value", "adj.p.value")
  c(list(table = table), value[c("terms", "method", "adjust", "warnings")])
}
