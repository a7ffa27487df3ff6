"""Contrasts under awkward designs, where the usual intervals fail. `a` is always the feature."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import expit

import rfinfer as rfi


@dataclass(frozen=True)
class Design:
    """The truth is `contrasts`, one for each row of the table or one for all."""

    name: str
    draw: Callable
    rows: int
    contrasts: tuple = (0.0,)
    options: dict = field(default_factory=dict)
    asked: dict = field(default_factory=dict)
    formula: str = "y ~ a + b"
    data_sets: int = 300

    @property
    def sizes(self):
        return {self.rows: self.data_sets}

    def estimate(self, table, **options):
        model = rfi.forest(self.formula, table, seed=1, **self.options, **options)
        return model.contrast("a", **self.asked).tidy()

    def truth(self, table):
        return np.resize(self.contrasts, len(table))


def drifting(rng, n, memory):
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.standard_normal(n + 200))[200:]


def three_arms(rng, n):
    """B is as A everywhere. C's effect varies with b, as does the chance of each arm."""
    b = rng.integers(2, size=n)
    chances = np.where(b[:, None], [0.1, 0.45, 0.45], [0.5, 0.05, 0.45]).cumsum(axis=1)
    a = np.array(list("ABC"))[(rng.random(n)[:, None] > chances[:, :2]).sum(axis=1)]
    return pd.DataFrame({"a": a, "b": b, "y": 2 * (a == "C") * b + rng.standard_normal(n)})


def _exposed(rng, n, count):
    return pd.DataFrame({"a": np.arange(n) < count, "b": rng.random(n)})


def no_events(rng, n):
    """The 40 exposed rows have no event in half of the data sets."""
    x = _exposed(rng, n, 40)
    return x.assign(y=rng.random(n) < expit(-1.1 - 3 * x.a))


def rare_level(rng, n):
    x = _exposed(rng, n, 10)
    return x.assign(y=rng.random(n) < expit(-2.7 + x.b))


def rare_counts(rng, n):
    x = _exposed(rng, n, 10)
    return x.assign(y=rng.poisson(np.exp(-2 + x.b)))


def rare_and_skewed(rng, n):
    x = _exposed(rng, n, 10)
    return x.assign(y=np.exp(x.b + 1.2 * rng.standard_normal(n)))


def three_treated_clusters(rng, n):
    site = np.arange(n) % 20
    y = rng.standard_normal(20)[site] + rng.standard_normal(n)
    return pd.DataFrame({"site": site, "a": site < 3, "b": rng.random(n), "y": y})


def one_treated_cluster(rng, n):
    """Each site moves by chance between the two periods, a. Only the first is treated."""
    site, a = np.arange(n) % 20, np.arange(n) >= n // 2
    y = rng.standard_normal(40)[2 * site + a] + rng.standard_normal(n)
    return pd.DataFrame({"site": site, "a": a, "treated": site == 0, "b": rng.random(n), "y": y})


def lagged(rng, n):
    """The response follows yesterday's a, and not today's."""
    a = rng.standard_normal(n + 1)
    y = a[:-1] + 2 * drifting(rng, n, 0.8)
    return pd.DataFrame({"t": np.arange(n), "a": a[1:], "b": rng.random(n), "y": y})


def few_series(rng, n):
    """Six units with their own levels, within which the feature never changes."""
    unit = np.arange(n) // (n // 6)
    y = rng.standard_normal(6)[unit] + drifting(rng, n, 0.5)
    columns = {"unit": unit, "t": np.arange(n) % (n // 6), "b": rng.random(n), "y": y}
    return pd.DataFrame(columns).assign(a=rng.standard_normal(6)[unit])


def shared_shocks(rng, n):
    """Each of 30 years, and each firm, moves the feature and separately the response."""
    firm, year = np.divmod(np.arange(n), 30)
    a, y = (sum(rng.standard_normal(n)[codes] for codes in (firm, year, slice(None))) for _ in "ay")
    return pd.DataFrame({"firm": firm, "year": year, "a": a, "b": rng.random(n), "y": y})


def survey(rng, n):
    """Fifteen strata of four clusters, with unequal weights."""
    unit = np.arange(n) % 60
    a, y = (rng.standard_normal(60)[unit] + rng.standard_normal(n) for _ in "ay")
    columns = {"unit": unit, "stratum": unit // 4, "w": rng.uniform(1, 5, 60)[unit]}
    return pd.DataFrame(columns).assign(a=a, b=rng.random(n), y=y + 0.5 * a)


def replicated(rng, n):
    """Sixty settings of two dials, each run several times."""
    a, b = rng.random((2, 60))[:, np.arange(n) % 60]
    return pd.DataFrame({"a": a, "b": b, "y": np.sin(3 * b) + rng.standard_normal(n)})


def table_of_counts(rng, n):
    a, b = np.divmod(np.arange(n), n // 2)
    trials = rng.integers(20, 200, n)
    y = rng.binomial(trials, expit(0.5 * a + np.sin(b)))
    return pd.DataFrame({"a": a, "b": pd.Categorical(b), "y": y, "rest": trials - y})


def frequencies(rng, n):
    """The same, with a row for each outcome."""
    table = table_of_counts(rng, n // 2).melt(["a", "b"], value_name="count")
    return table.assign(y=table.variable == "y").query("count > 0")


BINARY = {"family": "binomial"}
DESIGNS = [
    Design("three arms", three_arms, 1000, (0.0, 1.0)),
    Design("no events", no_events, 160, (-3.0,), BINARY),
    Design("rare level, rare events", rare_level, 300, options=BINARY),
    Design("rare level, risk difference", rare_level, 300, (0.0,), BINARY, {"scale": "difference"}),
    Design("rare level, counts", rare_counts, 300, options={"family": "poisson"}),
    Design("rare level, skewed noise", rare_and_skewed, 300),
    Design("three treated clusters", three_treated_clusters, 300, options={"groups": "site"}),
    Design(
        "one treated cluster",
        one_treated_cluster,
        600,
        options={"groups": "site"},
        asked={"by": "treated"},
        formula="y ~ a + treated + b",
        data_sets=200,
    ),
    Design("lagged", lagged, 600, options={"time": "t"}, data_sets=200),
    Design("six series", few_series, 300, options={"groups": "unit", "time": "t"}, data_sets=200),
    Design("panel", shared_shocks, 600, options={"groups": "firm", "time": "year"}, data_sets=200),
    Design(
        "crossed clusters", shared_shocks, 600, options={"groups": ("firm", "year")}, data_sets=200
    ),
    Design(
        "survey",
        survey,
        600,
        (0.5,),
        {"groups": "unit", "strata": "stratum", "weights": "w"},
        data_sets=200,
    ),
    Design("replicated", replicated, 480, data_sets=200),
    Design(
        "table of counts", table_of_counts, 12, (0.5,), BINARY, formula="cbind(y, rest) ~ a + b"
    ),
    Design(
        "frequencies", frequencies, 24, (0.5,), BINARY | {"frequencies": "count"}, data_sets=200
    ),
]
