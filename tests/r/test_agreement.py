"""Python, reticulate and rpy2 give the same numbers."""

import itertools
import re

import numpy as np
import pytest

import rfinfer as rfi
from tests.data.saved_files import FORMULAS, VARIANTS, load
from tests.helpers import METHODS, simulate

pytestmark = pytest.mark.r

FORMS = [
    "y ~ a + b + kind",
    "y ~ (a + b) + (c + kind)",
    "y ~ (a + b) + c",
    "y ~ partial(a, b | c + kind)",
    "y ~ partial(a, b + c | kind)",
    "y ~ a + b | c + kind",
    "y ~ significance(a + b | c + kind)",
    "y ~ significance(a)",
    "y ~ a:c + b:c",
    "y ~ a*c + b*c",
    "y ~ (a + c) + (b + c)",
    "y ~ (a + b + c)^2",
    "y ~ . - c - `is big`",
    "y ~ partial(a, b | .)",
    "exp(y) ~ sqrt(a) + factor(c)",
    "y ~ I(a / b) + `is big`",
]
CASES = list(itertools.product(FORMS, METHODS))


@pytest.fixture(scope="module")
def data():
    frame = simulate(300)
    frame = frame.assign(c=np.floor(4 * frame.c), **{"is big": np.arange(300) % 3 == 0})
    frame = frame.astype({"c": "Int64", "is big": "boolean"})
    return frame.mask(np.random.default_rng(0).random(frame.shape) < 0.02)


@pytest.fixture(scope="module")
def program(data, tmp_path_factory):
    """R code that gives every case's statistic, then a model's screens and predictions."""
    path = tmp_path_factory.mktemp("data") / "data.csv"
    data.to_csv(path, index=False, na_rep="NA", float_format="%.17g")
    calls = ",\n".join(
        f"forest_test({formula}, data, method = '{method}', n_trees = 100, seed = 7)$statistic"
        for formula, method in CASES
    )
    return f"""
        data <- read.csv("{path}", check.names = FALSE)
        data$`is big` <- as.logical(data$`is big`)
        model <- forest(y ~ ., data, n_trees = 100, seed = 7)
        c({calls}, tidy(forest_interactions(model))$adj.p.value,
          predict(model, na.omit(data)[1:3, ], interval = 0.9)$upper)
    """


@pytest.fixture(scope="module")
def from_python(data):
    options = {"n_trees": 100, "seed": 7}
    model = rfi.forest("y ~ .", data, **options)
    return [
        *(rfi.forest_test(f, data, method=method, **options).statistic for f, method in CASES),
        *model.interactions().tidy().pvalue_adjusted,
        *model.predict(data.dropna()[:3], interval=0.9).upper,
    ]


def test_reticulate_agrees_with_python(rscript, program, from_python):
    printed = rscript(f"library(rfinfer); writeLines(sprintf('%.17g', local({{{program}}})))")
    np.testing.assert_allclose(np.array(printed, dtype=float), from_python, rtol=1e-9)


def test_rpy2_agrees_with_python(r, program, from_python):
    np.testing.assert_allclose(list(r(f"local({{{program}}})")), from_python, rtol=1e-9)
    assert not r("'reticulate' %in% loadedNamespaces()")[0]


@pytest.mark.parametrize("name", FORMULAS)
def test_read_csv_in_r_gives_the_clean_result_or_names_the_cause(rscript, tmp_path, name):
    for number, (save, _) in enumerate(VARIANTS.values()):
        (tmp_path / f"{number}.csv").write_bytes(save(load(name)).encode())
    printed = rscript(f"""
        library(rfinfer)
        for (path in paste0(seq_len({len(VARIANTS)}) - 1, ".csv")) writeLines(tryCatch(
          sprintf("%.17g", forest_test({FORMULAS[name]}, read.csv(path), seed = 1)$p.value),
          rfinfer_error = conditionMessage, rfinfer_warning = conditionMessage
        ))
    """)
    clean = rfi.forest_test(FORMULAS[name], load(name), seed=1).pvalue
    for (variant, (_, cause)), line in zip(VARIANTS.items(), printed, strict=True):
        if line[0].isdigit():
            assert float(line) == pytest.approx(clean, rel=1e-9), variant
        else:
            assert cause is not None, variant
            assert re.search(cause, line), variant
