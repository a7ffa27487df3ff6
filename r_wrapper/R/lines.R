# A model's test of linear(log(a)), where the feature is `a`. Python holds the rows by then, so
# it computes the transform, from code that means the same in both languages.

python_functions <- c(
  I = "I", log = "log", log2 = "log2", log10 = "log10", exp = "exp", sqrt = "sqrt", abs = "abs",
  log1p = "np.log1p", sin = "np.sin", cos = "np.cos"
)
python_operators <- c("+" = "+", "-" = "-", "*" = "*", "/" = "/", "^" = "**")

# Whether a transform inside linear() is new to the model. A model in Python keeps its `features`
# to itself, so then only log(a) and its like are translated, whose names stay the same.
is_derived_line <- function(node, features, env) {
  if (is.null(features)) {
    return(identical(as_python(node, all.vars(node), env), deparse1(node)))
  }
  !column_name(node) %in% features
}

# NA if the code has no translation.
as_python <- function(node, features, env) {
  if (!is.call(node)) {
    return(python_operand(node, features, env))
  }
  head <- called(node)
  parts <- unlist(lapply(as.list(node)[-1], as_python, features, env))
  is_function <- head == "(" || is_keyword(node, names(python_functions), env)
  if (anyNA(parts) || !is.null(names(node))) {
    NA
  } else if (head %in% names(python_operators)) {
    paste(c(if (length(parts) == 1) "", parts), collapse = paste0(" ", python_operators[head], " "))
  } else if (is_function && length(parts) == 1) {
    paste0(c("(" = "", python_functions)[head], "(", parts, ")")
  } else {
    NA
  }
}

python_operand <- function(node, features, env) {
  if (is.name(node) && column_name(node) %in% features) {
    return(quote_name(column_name(node)))
  }
  value <- if (is.name(node)) get0(as.character(node), env) else node
  is_number <- is.numeric(value) && isTRUE(is.finite(value))
  if (is_number) sprintf(if (value < 0) "(%.15g)" else "%.15g", value) else NA
}

spell_line <- function(node, found) {
  code <- as_python(node, c(found$features, if (is.null(found$features)) all.vars(node)), found$env)
  if (is.na(code)) {
    abort(
      "formula", deparse1(node), " is not a feature of the model, nor arithmetic on one. ",
      "Fit a model that has it as a feature, or use forest_test()."
    )
  }
  code
}
