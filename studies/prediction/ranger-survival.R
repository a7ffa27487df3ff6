# Usage: Rscript ranger-survival.R train.csv test.csv
# Prints the risks of ranger's default survival forest: its cumulative hazards, summed over time.
arguments <- commandArgs(trailingOnly = TRUE)
train <- read.csv(arguments[1])
both <- rbind(train, read.csv(arguments[2]))
both[] <- lapply(both, function(column) if (is.character(column)) factor(column) else column)
fitted <- seq_len(nrow(train))

forest <- ranger::ranger(
  dependent.variable.name = "y", status.variable.name = "event", data = both[fitted, ],
  num.threads = 1, seed = 1, verbose = FALSE, oob.error = FALSE
)
hazards <- predict(forest, both[-fitted, ], num.threads = 1, verbose = FALSE)$chf
cat(format(rowSums(hazards), digits = 15), sep = "\n")
