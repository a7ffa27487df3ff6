# Usage: Rscript ranger.R train.csv test.csv
# Prints the CPU seconds that ranger's default forest took on one thread, then its predictions.
arguments <- commandArgs(trailingOnly = TRUE)
train <- read.csv(arguments[1])
both <- rbind(train, read.csv(arguments[2]))
both[] <- lapply(both, function(column) if (is.character(column)) factor(column) else column)
fitted <- seq_len(nrow(train))
features <- both[names(both) != "y"]

invisible(loadNamespace("ranger"))
seconds <- system.time({
  forest <- ranger::ranger(
    x = features[fitted, ], y = both$y[fitted], num.threads = 1, seed = 1, verbose = FALSE
  )
  predicted <- predict(forest, features[-fitted, ], num.threads = 1, verbose = FALSE)$predictions
})
cat(seconds[["user.self"]] + seconds[["sys.self"]], predicted, sep = "\n")
