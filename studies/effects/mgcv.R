# Arguments: a CSV of stacked data sets, and the points. Prints each estimate and its error.
arguments <- commandArgs(trailingOnly = TRUE)
stacked <- read.csv(arguments[1])
points <- as.numeric(arguments[-1])

for (data in split(stacked, stacked$replicate)) {
  fit <- mgcv::bam(y ~ s(a) + te(b, c) + s(d) + s(e), data = data, discrete = TRUE)
  own <- startsWith(names(coef(fit)), "s(a)")
  rows <- matrix(colMeans(predict(fit, type = "lpmatrix")), length(points), length(own), TRUE)
  at <- data[rep(1, length(points)), ]
  at$a <- points
  rows[, own] <- predict(fit, at, type = "lpmatrix")[, own]
  # Averaging over rows adds the same variance as it does for rfinfer.
  terms <- predict(fit, type = "terms")
  averaging <- var(rowSums(terms[, colnames(terms) != "s(a)"])) / nrow(data)
  errors <- sqrt(rowSums(rows %*% vcov(fit) * rows) + averaging)
  writeLines(paste(rows %*% coef(fit), errors))
}
