"""Python, reticulate and rpy2 give the same numbers."""

import itertools
import re

import numpy as np
import pytest

import rfinfer as rfi
from tests.data.saved_files import FORMULAS, OPTIONS, VARIANTS, load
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

# A formula, then its options in R and in Python.
DESIGNS = [
    ("hits ~ a + b + offset(log(tries))", "family = poisson", {"family": "poisson"}),
    ("cbind(hits, tries - hits) ~ a + b + (1 | site)", "", {}),
    ("y ~ a + b + cluster(site)", "weights = tries", {"weights": "tries"}),
    (
        "y ~ a + b",
        "time = day, reach = as.difftime(1, units = 'weeks'), offset = east",
        {"time": "day", "reach": "7 days", "offset": "east"},
    ),
    ("y ~ a + b", "space = c(east, north)", {"space": ("east", "north")}),
    ("y ~ a + b", "groups = c(site, batch)", {"groups": ("site", "batch")}),
    ("hits ~ significance(kind | c)", "frequencies = tries", {"frequencies": "tries"}),
    ("y ~ linear(log(tries)) + b", "assume = 'smooth'", {"assume": "smooth"}),
    ("tries ~ a + b", "family = Gamma(link = 'log')", {"family": "gamma"}),
    ("Surv(east, hits > 2) ~ significance(a | b) + strata(kind)", "", {}),
    ("y ~ significance(a | b + kind)", "missing = 'keep'", {"missing": "keep"}),
]
# Questions for a model, in R and in Python.
QUESTIONS = [
    (
        "forest_effect(model, a, by = kind, values = c(0.3, 0.6))$band_upper",
        lambda model: model.effect("a", by="kind", values=[0.3, 0.6]).tidy().band_upper,
    ),
    (
        "forest_contrast(model, c, reference = 2, level = 0.9)$conf.low",
        lambda model: model.contrast("c", reference=2, level=0.9).tidy().lower,
    ),
    (
        "forest_significance(model, list(c('a', 'b'), 'c'))$statistic",
        lambda model: model.significance([["a", "b"], "c"]).tidy().statistic,
    ),
    (
        "forest_interactions(model, top = 2)$adj.p.value",
        lambda model: model.interactions(top=2).tidy().pvalue_adjusted,
    ),
    (
        "forest_result(forest_interactions(model, 'a:b'), 'b:a')$statistic",
        lambda model: [model.interactions("a:b")["b:a"].statistic],
    ),
    (
        "forest_hypothesis(model, ~ linear(I(-(a + 1)^2 / 2)), assume = 'smooth')$statistic",
        lambda model: [model.test("linear(I(-(a + 1)**2 / 2))", assume="smooth").statistic],
    ),
    (
        "confint(model, level = 0.9, assume = 'smooth')[, 2]",
        lambda model: model.contrast(level=0.9, assume="smooth").tidy().upper,
    ),
    (
        "forest_contrast(model, kind, by = c(c, `is big`), scale = 'difference')$estimate",
        lambda model: (
            model.contrast("kind", by=["c", "is big"], scale="difference").tidy().estimate
        ),
    ),
    (
        "forest_importance(model, list(c('a', 'b'), 'c'), level = 0.8)$conf.high",
        lambda model: model.importance([["a", "b"], "c"], level=0.8).tidy().upper,
    ),
    (
        "forest_hypothesis(model, ~ significance(a))$redundancy",
        lambda model: [model.test("significance(a)").redundancy],
    ),
    (
        "vcov(forest_contrast(model, kind, pairs = TRUE))",
        lambda model: model.contrast("kind", pairs=True).vcov().to_numpy().ravel(),
    ),
    ("head(fitted(model))", lambda model: model._out_of_bag().fitted[:6]),
]


@pytest.fixture(scope="module")
def data():
    frame = simulate(300)
    frame = frame.assign(c=np.floor(4 * frame.c), **{"is big": np.arange(300) % 3 == 0})
    frame = frame.astype({"c": "Int64", "is big": "boolean"})
    return frame.mask(np.random.default_rng(0).random(frame.shape) < 0.02)


