import pickle
from pathlib import Path

import numpy as np
import pytest

from tests.saved import cases

pytestmark = pytest.mark.r
SAVED = Path(__file__).parents[1] / "saved"

OPEN_EACH = """
library(rfinfer)
pdf(NULL)
shift <- 2.5 # as with lm(), R does not save a global that a formula names
for (path in Sys.glob("%s/*.rds")) for (saved in readRDS(path)) {
  same <- function(now, then) {
    stopifnot(isTRUE(all.equal(if (is.list(then)) now[names(then)] else now, then)))
  }
  interval <- if ("interval" %%in%% names(saved)) saved$interval else 0.9
  same(predict(saved$model, saved$new, interval = interval), saved$predictions)
  Map(same, lapply(saved$others, tidy), saved$tidy_others)
  same(tidy(saved$result), saved$tidy_result)
  same(tidy(saved$screen), saved$tidy_screen)
  again <- forest_hypothesis(saved$model, ~ significance(a), method = saved$method, grid = 3)
  if (saved$method == "wald") same(tidy(again), saved$tidy_result)
  for (object in c(saved[c("model", "result", "screen")], saved$others)) {
    stopifnot(length(capture.output(print(object), summary(object), glance(object))) > 10)
    stopifnot(sum(nchar(capture.output(knitr::knit_print(object)))) > 200)
  }
  for (object in c(saved[names(saved) %%in%% c("result", "screen", "contrast")], saved$others)) {
    plot(object)
    ggplot2::ggplot_build(ggplot2::autoplot(object))
  }
  if ("scale(b)" %%in%% saved$model$features) {
    effect <- try(forest_effect(saved$model, b), silent = TRUE)
    # Formats 1 and 2 do not keep the column behind a transform.
    stopifnot(if (saved$model$format_version < 3) grepl("Ask for", effect) else nrow(effect) > 5)
  }
  stopifnot(NROW(fitted(saved$model)) == nobs(saved$model))
  if (saved$model$format_version > 1) {
    same(fitted(saved$model), saved$fitted)
    same(tidy(saved$contrast), saved$tidy_contrast)
    with_groups <- tidy(saved$screen, groups = TRUE)
    stopifnot(identical(with_groups$term, c(saved$screen$term, saved$screen$groups$term)))
    stopifnot(forest_result(saved$screen, saved$screen$term[1])$p.value == saved$screen$p.value[1])
  }
  if (saved$model$format_version < 3 && saved$model$features[2] == "band") {
    stopifnot(length(coef(saved$model)) == 3, nrow(forest_importance(saved$model)) == 2)
  }
  if (saved$model$format_version >= 4) {
    stopifnot(grepl("^p [=<]", forest_inline(saved$result)))
    same(coef(forest_pool(list(saved$contrast, saved$contrast))), coef(saved$contrast))
  }
  cat(basename(path), "\\n", sep = "")
}
"""


def test_rds_files_open_print_plot_predict_and_test(rscript):
    opened = rscript(OPEN_EACH % SAVED)
    assert opened.count("format-1.rds") == 3
    assert opened.count("format-2.rds") == 4
    assert opened.count("format-3.rds") == 9
    assert opened.count("format-4.rds") == 5


def test_a_pickled_model_of_an_r_formula_still_applies_rs_transforms(r):
    model, numbers = pickle.loads((SAVED / "format-1-rpy2.pickle").read_bytes())
    np.testing.assert_allclose(cases.numbers(model), numbers, rtol=1e-6)
