# Usage: Rscript mgcv.R data.csv family null_terms tested_terms
# Prints one p-value per data set. Several tested terms are joined by Bonferroni.
suppressPackageStartupMessages(library(mgcv))
arguments <- commandArgs(trailingOnly = TRUE)
terms <- strsplit(arguments[3:4], " ")

smooth_term <- function(term, data) {
  columns <- strsplit(term, "")[[1]]
  size <- pmin(5, vapply(data[columns], function(x) length(unique(x)), 1))
  sprintf("ti(%s, k = %s)", toString(columns), deparse(unname(size)))
}

attempt <- function(fit) {
  setTimeLimit(cpu = 20)
  on.exit(setTimeLimit())
  tryCatch(fit, error = function(e) NULL)
}

p_value <- function(data) {
  smooths <- vapply(unlist(terms), smooth_term, "", data = data)
  formula <- reformulate(smooths, "y")
  # bam maximises the same REML criterion as gam, several times faster, but on
  # rare data sets it fails or never returns.
  fit <- attempt(bam(formula, family = arguments[2], data = data, discrete = TRUE))
  if (is.null(fit) && nrow(data) <= sum(4^nchar(unlist(terms)))) {
    return(1) # gam needs more rows than coefficients, so there is no rejection
  }
  if (is.null(fit)) fit <- gam(formula, arguments[2], data, method = "REML")
  tested <- tail(summary(fit)$s.table[, "p-value"], length(terms[[2]]))
  min(1, max(0, min(tested) * length(tested)))
}

all <- read.csv(arguments[1])
cat(suppressWarnings(vapply(split(all, all$replicate), p_value, 1)), sep = "\n")
