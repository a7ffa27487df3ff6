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

translate_formula <- function(formula) {
  found <- new.env()
  list(text = spell(formula, found, 0), names = found$names, calls = found$calls)
}

spell <- function(node, found, depth) {
  if (depth > 30) {
    abort("limit", "The formula is nested beyond the limit of 30 levels. Simplify it.")
  }
  if (is.name(node)) {
    name <- as_utf8(as.character(node))
    found$names <- c(found$names, name)
    return(if (name == ".") name else quote_name(name))
  }
  if (!is.call(node)) {
    return(deparse1(node))
  }
  head <- deparse1(node[[1]])
  if (head %in% operators) {
    return(spell_operators(node, found, depth))
  }
  if (head %in% c("(", "partial", "significance")) {
    parts <- vapply(as.list(node)[-1], spell, "", found, depth + 1)
    return(paste0(sub("(", "", head, fixed = TRUE), "(", toString(parts), ")"))
  }
  name <- as_utf8(deparse1(node))
  found$calls[[name]] <- node
  quote_name(name)
}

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
  paste0("Q(\"", paste(sprintf("\\U%08x", utf8ToInt(name)), collapse = ""), "\")")
}
