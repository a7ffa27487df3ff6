# Usage: Rscript peers.R bam table.csv, or Rscript peers.R ranger table.csv trees subsample points
# Prints the seconds that the work took, leaving out start-up and reading.
arguments <- commandArgs(trailingOnly = TRUE)
table <- read.csv(arguments[2])
seconds <- function(work) system.time(work)[["elapsed"]]

peers <- list(
  bam = function() {
    formula <- y ~ ti(x1) + ti(x2) + ti(x3) + ti(x1, x3) + ti(x2, x3) + ti(x1, x2) + ti(x1, x2, x3)
    test <- function(rows) summary(mgcv::bam(formula, data = rows, discrete = TRUE))
    sets <- split(table, table$set)
    test(sets[[1]])
    seconds(lapply(sets, test)) / length(sets)
  },
  ranger = function(n_trees, subsample, n_points) {
    x <- table[names(table) != "y"]
    loadNamespace("ranger")
    seconds({
      # ranger splits a node only if it is larger than min.node.size.
      forest <- ranger::ranger(
        x = x, y = table$y, num.trees = n_trees, mtry = ncol(x), min.node.size = 2,
        replace = FALSE, sample.fraction = subsample / nrow(x), oob.error = FALSE,
        num.threads = 1, verbose = FALSE
      )
      predict(forest, head(x, n_points), predict.all = TRUE, num.threads = 1, verbose = FALSE)
    })
  }
)

cat(do.call(peers[[arguments[1]]], as.list(as.integer(arguments[-(1:2)]))))
