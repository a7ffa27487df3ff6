"""Repeat the paper's simulations, with its settings, through the public API."""

import itertools
from collections import defaultdict
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import rfinfer as rfi
from studies import harness
from studies.paper import published

TABLE = Path(__file__).with_name("results.csv")
# By the number of features: the grid's lowest level, and how many levels it has.
TABLE_2_LOWEST = {2: 0.2, 3: 0.3}
TABLE_2_LEVELS = {"wald": {2: 4, 3: 3}, "projection": {2: 10, 3: 5}}
CURVE_LEVELS = np.linspace(-0.6, 0.6, 5)


def table_1(n, beta, rng):
    from statsmodels.regression.linear_model import OLS

    x1, x2 = rng.random((2, n))
    y = x1 + x2 + beta * x1 * x2 + rng.normal(scale=0.05, size=n)
    levels = [0.2, 0.4, 0.6, 0.8]
    forest = rfi.forest_test(
        published.TOTAL_2,
        {"y": y, "x1": x1, "x2": x2},
        method="wald",
        grid={"x1": levels, "x2": levels},
        subsample=published.TABLE_1[n][0],
        seed=rng.integers(2**31),
    )
    linear = OLS(y, np.column_stack([x1 * x2, x1, x2, np.ones(n)])).fit()
    return {"wald": forest.pvalue, "linear model": linear.pvalues[0]}


def table_2_cell(letter, noise):
    return f"table 2 ({letter}) noise={noise}"


def table_2(letter, noise, rng):
    forest = table_2_forest(letter, noise, rng)
    return {method: table_2_pvalue(forest, letter, method) for method in TABLE_2_LEVELS}


def table_2_forest(letter, noise, rng, **options):
    model = published.TABLE_2[letter]
    x = rng.random((len(model.features), 500))
    data = dict(zip(model.features, x, strict=True))
    data["y"] = model.function(*x) + rng.normal(scale=noise, size=500)
    return rfi.forest("y ~ .", data, subsample=50, seed=rng.integers(2**31), **options)


def table_2_pvalue(forest, letter, method, lowest=None):
    model = published.TABLE_2[letter]
    lowest = lowest or TABLE_2_LOWEST[len(model.features)]
    levels = np.linspace(lowest, 1 - lowest, TABLE_2_LEVELS[method][len(model.features)])
    grid = dict.fromkeys(model.features, levels)
    return forest.test(model.formula, method=method, grid=grid).pvalue


def additivity_curves(nuisance, noise, beta, rng):
    forest = _curve_forest(nuisance + 2, lambda x: x.x1 + x.x2 + beta * x.x1 * x.x2, noise, rng)
    test = partial(forest.test, "x1 + x2", method="projection")
    return {
        "total": test(
            grid=dict.fromkeys(["x1", "x2"], CURVE_LEVELS),
            at=dict.fromkeys(forest.features[2:], 0),
        ).pvalue,
        "partial": test(grid=dict.fromkeys(forest.features, CURVE_LEVELS)).pvalue,
    }


def importance_curve(nuisance, noise, beta, rng):
    def function(x):
        return beta * (x.x1 + x.x2 + x.x3) + x.x4 + x.x5 + x.x6

    forest = _curve_forest(nuisance + 6, function, noise, rng)
    cube = np.array(list(itertools.product(CURVE_LEVELS, repeat=3)))
    result = forest.test(
        "significance(x1 + x2 + x3)",
        method="projection",
        grid=dict(zip(forest.features[:3], cube.T, strict=True)),
        at=dict.fromkeys(forest.features[3:], 0),
    )
    return {"importance": result.pvalue}


def _curve_forest(width, function, noise, rng):
    names = [f"x{number}" for number in range(1, width + 1)]
    data = pd.DataFrame(rng.uniform(-1, 1, (500, width)), columns=names)
    data["y"] = function(data) + rng.normal(scale=noise, size=500)
    return rfi.forest("y ~ .", data, subsample=50, max_features=1 / 3, seed=rng.integers(2**31))


def repeat(cell, experiment, seed, replicates):
    pvalues = defaultdict(list)
    for replicate in replicates:
        for method, pvalue in experiment(harness.generator(seed, cell, replicate)).items():
            pvalues[cell, method].append(pvalue)
    return pvalues


def jobs():
    def job(cell, target, experiment, *arguments):
        run = partial(repeat, cell, partial(experiment, *arguments))
        return harness.Job(cell, run, target, block=5)

    for n, beta in itertools.product(published.TABLE_1, (0, 1)):
        yield job(f"table 1 n={n} beta={beta}", 200, table_1, n, beta)
    for letter, noise in itertools.product(published.TABLE_2, published.NOISE_LEVELS):
        yield job(table_2_cell(letter, noise), 200, table_2, letter, noise)
    for point in itertools.product(
        published.CURVE_NUISANCE, published.CURVE_NOISE, published.CURVE_BETAS
    ):
        label = "d={} noise={} beta={}".format(*point)
        yield job(f"additivity {label}", 100, additivity_curves, *point)
        yield job(f"importance {label}", 100, importance_curve, *point)


if __name__ == "__main__":
    harness.main(list(jobs()), TABLE, __doc__)
