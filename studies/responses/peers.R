# Usage: Rscript peers.R data.csv peer
# Prints the usual test's p-value for the feature a in each data set.
arguments <- commandArgs(trailingOnly = TRUE)

likelihood_ratio <- function(null, full) {
  fits <- lapply(list(null, full), logLik)
  df <- attr(fits[[2]], "df") - attr(fits[[1]], "df")
  pchisq(2 * as.numeric(fits[[2]] - fits[[1]]), df, lower.tail = FALSE)
}

cox <- function(terms, data) {
  strata <- survival::strata # nolint: object_usage_linter. The formula uses it.
  response <- quote(survival::Surv(time, event))
  if ("start" %in% names(data)) {
    response <- quote(survival::Surv(start, time, event))
    terms <- c(terms, "strata(site)")
  }
  survival::coxph(reformulate(terms, response), data, x = TRUE)
}

models <- list(
  coxph = cox,
  multinom = function(terms, data) {
    nnet::multinom(reformulate(terms, "factor(y)"), data, trace = FALSE)
  },
  polr = function(terms, data) MASS::polr(reformulate(terms, "factor(y)"), data),
  gamma = function(terms, data) {
    glm(reformulate(terms, "y"), Gamma("log"), data, mustart = rep(mean(data$y), nrow(data)))
  },
  poisson = function(terms, data) glm(reformulate(terms, "y"), quasipoisson, data),
  lm = function(terms, data) glm(reformulate(terms, "y"), gaussian, data)
)

nested <- function(data, model, is_product) {
  given <- c(intersect(c("b", "c"), names(data)), if (is_product) "a")
  null <- models[[model]](given, data)
  full <- models[[model]](c(given, if (is_product) "a:b" else "a"), data)
  if (inherits(full, "glm")) {
    return(anova(null, full, test = "F")[2, "Pr(>F)"])
  }
  likelihood_ratio(null, full)
}

robust <- function(data, covariance, df, term = "a") {
  fit <- lm(reformulate(c(term, "b"), "y"), data)
  variance <- max(covariance(fit)[term, term], 1e-300) # a two-way estimate can be negative
  2 * pt(-abs(coef(fit)[[term]]) / sqrt(variance), df)
}

n_levels <- function(column) length(unique(column))

others <- list(
  zph = function(data) survival::cox.zph(cox(c("a", "b", "c"), data))$table["a", "p"],
  mgcv = function(data) {
    # With m = c(2, 0) the smooth has no line of its own.
    fit <- mgcv::gam(y ~ a + s(a, m = c(2, 0)) + s(b) + s(c), data = data, method = "REML")
    summary(fit)$s.table["s(a)", "p-value"]
  },
  fisher = function(data) fisher.test(data$a, data$y)$p.value,
  welch = function(data) t.test(y ~ a, data)$p.value,
  "two-way" = function(data) {
    df <- min(n_levels(data$unit), n_levels(data$t)) - 1
    robust(data, function(fit) sandwich::vcovCL(fit, data[c("unit", "t")], type = "HC1"), df)
  },
  panel = function(data) {
    covariance <- function(fit) sandwich::vcovPL(fit, data$unit, data$t)
    robust(data, covariance, n_levels(data$t) - 1)
  },
  "newey-west" = function(data) robust(data, sandwich::NeweyWest, nrow(data) - 3, "t"),
  svyglm = function(data) {
    design <- survey::svydesign(~psu, strata = ~stratum, weights = ~w, data = data)
    coef(summary(survey::svyglm(y ~ a + b, design)))["a", 4]
  },
  counts = function(data) {
    null <- glm(cbind(hits, misses) ~ factor(b) * factor(c), binomial, data)
    likelihood_ratio(null, update(null, ~ . + factor(a)))
  }
)

p_value <- function(data, peer) {
  if (peer %in% names(others)) {
    return(others[[peer]](data))
  }
  nested(data, sub(" product", "", peer), endsWith(peer, " product"))
}

all <- read.csv(arguments[1])
cat(suppressWarnings(vapply(split(all, all$replicate), p_value, 1, arguments[2])), sep = "\n")
