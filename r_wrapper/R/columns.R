# Columns on the wire: a kind, doubles with NA for missing, and any levels or zone.

write_column <- function(x) {
  if (inherits(x, c("POSIXt", "Date", "difftime"))) {
    return(write_times(x))
  }
  if (!typeof(x) %in% c("logical", "integer", "double", "character") || NCOL(x) != 1) {
    return(list(kind = "unusable", values = numeric(NROW(x)), levels = class(x)[1]))
  }
  if (is.character(x) || is.factor(x)) {
    return(write_labels(x))
  }
  if (inherits(x, "integer64")) {
    # Doubles would merge long identifiers, so their digits travel.
    return(replace(write_labels(as.character(x)), "kind", "integer64"))
  }
  list(kind = if (is.logical(x)) "logical" else "number", values = as.double(x))
}

write_times <- function(x) {
  if (inherits(x, "Date")) {
    return(list(kind = "date", values = as.double(x) * 86400))
  }
  if (inherits(x, "difftime")) {
    return(list(kind = "duration", values = as.double(x, units = "secs")))
  }
  zone <- c(attr(x, "tzone"), "")[1]
  if (!nzchar(zone)) zone <- Sys.getenv("TZ", "UTC")
  list(kind = "datetime", values = as.double(as.POSIXct(x)), zone = zone)
}

# addNA() makes NA a level like any other, and so it needs a label.
gap_level <- "(NA)"

write_labels <- function(x) {
  kind <- if (is.ordered(x)) "ordered" else if (is.factor(x)) "factor" else "text"
  if (is.factor(x) && anyNA(levels(x))) {
    attr(x, "levels") <- replace(levels(x), is.na(levels(x)), gap_level)
  }
  levels <- if (is.factor(x)) levels(x) else unique(as.vector(x))
  levels <- levels[!is.na(levels)]
  list(kind = kind, values = match(as.character(x), levels) - 1, levels = levels)
}

read_column <- function(column) {
  values <- column$values
  values[is.nan(values)] <- NA
  labels <- column$levels[values + 1]
  switch(column$kind,
    number = values,
    logical = as.logical(values),
    text = labels,
    integer64 = if (has_package("bit64")) bit64::as.integer64(labels) else labels,
    factor = factor(labels, unique(column$levels)),
    ordered = factor(labels, unique(column$levels), ordered = TRUE),
    date = structure(values / 86400, class = "Date"),
    datetime = .POSIXct(values, column$zone),
    duration = as.difftime(values, units = "secs"),
    lists = unname(split(column$items, factor(rep(seq_along(values), values), seq_along(values)))),
    unusable = as.list(values)
  )
}

write_table <- function(columns, categorical = character()) {
  list(
    names = as.character(names(columns)),
    columns = unname(lapply(columns, write_column)),
    categorical = categorical
  )
}

read_table <- function(table) list2DF(lapply(table, read_column))

read_matrix <- function(matrix) matrix(matrix$values, nrow = matrix$rows)

checked_data <- function(data) {
  if (is.matrix(data) && !is.null(colnames(data))) data <- as.data.frame(data)
  if (!is.list(data) || is.null(names(data))) {
    abort("data", "data is a ", class(data)[1], ", not a table. Pass a data frame.")
  }
  rows <- unique(vapply(data, NROW, 1))
  if (length(rows) > 1) {
    abort("data", "The columns have ", toString(rows), " values. Give them one length.")
  }
  stats::setNames(lapply(data, with_plain_gaps), as_utf8(names(data)))
}

# A class may call a value missing that is not NA, as haven does SPSS's 999.
with_plain_gaps <- function(x) {
  # Columns that were read from a file can arrive before their methods.
  homes <- c(integer64 = "bit64", haven_labelled = "haven")
  for (home in homes[names(homes) %in% class(x)]) {
    if (!has_package(home)) {
      abort("setup", "A column of class ", class(x)[1], " needs ", home, ". Install that package.")
    }
  }
  may_hide_gaps <- is.object(x) && is.atomic(x) && !inherits(x, c("factor", "Surv"))
  if (may_hide_gaps && any(is.na(x))) x[is.na(x)] <- NA
  x
}

has_package <- function(name) requireNamespace(name, quietly = TRUE)

take_rows <- function(x, rows) if (length(dim(x)) == 2) x[rows, , drop = FALSE] else x[rows]

row_labels <- function(data, n_rows) {
  if (is.null(rownames(data))) as.character(seq_len(n_rows)) else rownames(data)
}
