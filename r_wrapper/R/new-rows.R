# Code new rows as the fitted ones were.

remember_transforms <- function(calls, values, env, data) {
  if (!length(calls)) {
    return(NULL)
  }
  calls <- calls[!duplicated(names(calls))]
  calls <- Map(stats::makepredictcall, values[names(calls)], calls)
  columns <- intersect(variables_of(calls), names(data))
  env <- snapshot(calls, env, columns)
  passes <- mapply(is_row_by_row, calls, values[names(calls)], MoreArgs = list(data, env))
  list(
    calls = calls, columns = columns, not_row_by_row = names(calls)[!passes],
    env = if (all(passes)) env,
    factors = lapply(Filter(is.factor, data[columns]), `[`, 0)
  )
}

# Whether rows get the same values in other company, and alone.
is_row_by_row <- function(call, value, data, env) {
  inputs <- data[names(data) %in% variables_of(list(call))]
  agrees <- function(rows, if_it_fails) {
    part <- tryCatch(
      suppressWarnings(eval(call, lapply(inputs, take_rows, rows), env)),
      error = function(e) NULL
    )
    if (is.null(part)) if_it_fails else same_values(with_plain_gaps(part), take_rows(value, rows))
  }
  every <- seq_len(NROW(value))
  halves <- list(every[every <= length(every) / 2], rev(every[every %% 2 == 1]))
  alone <- unique(unlist(lapply(c(list(value), inputs), telling_rows)))
  # relevel() fails on a row that lacks its level, which is loud and so does no harm.
  all(vapply(halves, agrees, TRUE, FALSE)) && all(vapply(alone, agrees, TRUE, TRUE))
}

# The first rows of a few values that span a column, from its least to its greatest, and a gap.
telling_rows <- function(x) {
  if (!is.atomic(x) || NCOL(x) != 1) {
    return(NULL)
  }
  x <- as.vector(unclass(x))
  firsts <- which(!duplicated(x) & !is.na(x))
  firsts <- firsts[order(x[firsts], method = "radix")]
  places <- round(seq(1, length(firsts), length.out = min(length(firsts), 7)))
  c(firsts[places], utils::head(which(is.na(x)), 1))
}

same_values <- function(first, second) {
  first <- as.vector(first)
  second <- as.vector(second)
  known <- !is.na(first)
  identical(known, !is.na(second)) &&
    (!any(known) || isTRUE(all.equal(first[known], second[known], tolerance = 1e-10)))
}

prepare_new_rows <- function(transforms, data) {
  data <- checked_data(data)
  if (length(transforms$not_row_by_row)) {
    abort(
      "formula", transforms$not_row_by_row[1], " depends on all the rows at once, or on values ",
      "outside the data, so new rows would be coded differently. Use scale(), or add it to the ",
      "data as a column, and fit again."
    )
  }
  for (name in setdiff(transforms$columns, names(data))) {
    abort("data", "The new data have no column '", name, "'. Add it.")
  }
  # A new column must not stand in for a variable that came from the workspace.
  inputs <- data[names(data) %in% transforms$columns]
  for (name in names(transforms$factors)) {
    inputs[[name]] <- with_fitted_levels(inputs[[name]], transforms$factors[[name]], name)
  }
  values <- evaluate_transforms(transforms$calls, inputs, transforms$env, NROW(data[[1]]))
  write_table(c(data[!names(data) %in% names(values)], values))
}

# as.numeric(g) reads a factor's codes, which depend on its levels.
with_fitted_levels <- function(x, fitted, name) {
  labels <- as.character(x)
  unseen <- setdiff(labels[!is.na(labels)], levels(fitted))
  if (length(unseen) && is.ordered(fitted)) {
    abort(
      "data", "'", unseen[1], "' has no place in the order of ", name, ". Use the fitted levels: ",
      toString(levels(fitted), width = 80), "."
    )
  }
  factor(labels, c(levels(fitted), unseen), exclude = NULL, ordered = is.ordered(fitted))
}
