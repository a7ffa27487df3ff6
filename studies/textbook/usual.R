# The usual test of one question, and the same test with each of its assumptions relaxed.
# Usage: Rscript usual.R table.csv model.json. It prints CSV, with a row for each question.
suppressMessages({
  library(splines)
  library(survival)
})
files <- commandArgs(TRUE)
model <- jsonlite::fromJSON(files[2])
rows <- read.csv(files[1], stringsAsFactors = TRUE)
if (model$fit == "polr") rows[[model$response]] <- factor(rows[[model$response]])

values <- function(term) eval(str2lang(term), rows)
n_values <- function(term) if (is.numeric(values(term))) length(unique(values(term))) else 0

curved <- function(terms, df) {
  vapply(terms, function(term) {
    if (n_values(term) > 10) return(sprintf("ns(%s, %d)", term, df))
    if (n_values(term) > 2) sprintf("factor(%s)", term) else term
  }, "", USE.NAMES = FALSE)
}

products <- function(terms) {
  if (length(terms) > 1) combn(terms, 2, paste, collapse = ":") else character()
}

fitted_with <- function(terms) {
  right <- paste(c("1", terms, model$design[nzchar(model$design)]), collapse = " + ")
  formula <- as.formula(paste(model$response, "~", right))
  switch(model$fit,
    lm = lm(formula, rows),
    gam = lm(formula, rows),
    gamma = glm(formula, Gamma("log"), rows),
    lmer = lme4::lmer(formula, rows, REML = FALSE),
    glmer = lme4::glmer(formula, rows, poisson),
    multinom = nnet::multinom(formula, rows, trace = FALSE, maxit = 500),
    polr = MASS::polr(formula, rows),
    coxph = coxph(formula, rows, model = TRUE),
    glm(formula, model$fit, rows)
  )
}

# An F test where the dispersion is estimated, and otherwise the likelihood ratio.
nested_test <- function(null, added) {
  small <- fitted_with(null)
  large <- fitted_with(c(null, added))
  if (model$fit %in% c("lm", "gam", "gamma", "quasipoisson")) {
    return(anova(small, large, test = "F")[2, "Pr(>F)"])
  }
  gain <- logLik(large) - logLik(small)
  df <- attr(logLik(large), "df") - attr(logLik(small), "df")
  pchisq(2 * as.numeric(gain), df, lower.tail = FALSE)
}

sandwich_test <- function(null, added) {
  large <- fitted_with(c(null, added))
  slopes <- na.omit(coef(large))
  own <- setdiff(names(slopes), names(coef(fitted_with(null))))
  variance <- switch(class(large)[1],
    coxph = crossprod(as.matrix(residuals(large, "dfbeta"))),
    sandwich::vcovHC(large, "HC3")
  )
  dimnames(variance) <- list(names(slopes), names(slopes))
  statistic <- sum(slopes[own] * solve(variance[own, own], slopes[own]))
  pf(statistic / length(own), length(own), nobs(large) - length(slopes), lower.tail = FALSE)
}

# mgcv's own test of the last term, with a smooth for each feature that has over ten values.
gam_test <- function(kind, tested) {
  smooth <- function(terms) ifelse(vapply(terms, n_values, 0) > 10, sprintf("s(%s)", terms), terms)
  others <- smooth(setdiff(model$features, tested))
  terms <- switch(kind,
    significance = smooth(tested),
    linear = c(tested, sprintf("s(%s, m = c(2, 0))", tested)),
    interaction = c(smooth(tested), sprintf("ti(%s, level, bs = c('cr', 're'))", tested[1]))
  )
  if (kind == "interaction") rows$level <- values(tested[2])
  formula <- reformulate(c(others, terms), model$response)
  tests <- anova(mgcv::gam(formula, data = rows, method = "REML"))
  is_smooth <- kind != "significance" || n_values(tested) > 10
  table <- if (is_smooth) tests$s.table else tests$pTerms.table
  table[nrow(table), "p-value"]
}

answers <- function(kind, tested) {
  if (kind == "proportional") {
    return(c(cox.zph(fitted_with(model$features))$table[tested, "p"], rep(NA, 3)))
  }
  others <- setdiff(model$features, tested)
  kept <- if (kind != "significance") tested
  added <- if (kind == "linear") curved(tested, 4) else paste(tested, collapse = ":")
  null <- c(others, kept)
  crossed <- if (kind == "interaction") products(c(tested, others))[-1] else products(others)
  rich <- c(curved(others, 4), if (kind == "linear") kept else curved(kept, 4), crossed)
  wide <- if (kind == "linear") added else paste(curved(tested, 3), collapse = ":")
  wide_null <- if (kind == "interaction") c(others, curved(tested, 3)) else null
  attempt <- function(test) tryCatch(test, error = function(error) NA)
  c(
    if (model$fit == "gam") gam_test(kind, tested) else nested_test(null, added),
    attempt(sandwich_test(null, added)),
    attempt(nested_test(rich, added)),
    attempt(nested_test(wide_null, wide))
  )
}

pvalues <- t(mapply(answers, model$kinds, model$tested))
colnames(pvalues) <- c("usual", "sandwich", "flexible", "any_shape")
write.csv(pvalues, row.names = FALSE)
