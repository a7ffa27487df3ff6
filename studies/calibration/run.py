"""Measure level and power: the default test, mgcv, ANOVA and the paper's two tests."""

import subprocess
import tempfile
from functools import partial
from pathlib import Path

import pandas as pd

import rfinfer as rfi
from studies import harness
from studies.calibration.catalogue import BY_NAME
from studies.calibration.scenarios import PARTIAL, SCENARIOS, TOTAL

TABLE = Path(__file__).with_name("results.csv")
NULL_DATA_SETS, ALTERNATIVE_DATA_SETS = 400, 200

# For each formula: the ti() terms of the null, and those whose absence it asserts.
MGCV_TERMS = {
    TOTAL: ("a b", "ab"),
    "y ~ a + b + c": ("a b c", "ab ac bc"),
    PARTIAL: ("a b c ac bc", "ab abc"),
    "y ~ (a + b + c)^2": ("a b c ab ac bc", "abc"),
    "y ~ significance(a | b + c)": ("b c bc", "a ab ac"),
}


def calibrated(scenario, data_sets):
    return {
        "calibrated": [
            rfi.forest_test(scenario.formula, data, seed=seed, **scenario.options).pvalue
            for data, seed in data_sets
        ]
    }


def published(scenario, data_sets):
    """Both of the paper's tests on one ensemble. A test that refuses has no entry."""
    pvalues = {"wald": [], "projection": []}
    for data, seed in data_sets:
        model = rfi.forest("y ~ .", data, seed=seed)
        for method, values in pvalues.items():
            try:
                values.append(model.test(scenario.formula, method=method).pvalue)
            except rfi.RFInferError:
                continue
    return {method: values for method, values in pvalues.items() if values}


def mgcv(scenario, data_sets):
    stacked = pd.concat([data.assign(replicate=i) for i, (data, _) in enumerate(data_sets)])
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
            for data, _ in data_sets
        ]
    }


def methods_for(scenario):
    """Each method, with the number of data sets in one block of work."""
    yield calibrated, 50
    is_two_way = scenario.name.startswith("3x2")
    if is_two_way:
        yield anova, 200
    has_categories = is_two_way or scenario.name in ("unbalanced categories", "50 sites")
    if scenario.formula in MGCV_TERMS and not has_categories and "groups" not in scenario.options:
        yield mgcv, 100 if scenario.formula == TOTAL else 50
    is_grid_too_large = scenario.formula == "y ~ ."  # both of the paper's tests refuse it
    if scenario.kind == "hard null" and not is_grid_too_large:
        yield published, 10


def _run(method, name, seed, replicates):
    scenario = BY_NAME[name]
    streams = (harness.generator(seed, name, replicate) for replicate in replicates)
    data_sets = [(scenario.draw(rng), rng.integers(2**31)) for rng in streams]
    return {(name, label): values for label, values in method(scenario, data_sets).items()}


def jobs():
    for scenario in SCENARIOS:
        target = NULL_DATA_SETS if scenario.is_null else ALTERNATIVE_DATA_SETS
        for method, block in methods_for(scenario):
            run = partial(_run, method, scenario.name)
            yield harness.Job(f"{method.__name__}: {scenario.name}", run, target, block)


if __name__ == "__main__":
    harness.main(list(jobs()), TABLE, __doc__)