@pytest.fixture(scope="module")
def study(data):
    """The same rows, with the columns that describe a study."""
    rng, rows = np.random.default_rng(1), np.arange(len(data))
    tries = rng.integers(5, 20, len(data))
    return data.assign(
        tries=tries,
        hits=rng.binomial(tries, 0.3),
        site=rows % 50,
        batch=rows % 37,
        day=np.datetime64("2020-01-01") + rows,
        east=rng.random(len(data)),
        north=rng.random(len(data)),
    )


@pytest.fixture(scope="module")
def program(data, study, tmp_path_factory):
    """R code that gives every case's statistic, then a model's answers and predictions."""
    path = tmp_path_factory.mktemp("data") / "data.csv"
    study.to_csv(path, index=False, na_rep="NA", float_format="%.17g")
    calls = [
        f"forest_test({formula}, data, method = '{method}', n_trees = 100, seed = 7)$statistic"
        for formula, method in CASES
    ]
    for formula, options, _ in DESIGNS:
        arguments = ", ".join(filter(None, [formula, "study", options, "n_trees = 100, seed = 7"]))
        calls.append(f"forest_test({arguments})$statistic")
    calls += [code for code, _ in QUESTIONS]
    lines = ",\n".join(calls)
    return f"""
        study <- read.csv("{path}", check.names = FALSE)
        study$`is big` <- as.logical(study$`is big`)
        study$day <- as.Date(study$day)
        data <- study[1:{data.shape[1]}]
        model <- forest(y ~ ., data, n_trees = 100, seed = 7)
        rates <- forest(hits ~ a, study, family = poisson, offset = log(tries), seed = 7)
        c({lines},
          predict(model, na.omit(data)[1:3, ], interval = 0.9)$upper,
          predict(rates, na.omit(study)[1:3, ]))
    """


@pytest.fixture(scope="module")
def from_python(data, study):
    options = {"n_trees": 100, "seed": 7}
    model = rfi.forest("y ~ .", data, **options)
    rates = rfi.forest("hits ~ a + offset(log(tries))", study, family="poisson", seed=7)
    return [
        *(rfi.forest_test(f, data, method=method, **options).statistic for f, method in CASES),
        *(rfi.forest_test(f, study, **design, **options).statistic for f, _, design in DESIGNS),
        *(number for _, question in QUESTIONS for number in question(model)),
        *model.predict(data.dropna()[:3], interval=0.9).upper,
        *rates.predict(study.dropna()[:3]),
    ]


def test_reticulate_agrees_with_python(rscript, program, from_python):
    printed = rscript(f"library(rfinfer); writeLines(sprintf('%.17g', local({{{program}}})))")
    numbers = [np.nan if line == "NA" else float(line) for line in printed]
    np.testing.assert_allclose(numbers, from_python, rtol=1e-9)


def test_rpy2_agrees_with_python(r, program, from_python):
    np.testing.assert_allclose(list(r(f"local({{{program}}})")), from_python, rtol=1e-9)
    assert not r("'reticulate' %in% loadedNamespaces()")[0]


@pytest.mark.parametrize("name", FORMULAS)
def test_read_csv_in_r_gives_the_clean_result_or_names_the_cause(rscript, tmp_path, name):
    for number, (save, _) in enumerate(VARIANTS.values()):
        (tmp_path / f"{number}.csv").write_bytes(save(load(name)).encode())
    options = {"seed": 1, **OPTIONS.get(name, {})}
    in_r = ", ".join(f"{option} = {value!r}" for option, value in options.items())
    printed = rscript(f"""
        library(rfinfer)
        for (path in paste0(seq_len({len(VARIANTS)}) - 1, ".csv")) writeLines(tryCatch(
          sprintf("%.17g", forest_test({FORMULAS[name]}, read.csv(path), {in_r})$p.value),
          rfinfer_error = conditionMessage, rfinfer_warning = conditionMessage
        ))
    """)
    clean = rfi.forest_test(FORMULAS[name], load(name), **options).pvalue
    for (variant, (_, cause)), line in zip(VARIANTS.items(), printed, strict=True):
        if line[0].isdigit():
            assert float(line) == pytest.approx(clean, rel=1e-9, abs=0), variant
        else:
            assert cause is not None, variant
            assert re.search(cause, line), variant
