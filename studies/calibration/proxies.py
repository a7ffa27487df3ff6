"""Tested features that are proxies for something hard in the other features.

Each confounder takes a generator, and gives the table and the values that both the proxy and
the response follow.
"""

from functools import partial

import numpy as np
import pandas as pd
from numpy import cos, pi, sin
from scipy.special import expit

from studies.calibration.problems import MATTERS, PAIR, Problem, blurred, lettered, random_field


def ridge(rng):
    x = lettered(rng, 1500, 7, 0.1)
    return x, cos(4 * (x.b - x.c + x.d + x.e / 2))


def other_ridge(rng):
    x = lettered(rng, 1200, 7, 0.2)
    return x, sin(5 * (x.c + x.d - x.f))


def kinked_ridge(rng):
    x = lettered(rng, 1500, 11, 0)
    return x, 2.5 * np.abs(x.c - x.d + x.e - x.f + (x.g - x.h) / 2) - 1


def surface(rng):
    x = lettered(rng, 2000, 5, 0)
    return x, random_field(rng, x[["d", "e"]], 7)


def volume(rng):
    x = lettered(rng, 2000, 6, 0)
    return x, random_field(rng, x[["c", "d", "e"]], 4)


def wave(rng):
    """Lundborg, Kim, Shah & Samworth's null, with its wave in c."""
    x = pd.DataFrame(rng.normal(size=(500, 8)), columns=list("abcdefgh"))
    return x, sin(2 * pi * x.c)


def chirp(rng):
    x = lettered(rng, 800, 5, 0.2)
    return x, sin(45 * x.c**1.5)


def boxes(rng):
    x = lettered(rng, 1500, 7, 0.2)
    inside = (x.c > 0.35) * (x.d < 0.6) * (x.e > 0.25)
    return x, 1.5 * inside + np.sign(x.f - 0.45) * np.sign(x.g - 0.6) / 2


def sites(rng, n=600, n_sites=50, ordered=False):
    site = rng.integers(n_sites, size=n)
    x = pd.DataFrame({"c": pd.Categorical(site, ordered=True) if ordered else site})
    return x, rng.normal(size=n_sites)[site]


def sites_beside(rng, **options):
    x, effect = sites(rng, 1000, 40, **options)
    return x.assign(b=rng.random(1000), d=rng.random(1000)), effect


def matters(rng, confounder, sd=0.6, own=0.0, beside=lambda x: 0):
    """`own` is the proxy's own effect. The confounder is kept in `attrs`, for an oracle."""
    x, common = confounder(rng)
    a = blurred(rng, common, sd)
    table = x.assign(a=a, y=blurred(rng, common + beside(x) + own * a))
    table.attrs["confounder"] = np.asarray(common)
    return MATTERS, table


def interacts(rng, confounder, both=False):
    """b's slope follows what a is a proxy for."""
    x, common = confounder(rng)
    a, b = blurred(rng, common, 0.6), blurred(rng, both * common, 0.6 if both else 1)
    return PAIR, x.assign(a=a, b=b, y=blurred(rng, common + b * common))


def groups(rng, confounder):
    """The group (a, b) is a proxy for what the other group does."""
    x, common = confounder(rng)
    x = x.assign(a=blurred(rng, common, 0.6), b=rng.random(len(x)))
    others = " + ".join(x.columns.difference(["a", "b"]))
    return f"y ~ (a + b) + ({others})", x.assign(y=blurred(rng, x.a * x.b + common + common**2))


def on_a_link(rng, confounder, family):
    x, common = confounder(rng)
    y = (
        rng.binomial(1, expit(1.5 * common))
        if family == "binomial"
        else rng.poisson(np.exp(common))
    )
    return MATTERS, x.assign(a=blurred(rng, common, 0.6), y=y)


def in_clusters(rng, confounder):
    x, common = confounder(rng)
    cluster = np.arange(len(x)) // 10
    shared = rng.normal(0, 0.5, (2, cluster[-1] + 1))[:, cluster]
    a, y = blurred(rng, common + shared[0], 0.4), blurred(rng, common + shared[1], 0.8)
    return MATTERS, x.assign(a=a, y=y, cluster=cluster)


_SIGNIFICANCE = {
    "ridge": partial(matters, confounder=ridge),
    "surface": partial(matters, confounder=surface, beside=lambda x: x.b),
    "wave": partial(matters, confounder=wave, sd=0.1),
    "site codes": partial(matters, confounder=sites, sd=1),
    "kinked ridge": partial(matters, confounder=kinked_ridge),
    "volume": partial(matters, confounder=volume),
    "chirp": partial(matters, confounder=chirp),
    "boxes": partial(matters, confounder=boxes),
    "ordered sites": partial(matters, confounder=partial(sites_beside, ordered=True), sd=1),
}
_OWN_EFFECTS = {"ridge": 0.14, "surface": 0.12, "wave": 1.5, "site codes": 0.14, "boxes": 0.14}

PROBLEMS = [
    *(Problem(f"proxy: {name}", "proxy null", make) for name, make in _SIGNIFICANCE.items()),
    Problem("proxy: ridge, partial", "proxy null", partial(interacts, confounder=other_ridge)),
    Problem("proxy: chirp, partial", "proxy null", partial(interacts, confounder=chirp, both=True)),
    Problem("proxy: sites, partial", "proxy null", partial(interacts, confounder=sites_beside)),
    Problem("proxy: ridge, grouped", "proxy null", partial(groups, confounder=other_ridge)),
    Problem("proxy: surface, grouped", "proxy null", partial(groups, confounder=surface)),
    *(
        Problem(
            f"proxy: {confounder.__name__.removeprefix('other_')}, {family}",
            "proxy null",
            partial(on_a_link, confounder=confounder, family=family),
            {"family": family},
        )
        for confounder, family in ((other_ridge, "binomial"), (chirp, "poisson"))
    ),
    Problem(
        "proxy: chirp, clusters",
        "proxy null",
        partial(in_clusters, confounder=chirp),
        {"groups": "cluster"},
    ),
    *(
        Problem(f"own effect: {name}", "own effect", partial(_SIGNIFICANCE[name], own=size))
        for name, size in _OWN_EFFECTS.items()
    ),
]
