"""The benchmark's data. Each table's response is called y."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

import rfinfer as rfi
from studies.prediction import tables as real

_CORRELATION = 0.7
_CENSORED = 0.3


def simulated(n, width, correlation=0.0, seed=0):
    """Uniform features with a Gaussian copula. x1 and x2 do not interact."""
    rng = np.random.default_rng(seed)
    common, own = rng.normal(size=(n, 1)), rng.normal(size=(n, width))
    x = pd.DataFrame(ndtr(correlation**0.5 * common + (1 - correlation) ** 0.5 * own))
    x.columns = [f"x{column + 1}" for column in range(width)]
    return x.assign(y=_mean(x) + rng.normal(0, 0.25, n))


def with_survival(table):
    """The same features, with the response's mean as the log hazard."""
    rng = np.random.default_rng(1)
    time = rng.exponential(np.exp(-_mean(table)))
    censoring = rng.exponential(time.mean() * (1 - _CENSORED) / _CENSORED, len(table))
    return table.assign(y=np.minimum(time, censoring), event=time <= censoring)


def load(name, most_rows=None):
    """A real table, or "5,000 rows" of five correlated features. Also gives its design."""
    if name.endswith(" rows"):
        n = int(name.removesuffix(" rows").replace(",", ""))
        return simulated(min(n, most_rows or n), 5, _CORRELATION), {}
    if name == "bikes":
        table = rfi.datasets.load_bikes().rename(columns={"bikers": "y"})
        step = len(table) // most_rows + 1 if most_rows else 1
        return table[::step], {"groups": "day"}
    table = real.load((real.REPORTED | real.TUNING)[name])[: most_rows or 10_000]
    return table.loc[:, table.nunique() > 1], {}


def _mean(x):
    return x.x1 * x.x3 + np.sin(np.pi * x.x2)
