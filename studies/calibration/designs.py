"""Exposure, trials, weights, series and maps. With ``size=0`` each is a true null."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import expit

from studies.calibration.problems import Problem, blurred, drifting, lettered, random_field

GIVEN = "y ~ significance(a | b + c)"


def exposure(rng, size=0):
    """Exposure rises with the tested feature."""
    x = lettered(rng, 500, 3)
    years = np.exp(blurred(rng, 2 * x.a, 0.5))
    y = rng.poisson(years * np.exp(np.sin(3 * x.b) + x.c - 1.5 + size * 0.25 * x.a))
    return "y ~ significance(a | b + c + offset(log(years)))", x.assign(years=years, y=y)


def trials(rng, size=0, overdispersed=False):
    x = lettered(rng, 300, 3)
    count, chance = (
        rng.integers(1, 10 + (60 * x.a).astype(int)),
        expit(2 * x.b - x.c**2 - 1 + size * x.a / 3),
    )
    if overdispersed:
        chance = rng.beta(5 * chance, 5 * (1 - chance))
    hits = rng.binomial(count, chance)
    return "cbind(hits, misses) ~ significance(a | b + c)", x.assign(hits=hits, misses=count - hits)


def sampled_by_response(rng, size=0):
    """Rows where a and y agree are likelier to be sampled, so unweighted tests reject."""
    x = lettered(rng, 2000, 3)
    x = x.assign(y=blurred(rng, np.sin(3 * x.b) + x.c + size * 0.7 * x.a))
    chance = 0.1 + 0.4 * expit(4 * (x.a - 0.5) * (x.y - 1.2))
    return GIVEN, x.assign(w=1 / chance)[rng.random(2000) < chance]


def precision_weights(rng, size=0):
    x, w = lettered(rng, 500, 3), rng.lognormal(0, 1, 500)
    return GIVEN, x.assign(w=w, y=blurred(rng, np.sin(3 * x.b) + x.c + size * 0.45 * x.a, w**-0.5))


def series(rng, size=0, memory=0.8, n_series=1, kept=1.0):
    """Autoregressive features and noise. `kept` is the share of days that are observed."""
    length = round(500 / n_series / kept)
    a, b, c, noise = drifting(rng, (4, n_series, length), memory).reshape(4, -1)
    unit, day = np.divmod(np.arange(len(a)), length)
    table = pd.DataFrame({"a": a, "b": b, "c": c, "day": day, "unit": unit})
    return GIVEN, table.assign(y=size * 0.3 * a + np.sin(b) + c + noise)[rng.random(len(a)) < kept]


def spatial(rng, size=0, scale=0.08, clumped=False):
    """With no `scale`, the rows are independent."""
    places = rng.random((800, 2))
    if clumped:
        places = rng.normal(places[rng.integers(40, size=800)], 0.02)
    a, b, c, smooth = (
        random_field(rng, places, 1 / scale, 200) if scale else rng.normal(size=800)
        for _ in range(4)
    )
    table = pd.DataFrame({"a": a, "b": b, "c": c, "east": places[:, 0], "north": places[:, 1]})
    return GIVEN, table.assign(y=blurred(rng, size * 0.3 * a + b + 0.7 * smooth, 0.7))


TIME, SPACE = {"time": "day"}, {"space": ("east", "north")}
_WITH_POWER = {
    "exposure": (exposure, {"family": "poisson"}),
    "trials": (trials, {}),
    "weights, sampled by response": (sampled_by_response, {"weights": "w"}),
    "weights, for precision": (precision_weights, {"weights": "w"}),
    "series": (series, TIME),
    "map": (spatial, SPACE),
}
_LEVEL_ONLY = {
    "trials, overdispersed": (partial(trials, overdispersed=True), {}),
    "series, weak": (partial(series, memory=0.4), TIME),
    "series, strong": (partial(series, memory=0.95), TIME),
    "series, irregular": (partial(series, memory=0.9, kept=0.4), TIME),
    "series, 5 panels": (partial(series, n_series=5), TIME | {"groups": "unit"}),
    "map, short range": (partial(spatial, scale=0.03), SPACE),
    "map, long range": (partial(spatial, scale=0.15), SPACE),
    "map, clumped": (partial(spatial, clumped=True), SPACE),
}
_INDEPENDENT = {
    "time": (partial(series, size=0.45, memory=0), TIME),
    "space": (partial(spatial, size=0.35, scale=0), SPACE),
}

PROBLEMS = [
    *(Problem(name, "design null", *rest) for name, rest in (_WITH_POWER | _LEVEL_ONLY).items()),
    *(
        Problem(f"effect: {name}", "design", partial(make, size=1), options)
        for name, (make, options) in _WITH_POWER.items()
    ),
    *(
        Problem(f"independent rows, {name} {state}", "design", make, options)
        for name, (make, declared) in _INDEPENDENT.items()
        for state, options in (("declared", declared), ("not declared", {}))
    ),
]
