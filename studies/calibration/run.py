"""Measure level and power: the default test, its peers and the paper's two tests."""

import subprocess
import tempfile
from functools import partial
from pathlib import Path
from unittest.mock import patch

import pandas as pd

import rfinfer as rfi
from rfinfer.calibrated.drift import DEPENDS_ON_ADJUSTMENT, NOT_SMOOTH
from rfinfer.errors import DataError
from rfinfer.sampling import SERIES_WARNING
from studies import harness
from studies.calibration import peers
from studies.calibration.catalogue import BY_NAME
from studies.calibration.scenarios import PARTIAL, SCENARIOS, TOTAL

TABLE = Path(__file__).with_name("results.csv")
COUNTED = {
    "warning": (DEPENDS_ON_ADJUSTMENT, NOT_SMOOTH),
    "series warning": (SERIES_WARNING,),
    "refusal": ("The data cannot answer this",),
    "inseparable": ("Verdict: inseparable",),
}
# For each kind of problem, the data sets for the strict test, and how many the smooth one sees.
DATA_SETS = {
    "table 2 null": (100, 10),
    "hard null": (100, 10),
    "n=100 null": (200, 0),
    "link or cluster null": (100, 10),
    "proxy null": (100, 10),
    "real n=1000 null": (100, 0),
    "real n=10000 null": (15, 0),
    "draw null": (400, 150),
    "additivity null": (300, 0),
    "additivity": (200, 0),
    "hardest null": (100, 20),
    "hidden null": (100, 0),
    "other hidden null": (100, 0),
    "design null": (100, 0),
    "everyday null": (100, 0),
    "table 2, n=500": (30, 0),
    "table 2, n=100": (40, 0),
    "threshold": (50, 0),
    "two-way": (100, 0),
    "other alternative": (30, 0),
    "own effect": (30, 0),
    "draw": (150, 80),
    "hidden": (50, 0),
    "other hidden": (20, 0),
    "design": (50, 0),
    "everyday": (50, 0),
}

# For each formula: the ti() terms of the null, and those whose absence it asserts.
MGCV_TERMS = {
    TOTAL: ("a b", "ab"),
    "y ~ a + b + c": ("a b c", "ab ac bc"),
    PARTIAL: ("a b c ac bc", "ab abc"),
    "y ~ (a + b + c)^2": ("a b c ab ac bc", "abc"),
    "y ~ significance(a | b + c)": ("b c bc", "a ab ac"),
}


def calibrated(problem, data_sets, assume=None):
    """The p-values, and for each message a 0 where it was given, so that it is counted too."""
    found = {name: [] for name in ("", *COUNTED)}
    for formula, data, seed in data_sets:
        try:
            pvalue, said = _answer(formula, data, seed=seed, assume=assume, **problem.options)
        except DataError as error:  # some real features are functions of others
            pvalue, said = 1.0, str(error)
            if COUNTED["refusal"][0] not in said:
                raise
        found[""].append(pvalue)
        for name, texts in COUNTED.items():
            found[name].append(float(not any(text in said for text in texts)))
    label = assume or "calibrated"
    return {f"{label} {name}".strip(): values for name, values in found.items()}


def smooth(problem, data_sets):
    return calibrated(problem, data_sets, "smooth")


def _answer(formula, data, **options):
    # The tests that an inseparable result quotes would double the time, and change no count.
    with patch("rfinfer.session.with_companions", lambda outcome, *_: outcome):
        result = rfi.forest_test(formula, data, **options)
    return result.pvalue, " ".join([*result.warnings, f"Verdict: {result.verdict}"])


def oracle(problem, data_sets):
    """Least squares that is given the true confounder."""
    from statsmodels.formula.api import ols

    fits = (
        ols(
            "y ~ a + truth" + " + b" * ("b" in data), data.assign(truth=data.attrs["confounder"])
        ).fit()
        for _, data, _ in data_sets
    )
    return {"oracle": [fit.pvalues["a"] for fit in fits]}


def published(scenario, data_sets):
    """Both of the paper's tests on one ensemble. A test that refuses has no entry."""
    pvalues = {"wald": [], "projection": []}
    for _, data, seed in data_sets:
        model = rfi.forest("y ~ .", data, seed=seed)
        for method, values in pvalues.items():
            try:
                values.append(model.test(scenario.formula, method=method).pvalue)
            except rfi.RFInferError:
                continue
    return {method: values for method, values in pvalues.items() if values}


def mgcv(scenario, data_sets):
    stacked = pd.concat([data.assign(replicate=i) for i, (_, data, _) in enumerate(data_sets)])
    family = scenario.options.get("family", "gaussian")
    with tempfile.TemporaryDirectory() as folder:
        stacked.to_csv(path := Path(folder, "data.csv"), index=False)
        script = Path(__file__).with_name("mgcv.R")
        command = ["Rscript", script, path, family, *MGCV_TERMS[scenario.formula]]
        printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return {"mgcv": [float(line) for line in printed.split()]}


def anova(scenario, data_sets):
    from statsmodels.formula.api import ols

    return {
        "anova": [
            ols("y ~ a * b", data).fit().compare_f_test(ols("y ~ a + b", data).fit())[1]
            for _, data, _ in data_sets
        ]
    }


def methods_for(problem):
    """Each method, with its number of data sets, and how many make one block of work."""
    for method, count in zip((calibrated, smooth), DATA_SETS[problem.kind], strict=True):
        if count:
            yield method, count, 5 if problem.is_slow else 10
    if problem.kind == "own effect":
        yield oracle, problem.data_sets, 200
    if problem.name in peers.CFI_PROBLEMS:
        yield peers.cfi, 50, 25
    if problem not in SCENARIOS:
        return
    is_two_way = problem.name.startswith("3x2")
    if is_two_way:
        yield anova, problem.data_sets, 200
    has_categories = is_two_way or problem.name in ("unbalanced categories", "50 sites")
    if problem.formula in MGCV_TERMS and not has_categories and "groups" not in problem.options:
        yield mgcv, problem.data_sets, 100 if problem.formula == TOTAL else 50
    is_grid_too_large = problem.formula == "y ~ ."  # both of the paper's tests refuse it
    if problem.kind == "hard null" and not is_grid_too_large:
        yield published, problem.data_sets, 10


def own_stream(seed, name, replicate):
    return harness.fresh_generator(seed, f"default test: {name}", replicate)


def drawn(generator, seed, name, replicates):
    """Each data set's formula and table, and a seed for its test."""
    streams = (generator(seed, name, replicate) for replicate in replicates)
    return [(*BY_NAME[name].make(rng), rng.integers(2**31)) for rng in streams]


def _run(method, name, seed, replicates):
    problem = BY_NAME[name]
    generator = own_stream if method in (calibrated, smooth) else harness.generator
    data_sets = drawn(generator, seed, name, replicates)
    return {(name, label): values for label, values in method(problem, data_sets).items()}


def jobs():
    for problem in BY_NAME.values():
        for method, target, block in methods_for(problem):
            run = partial(_run, method, problem.name)
            yield harness.Job(f"{method.__name__}: {problem.name}", run, target, block)


if __name__ == "__main__":
    harness.main(list(jobs()), TABLE, __doc__)
