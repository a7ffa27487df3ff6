# Arguments: a CSV of rows, a CSV of points, a formula and a family.
# Prints mgcv's estimate and its error for each point: the mean over the rows, or for
# survival the log hazard ratio against the last point.
arguments <- commandArgs(trailingOnly = TRUE)
data <- read.csv(arguments[1], stringsAsFactors = TRUE)
points <- read.csv(arguments[2])
kind <- arguments[4]
n_classes <- length(unique(data$y))
formula <- as.formula(arguments[3])
if (kind == "multinomial") formula <- c(formula, rep(list(formula[-2]), n_classes - 2))
if (kind == "ordinal") data$y <- data$y + 1
family <- switch(kind,
  gamma = Gamma("log"), poisson = quasipoisson(), cox = mgcv::cox.ph(), kind,
  ordinal = mgcv::ocat(R = n_classes), multinomial = mgcv::multinom(n_classes - 1)
)
fit <- mgcv::gam(formula, family, data, weights = event, method = "REML")

rows <- data[round(seq(1, nrow(data), length.out = min(nrow(data), 500))), ]
moved <- function(point) {
  for (name in names(points)) rows[[name]][] <- points[point, name]
  rows
}
for (point in seq_len(nrow(points))) {
  if (kind %in% c("ordinal", "multinomial")) {
    cat(paste(colMeans(predict(fit, moved(point), type = "response")), "nan"), sep = "\n")
    next
  }
  terms <- predict(fit, moved(point), type = "lpmatrix")
  if (kind == "cox") {
    gradient <- colMeans(terms - predict(fit, moved(nrow(points)), type = "lpmatrix"))
    value <- sum(gradient * coef(fit))
  } else {
    link <- drop(terms %*% coef(fit))
    gradient <- colMeans(terms * fit$family$mu.eta(link))
    value <- mean(fit$family$linkinv(link))
  }
  cat(value, sqrt(max(gradient %*% vcov(fit) %*% gradient, 0)), "\n")
}
