# An R formula becomes the text that Python parses. Its transforms are evaluated
# here, and travel as columns named after their code.

operators <- c("~", "+", "-", "*", ":", "^", "|", "/", "%in%")

checked_formula <- function(formula, env = globalenv()) {
  if (is.character(formula) && length(formula) == 1) {
    text <- if (grepl("~", formula, fixed = TRUE)) formula else paste("~", formula)
    formula <- tryCatch(stats::as.formula(text, env), error = function(e) {
      abort("formula", "The formula cannot be read: ", conditionMessage(e))
    })
  }
  if (!inherits(formula, "formula")) {
    abort("formula", "The formula is a ", class(formula)[1], ". Write one like y ~ a + b.")
  }
  formula
}

# `calls` are the transforms, and `for_new_rows` names those that a prediction needs.
# A hypothesis may be put to a model that `is_fitted` already, with these `features`. An `event`
# is as event_in_python() gives it.
translate_formula <- function(formula, is_fitted = FALSE, features = NULL, event = NULL) {
  found <- list2env(list(is_fitted = is_fitted, features = features, event = event))
  found$env <- environment(formula)
  response <- if (length(formula) == 3) spell_response(formula[[2]], found)
  found$for_new_rows <- NULL
  text <- paste(c(response, "~", spell(formula[[length(formula)]], found, 0)), collapse = " ")
  c(list(text = text, response = response), as.list(found))
}

spell_response <- function(node, found) {
  if (is_keyword(node, "Surv", found$env)) {
    columns <- surv_arguments(node, found$env)
    found$is_survival <- TRUE
    if (!is.null(found$event)) columns[[length(columns)]] <- as.name(found$event$column)
    found$responses <- vapply(columns, column_name, "")
    parts <- vapply(columns, spell_column, "", found)
    if (!is.null(found$event)) parts[length(parts)] <- found$event$text
    return(paste0("Surv(", toString(parts), ")"))
  }
  is_counts <- called(node) == "cbind"
  found$responses <- vapply(if (is_counts) as.list(node)[-1] else list(node), column_name, "")
  if (is_counts) spell_call("cbind", node[-1], found) else spell(node, found, 0)
}

spell <- function(node, found, depth) {
  if (depth > 30) {
    abort("limit", "The formula is nested beyond the limit of 30 levels. Simplify it.")
  }
  if (!is.call(node)) {
    return(if (is.name(node)) spell_column(node, found) else deparse1(node))
  }
  head <- called(node)
  if (head %in% operators) {
    return(spell_operators(node, found, depth))
  }
  if (is_design_term(node, found$env)) {
    return(spell_design_term(node, found, depth))
  }
  is_null <- is_keyword(node, c("linear", "proportional"), found$env)
  if (is_null || head %in% c("(", "partial", "significance")) {
    return(spell_bracket(node, found, depth))
  }
  spell_transform(node, found)
}

spell_transform <- function(node, found) {
  if (is_keyword(node, paste0("frailty", c("", ".gamma", ".gaussian", ".t")), found$env)) {
    abort(
      "formula", deparse1(node), " is a random effect, which is not fitted. To allow for rows ",
      "that depend on each other, write cluster(", toString(all.vars(node)[1]), ")."
    )
  }
  # Python explains these.
  if (is_keyword(node, c("s", "te", "ti", "t2", "Surv"), found$env)) {
    return(spell_call(called(node), lapply(all.vars(node), as.name), found))
  }
  is_line <- isTRUE(found$derives_lines) && is_derived_line(node, found$features, found$env)
  if (is_line) spell_line(node, found) else spell_column(node, found)
}

spell_bracket <- function(node, found, depth) {
  outer <- found$derives_lines
  on.exit(found$derives_lines <- outer)
  if (called(node) == "linear") found$derives_lines <- found$is_fitted
  parts <- vapply(as.list(node)[-1], spell, "", found, depth + 1)
  paste0(sub("(", "", called(node), fixed = TRUE), "(", toString(parts), ")")
}

spell_column <- function(node, found) {
  name <- column_name(node)
  if (is.name(node)) {
    found$names <- c(found$names, name)
  } else {
    found$calls[[name]] <- node
    found$for_new_rows <- c(found$for_new_rows, name)
  }
  if (name == ".") name else quote_name(name)
}

spell_call <- function(head, arguments, found) {
  paste0(head, "(", toString(vapply(as.list(arguments), spell_column, "", found)), ")")
}

spell_design_term <- function(node, found, depth) {
  found$design_terms <- c(node, found$design_terms) # a sum is read from its end
  head <- called(node)
  if (head %in% c("strata", "fixed") && !is.null(names(node))) {
    abort("formula", deparse1(node), " cannot be read. Give it only columns, without names.")
  }
  if (!head %in% c("offset", "strata", "fixed")) {
    needed <- found$for_new_rows
    on.exit(found$for_new_rows <- needed)
  }
  if (head != "(") {
    return(spell_call(head, node[-1], found))
  }
  # Clustering covers any random slopes, so the columns for them are not needed.
  paste0("(1 | ", spell(node[[2]][[3]], found, depth + 1), ")")
}

is_design_term <- function(node, env) {
  called(node) %in% c("offset", "cluster") || is_keyword(node, c("strata", "fixed"), env) ||
    is_random_effect(node)
}

# As in lme4, but with an explicit 0 or 1, since (a | b) is also a conditioned component.
is_random_effect <- function(node) {
  if (called(node) != "(" || !called(node[[2]]) %in% c("|", "||")) {
    return(FALSE)
  }
  any(vapply(summands(node[[2]][[2]]), function(term) is.numeric(term) && term %in% 0:1, TRUE))
}

# Whether a node calls one of `words`, and not a function of the user's own with that name.
is_keyword <- function(node, words, env) {
  called(node) %in% words &&
    (is.call(node[[1]]) || !is_users_function(get0(called(node), env, mode = "function")))
}

summands <- function(node) {
  terms <- list()
  while (called(node) == "+" && length(node) == 3) {
    terms <- c(node[[3]], terms)
    node <- node[[2]]
  }
  c(node, terms)
}

chained <- function(terms, operator) Reduce(function(a, b) call(operator, a, b), terms)

# The function that a node calls, without its package, or "" if it is no call.
called <- function(node) if (is.call(node)) sub("^[[:alnum:].]+::", "", deparse1(node[[1]])) else ""

column_name <- function(node) as_utf8(if (is.name(node)) as.character(node) else deparse1(node))

# A long sum nests to the left, so it is walked by a loop to spare R's stack.
spell_operators <- function(node, found, depth) {
  text <- character()
  while (is.call(node) && deparse1(node[[1]]) %in% operators) {
    text <- c(deparse1(node[[1]]), spell(node[[length(node)]], found, depth + 1), text)
    if (length(node) == 2) {
      return(paste(text, collapse = " "))
    }
    node <- node[[2]]
  }
  paste(c(spell(node, found, depth), text), collapse = " ")
}

quote_name <- function(name) {
  if (grepl("^[A-Za-z][A-Za-z0-9_.]*$", name)) {
    return(name)
  }
  if (!grepl("[`\\\\'\"[:cntrl:]]", name)) {
    return(paste0("`", name, "`"))
  }
  paste0("Q(", python_string(name), ")")
}

python_string <- function(text) {
  if (!grepl("^[[:alnum:] _.-]*$", text)) text <- sprintf("\\U%08x", utf8ToInt(text))
  paste0("\"", paste(text, collapse = ""), "\"")
}
