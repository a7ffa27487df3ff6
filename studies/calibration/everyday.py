"""Rare cells, tables of counts, panels and surveys. With ``size=0`` each is a true null."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import expit

from studies.calibration.problems import MATTERS, Problem, blurred, drifting, lettered

GIVEN_B = "y ~ significance(a | b)"


def exposed(rng, n, count):
    return lettered(rng, n, 3).assign(a=np.where(np.arange(n) < count, "exposed", "spared"))


def rare_level(rng, size=0, n=300, count=10, base=-2.7):
    x = exposed(rng, n, count)
    return MATTERS, x.assign(y=rng.random(n) < expit(base + x.b + size * 2.2 * (x.a == "exposed")))


def rare_level_skewed(rng, size=0, n=300, count=10):
    x = exposed(rng, n, count)
    return MATTERS, x.assign(y=np.exp(blurred(rng, x.b + size * 1.5 * (x.a == "exposed"), 1.2)))


def rare_level_counts(rng, size=0):
    x = exposed(rng, 300, 10)
    means = np.exp(x.b - 2 + size * 1.6 * (x.a == "exposed")) * rng.gamma(2, 0.5, 300)
    return MATTERS, x.assign(y=rng.poisson(means))


def replicated(rng, size=0, settings=60, runs=8):
    """Settings of two dials, each run several times."""
    x = lettered(rng, settings, 2).loc[np.arange(settings).repeat(runs)].reset_index(drop=True)
    return MATTERS, x.assign(y=blurred(rng, np.sin(3 * x.b) + size * 0.6 * x.a))


def _panel(rng, n_units, length):
    unit, t = np.divmod(np.arange(n_units * length), length)
    return pd.DataFrame({"unit": unit, "t": t, "b": rng.random(len(t))})


def few_series(rng, size=0, n_units=6, length=100, within=0.0):
    """Units with their own levels. Unless it varies `within` them, so has the feature alone."""
    x = _panel(rng, n_units, length)
    levels, series = (
        rng.normal(size=(2, n_units))[:, x.unit],
        drifting(rng, (2, n_units, length), 0.5),
    )
    a = (1 - within) * levels[0] + within * series[0].ravel()
    return GIVEN_B, x.assign(
        a=a, y=size * (0.25 if within else 3) * a + levels[1] + series[1].ravel()
    )


def common_shocks(rng, size=0, n_units=30, length=40, slopes=0.0):
    """Each period moves every unit's feature, and separately every unit's response."""
    x = _panel(rng, n_units, length)
    a, y = (blurred(rng, rng.normal(size=length)[x.t]) for _ in "ay")
    own_slopes = slopes * rng.normal(size=length)[x.t]
    return GIVEN_B, x.assign(a=a, y=y + (size * 0.25 + own_slopes) * a)


def crossed(rng, size=0, n_units=40, length=15):
    x = _panel(rng, n_units, length)
    a, y = (
        blurred(rng, rng.normal(size=length)[x.t] + rng.normal(size=n_units)[x.unit]) for _ in "ay"
    )
    return GIVEN_B, x.assign(a=a, y=y + size * 0.35 * a)


def trend(rng, size=0, n=400, memory=0.9):
    x = pd.DataFrame({"t": np.arange(n), "b": rng.random(n)})
    return "y ~ significance(t | b)", x.assign(y=size * 2.5 * x.t / n + drifting(rng, (n,), memory))


def survey(rng, size=0, n_strata=15, per_stratum=2, rows=20):
    """Strata differ in the feature and in their weights, and clusters in both variables."""
    cluster = np.arange(n_strata * per_stratum).repeat(rows)
    stratum, own = cluster // per_stratum, rng.normal(0, 0.5, (2, cluster[-1] + 1))[:, cluster]
    x = pd.DataFrame({"psu": cluster, "stratum": stratum, "b": rng.random(len(cluster))})
    a = blurred(rng, stratum / n_strata + own[0])
    return GIVEN_B, x.assign(a=a, w=1 + stratum % 4, y=blurred(rng, x.b + own[1] + size * 0.2 * a))


def cells(rng, size=0, shape=(2, 4, 2), people=60, copies=1, spread=None):
    """A cross-classification, whose other features interact. `spread` overdisperses its copies."""
    a, b, c = np.indices(shape).reshape(3, -1).repeat(copies, axis=1)
    chances = expit(rng.normal(0, 0.7, shape[1:])[b, c] + size * 0.45 * (a == 0))
    if spread:
        chances = rng.beta(spread * chances, spread * (1 - chances))
    counts = 1 + rng.poisson(people * rng.uniform(0.2, 1.8, len(a)))
    hits = rng.binomial(counts, chances)
    x = pd.DataFrame({"a": a, "b": b, "c": c}).astype("category")
    return "cbind(hits, misses) ~ significance(a | b + c)", x.assign(
        hits=hits, misses=counts - hits
    )


def tangle(rng, n=1000):
    """The feature is a proxy for a function of six others that no family of terms fits well."""
    x = 4 * lettered(rng, n, 8, 0.1) - 2
    shared = np.sin(x.b + x.c * x.d) + np.abs(x.e - x.f) * (x.g > 0)
    return MATTERS, x.assign(a=blurred(rng, shared, 0.5), y=blurred(rng, shared))


BINOMIAL, PANEL = {"family": "binomial"}, {"groups": "unit", "time": "t"}
SURVEY = {"groups": "psu", "strata": "stratum", "weights": "w"}
_WITH_POWER = {
    "rare level": (rare_level, BINOMIAL),
    "rare level, skewed noise": (rare_level_skewed, {}),
    "rare level, counts": (rare_level_counts, {"family": "poisson"}),
    "replicated settings": (replicated, {}),
    "few series": (few_series, PANEL),
    "few series, feature within": (partial(few_series, within=1.0), PANEL),
    "common shocks": (common_shocks, PANEL),
    "crossed clusters": (crossed, {"groups": ("unit", "t")}),
    "time itself": (trend, {"time": "t"}),
    "survey": (survey, SURVEY),
    "table of counts": (cells, {}),
}
_LEVEL_ONLY = {
    "rare level, 5 of 100": (partial(rare_level, n=100, count=5, base=-2), BINOMIAL),
    "rare level, 40 of 2,000": (partial(rare_level, n=2000, count=40, base=-4), BINOMIAL),
    "rare level, 0/1 as gaussian": (rare_level, {}),
    "rare level, skewed, 25 of 1,000": (partial(rare_level_skewed, n=1000, count=25), {}),
    "replicated settings, 20": (partial(replicated, settings=20, runs=10), {}),
    "few series, 12": (partial(few_series, n_units=12, length=40, within=0.5), PANEL),
    "common shocks, 6 periods": (partial(common_shocks, n_units=150, length=6), PANEL),
    "common shocks, slopes": (partial(common_shocks, slopes=0.3), PANEL),
    "time itself, short": (partial(trend, n=120, memory=0.6), {"time": "t"}),
    "survey, 8 strata": (partial(survey, n_strata=8, per_stratum=3), SURVEY),
    "table of counts, overdispersed": (partial(cells, copies=4, spread=20), {}),
}

PROBLEMS = [
    *(Problem(name, "everyday null", *rest) for name, rest in (_WITH_POWER | _LEVEL_ONLY).items()),
    *(
        Problem(f"effect: {name}", "everyday", partial(make, size=1), options)
        for name, (make, options) in _WITH_POWER.items()
    ),
]
