# Four questions about data sets that come with R.
library(rfinfer)

show <- function(question, answer) {
  cat("\n", question, "\n\n", sep = "")
  print(summary(suppressWarnings(answer, "rfinfer_warning"))) # each summary repeats its own
}

show(
  "Is the gap in tooth growth between two sources of vitamin C the same at every dose?",
  forest_test(len ~ supp + dose, ToothGrowth, seed = 1)
)

cancer <- forest(cbind(ncases, ncontrols) ~ ., esoph, seed = 1)
show(
  "Which of age, alcohol and tobacco matter for oesophageal cancer, given the others?",
  forest_significance(cancer)
)

# Each chick was weighed many times, so its rows are not independent.
growth <- forest(weight ~ Time + Diet + (1 | Chick), ChickWeight, seed = 1)
diets <- forest_contrast(growth, Diet)
show("How much heavier are chicks on each diet than on the first?", diets)

breaks <- forest(breaks ~ wool + tension, warpbreaks, family = poisson, seed = 1)
cat(
  "\nDoes yarn break less often at high tension than at low?\n\n",
  forest_inline(breaks, "tension", "H"), "\n",
  sep = ""
)
