"""The estimated variance of predictions against their actual variance over data sets."""

import argparse
import re
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter
from scipy.signal import lfilter
from scipy.special import expit

import rfinfer as rfi
from studies.harness import REPORTING_SEED, generator
from studies.prediction import tables

TABLE = Path(__file__).with_name("variance.csv")
DATA_SETS = 100
POINTS = 60


def uniform(rng, n, width):
    return pd.DataFrame(rng.random((n, width))).add_prefix("x")


def smooth(rng, n, width=3, noise=0.5):
    x = uniform(rng, n, width)
    return x.assign(y=x.x0 + np.sin(3 * x.iloc[:, -1]) + rng.normal(0, noise, n))


def friedman(rng, n):
    x = uniform(rng, n, 10)
    mean = 10 * np.sin(np.pi * x.x0 * x.x1) + 20 * (x.x2 - 0.5) ** 2 + 10 * x.x3 + 5 * x.x4
    return x.assign(y=mean + rng.normal(size=n))


def binary(rng, n):
    x = uniform(rng, n, 4)
    return x.assign(y=rng.random(n) < expit(3 * x.x0 - 3 * x.x1))


def counts(rng, n):
    x, exposure = uniform(rng, n, 3), rng.lognormal(0, 1, n)
    return x.assign(y=rng.poisson(exposure * np.exp(x.x0 + x.x1)), known=np.log(exposure))


def with_shared_noise(rng, n, kind):
    data, row = smooth(rng, n), np.arange(n)
    if kind == "groups":
        return data.assign(y=data.y + rng.normal(0, 0.7, n)[row // 10], site=row // 10)
    if kind == "time":
        series = lfilter([0.3], [1, -0.9], rng.normal(size=n + 100))[100:]
        return data.assign(y=data.y + series, day=row)
    field = gaussian_filter(rng.normal(size=(100, 100)), 4, mode="wrap")
    east, north = rng.integers(100, size=(2, n))
    return data.assign(y=data.y + 10 * field[east, north], east=east, north=north)


@cache
def all_diamonds():
    return tables.load(tables.REPORTED["diamonds"]._replace(most_rows=10**6))


def diamonds(rng, n):
    return all_diamonds().sample(n, replace=True, random_state=rng, ignore_index=True)


CELLS = {
    "smooth, 200 rows": (smooth, 200, {}),
    "smooth, 3,000 rows": (smooth, 3_000, {}),
    "one feature": (lambda rng, n: smooth(rng, n, 1), 500, {}),
    "little noise": (lambda rng, n: smooth(rng, n, 2, 0.05), 500, {}),
    "no signal": (lambda rng, n: uniform(rng, n, 5).assign(y=rng.normal(size=n)), 500, {}),
    "Friedman's function": (friedman, 1_000, {}),
    "diamonds": (diamonds, 1_000, {}),
    "binary": (binary, 1_000, {"family": "binomial"}),
    "counts with an offset": (counts, 1_000, {"family": "poisson", "offset": "known"}),
    "weights": (
        lambda rng, n: smooth(rng, n).assign(w=rng.lognormal(size=n)),
        1_000,
        {"weights": "w"},
    ),
    **{
        kind: (lambda rng, n, kind=kind: with_shared_noise(rng, n, kind), 1_000, {kind: columns})
        for kind, columns in {"groups": "site", "time": "day", "space": ("east", "north")}.items()
    },
}


def measure(name, seed):
    simulate, n, options = CELLS[name]
    points, predicted = simulate(generator(seed, name, DATA_SETS), POINTS), []
    for replicate in range(DATA_SETS):
        data = simulate(generator(seed, name, replicate), n)
        model = rfi.forest("y ~ .", data, seed=replicate, **options)
        predicted.append(model.predict(points, interval=0.95).to_numpy())
    prediction, se, lower, upper = np.transpose(predicted, (2, 0, 1))
    ratios = (se**2).mean(axis=0) / prediction.var(axis=0, ddof=1)
    expected = prediction.mean(axis=0)
    return {
        "cell": name,
        "rows": n,
        "ratio": (se**2).mean() / prediction.var(axis=0, ddof=1).mean(),
        "median_ratio": np.median(ratios),
        "coverage": np.mean((lower <= expected) & (expected <= upper)),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="a regular expression for cell names")
    parser.add_argument("--table", type=Path, default=TABLE, help="delete it to start afresh")
    parser.add_argument("--seed", type=int, default=REPORTING_SEED)
    args = parser.parse_args()
    if args.seed != REPORTING_SEED and args.table == TABLE:
        parser.error("another --seed needs its own --table")
    warnings.simplefilter("ignore", rfi.RFInferWarning)
    rows = pd.read_csv(args.table).to_dict("records") if args.table.exists() else []
    for name in CELLS:
        if re.search(args.only, name) and name not in [row["cell"] for row in rows]:
            rows.append(measure(name, args.seed))
            pd.DataFrame(rows).round(3).to_csv(args.table, index=False)
