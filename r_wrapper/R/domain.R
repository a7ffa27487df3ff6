# A stratum keeps its sampled size when a subset removes some of its clusters, since how many of
# them fall in the subset is itself random. Each that is gone reaches Python as a row of no weight.

# For each row, how many clusters, or else rows, were sampled in its stratum.
sampled_sizes <- function(columns, options) {
  design <- design_columns(columns, options)
  if (is.null(design)) {
    return(NULL)
  }
  strata <- match(design$strata, design$strata)
  counts <- if (is.null(design$groups)) {
    if (is.null(design$frequencies)) rep(1, length(strata)) else design$frequencies
  } else {
    !duplicated(cbind(strata, match(design$groups, design$groups))) & !is.na(design$groups)
  }
  stats::ave(as.double(counts), strata, FUN = function(x) sum(x, na.rm = TRUE))
}

# The columns of a stratified design. If they are unusable there are none, and Python says why.
design_columns <- function(columns, options) {
  names <- unlist(options[c("strata", "groups", "weights", "frequencies")])
  design <- stats::setNames(columns[names], names(names))
  is_plain <- vapply(design, function(x) is.atomic(x) && length(x) && NCOL(x) == 1, TRUE)
  are_numbers <- vapply(design[names(design) %in% c("weights", "frequencies")], is.numeric, TRUE)
  if (length(options$strata) && length(options$groups) < 2 && all(is_plain, are_numbers)) design
}

# What with_fillers() needs to know of the whole table, for these `rows` of it.
sampled_in_table <- function(columns, options, formula, rows) {
  if (is.null(options$strata)) {
    return(NULL)
  }
  if (is.null(options$groups)) options$groups <- formula_clusters(formula)
  list(sizes = sampled_sizes(columns, options)[rows], groups = options$groups)
}

# The columns that a formula clusters by.
formula_clusters <- function(formula) {
  terms <- translate_formula(formula)$design_terms
  heads <- vapply(terms, called, "")
  given <- lapply(terms[heads %in% c("cluster", "(")], function(term) {
    if (called(term) == "(") term[[2]][[3]] else term[[2]]
  })
  if (!length(given)) given <- lapply(utils::head(terms[heads == "fixed"], 1), `[[`, 2)
  if (length(given)) vapply(given, column_name, "")
}

# The `columns` and `options` to send. `sampled` has the `sizes` of the rows' strata, and the
# `groups` that they count.
with_fillers <- function(columns, options, sampled) {
  groups <- sampled$groups
  n_gone <- sampled$sizes - sampled_sizes(columns, replace(options, "groups", list(groups)))
  if (!any(n_gone > 0)) {
    return(list(columns = columns, options = options))
  }
  n_rows <- length(n_gone)
  fullest <- order(Reduce(`+`, lapply(Filter(is.atomic, columns), has_gap)))
  copied <- fullest[!duplicated(columns[[options$strata]][fullest]) & n_gone[fullest] > 0]
  is_tallied <- is.null(groups) && !is.null(options$frequencies)
  frequencies <- if (is_tallied) n_gone[copied] else 1
  if (!is_tallied) copied <- rep(copied, n_gone[copied])
  if (is.null(options$weights)) {
    options$weights <- utils::tail(make.unique(c(names(columns), "(subset)")), 1)
    columns[[options$weights]] <- rep(1, n_rows)
  }
  columns <- lapply(columns, take_rows, c(seq_len(n_rows), copied))
  fillers <- n_rows + seq_along(copied)
  columns[[options$weights]][fillers] <- 0
  for (name in options$frequencies) columns[[name]][fillers] <- frequencies
  for (name in groups) columns[[name]] <- with_new_labels(columns[[name]], fillers)
  list(columns = columns, options = options)
}

has_gap <- function(x) rowSums(as.matrix(is.na(x))) > 0

with_new_labels <- function(x, rows) {
  if (!is.factor(x) && !is.character(x)) {
    return(replace(x, rows, max(x, na.rm = TRUE) + seq_along(rows)))
  }
  taken <- if (is.factor(x)) levels(x) else unique(x)
  labels <- make.unique(c(taken, rep("(gone)", length(rows))))[-seq_along(taken)]
  if (is.factor(x)) attr(x, "levels") <- c(taken, labels)
  replace(x, rows, labels)
}
