#' Results as data frames
#'
#' Results, apart from tests, are data frames with broom's column names, so `head()`, `[`,
#' `$`, dplyr and ggplot2 work on them. `$` and `[[` also reach the fields that describe
#' the whole result, such as `seed`, `warnings` and, for a screen, `adjust` and `groups`. If a
#' feature has a field's name, `$` gives its column and [glance()] still gives the field.
#'
#' Once rows or columns have been changed, the summary would no longer describe
#' them, and the object behaves as an ordinary data frame.
#'
#' @param x Any result but a test.
#' @param name,i A column or a field.
#' @param ... As for a data frame.
#' @return `[` gives what it gives for an ordinary data frame.
#' @examplesIf rfinfer_available()
#' screen <- forest_significance(forest(mpg ~ wt + hp + qsec, mtcars, seed = 1))
#' screen[screen$p.value < 0.05, c("term", "p.value")]
#' screen$adjust
#' @name rfinfer-tables
NULL

new_table <- function(table, fields, class) {
  structure(
    table,
    fields = c(list(table = table), fields),
    class = c(class, "rfinfer_table", "rfinfer", "data.frame")
  )
}

plain_table <- function(x) {
  attr(x, "fields") <- NULL
  class(x) <- grep("^rfinfer", class(x), value = TRUE, invert = TRUE)
  x
}

table_fields <- function(x) replace(as.list(attr(x, "fields")), "table", list(plain_table(x)))

# `$` prefers a column, and a feature may have any name. So our own code reads fields with this.
field <- function(x, name) if (is.data.frame(x)) table_fields(x)[[name]] else x[[name]]

# dplyr, rbind() and assignment all keep a data frame's class and attributes.
is_altered <- function(x) {
  is.data.frame(x) && !identical(as.list(plain_table(x)), as.list(attr(x, "fields")$table))
}

names_a_field <- function(x, name) {
  is.character(name) && length(name) > 0 &&
    all(name %in% setdiff(names(attr(x, "fields")), names(x)))
}

#' @rdname rfinfer-tables
#' @export
`$.rfinfer_table` <- function(x, name) {
  if (names_a_field(x, name)) table_fields(x)[[name]] else NextMethod()
}

#' @rdname rfinfer-tables
#' @export
`[[.rfinfer_table` <- function(x, i, ...) {
  if (nargs() == 2 && names_a_field(x, i)) table_fields(x)[[i]] else NextMethod()
}

#' @rdname rfinfer-tables
#' @export
`[.rfinfer_table` <- function(x, i, ...) {
  if (nargs() == 2 && !missing(i) && is.character(i)) {
    if (names_a_field(x, i)) {
      return(table_fields(x)[i])
    }
    terms <- if (inherits(x, "rfinfer_screen")) attr(x, "fields")$table[["term"]]
    for (term in intersect(setdiff(i, names(x)), terms)) {
      abort("option", term, " is a term, not a column. Use forest_result(screen, \"", term, "\").")
    }
  }
  part <- NextMethod()
  if (is.data.frame(part)) plain_table(part) else part
}
