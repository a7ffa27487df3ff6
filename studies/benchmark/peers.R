# Usage: Rscript peers.R peer data.csv points.csv n_trees subsample threads
# Prints the seconds that the work took, leaving out start-up and reading.
arguments <- commandArgs(trailingOnly = TRUE)
data <- read.csv(arguments[2])
points <- read.csv(arguments[3])
subsample <- as.integer(arguments[5])

with_mgcv <- function(fitter, ...) {
  formula <- y ~ ti(x1) + ti(x2) + ti(x3) + ti(x1, x3) + ti(x2, x3) + ti(x1, x2) + ti(x1, x2, x3)
  summary(fitter(formula, data = data, ...))
}

peers <- list(
  ranger = function(n_trees) {
    threads <- as.integer(arguments[6])
    # ranger splits a node only if it is larger than min.node.size.
    forest <- ranger::ranger(
      x = data[names(points)], y = data$y, num.trees = n_trees, mtry = ncol(points),
      min.node.size = 2, replace = FALSE, sample.fraction = subsample / nrow(data),
      oob.error = FALSE, num.threads = threads, verbose = FALSE
    )
    predict(forest, points, predict.all = TRUE, num.threads = threads, verbose = FALSE)
  },
  rpart = function(n_trees) {
    control <- rpart::rpart.control(3, 1, cp = 0, maxcompete = 0, maxsurrogate = 0, xval = 0)
    for (tree in seq_len(n_trees)) {
      rows <- sample.int(nrow(data), subsample)
      predict(rpart::rpart(y ~ ., data[rows, ], control = control), points)
    }
  },
  mgcv_gam = function(n_trees) with_mgcv(mgcv::gam, method = "REML"),
  mgcv_bam = function(n_trees) with_mgcv(mgcv::bam, discrete = TRUE)
)

invisible(loadNamespace(sub("_.*", "", arguments[1])))
cat(system.time(peers[[arguments[1]]](as.integer(arguments[4])))[["elapsed"]])
