"""Effects and contrasts whose truth is known.

Five features have a copula correlation of 0.5. Two of the others interact, and for a
continuous response the noise is three times as large at one end of b as at the other.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy import sin
from scipy.special import expit, ndtri

import rfinfer as rfi
from studies.calibration.problems import blurred, lettered
from studies.effects import responses

POINTS = np.linspace(0.04, 0.96, 24)
FEW_POINTS = {"values": POINTS[1::3]}
TWO_SIZES = {500: 100, 5000: 25}
ONE_NUMBER = {500: 200}


def plain(rng, n):
    return lettered(rng, n, 5, 0.5)


def treated(rng, n):
    x = plain(rng, n)
    return x.assign(a=rng.binomial(1, expit(3 * x.b * x.c + sin(6 * x.d) - 1)))


def normal(rng, n):
    x = plain(rng, n)
    return x.assign(a=ndtri(x.a))


def skewed(rng, n):
    x = plain(rng, n)
    return x.assign(a=np.exp(ndtri(x.a)) / 2)


def many_levels(rng, n):
    x = plain(rng, n)
    return x.assign(a=pd.Categorical(np.floor(8 * x.a).astype(int)))


def with_kinds(rng, n):
    x = plain(rng, n)
    return x.assign(e=pd.Categorical(np.digitize(blurred(rng, x.e, 0.5), [0.25, 0.75])))


def in_clusters(rng, n):
    cluster = np.arange(n) // 10
    shared = plain(rng, cluster[-1] + 1).iloc[cluster].reset_index(drop=True)
    return ((plain(rng, n) + shared * 2) % 1).assign(b=shared.b, cluster=cluster)


def others(x):
    return 2 * x.b * x.c + sin(5 * x.d)


@dataclass(frozen=True)
class Case:
    """`link` is the true function on the family's scale. `a` is always the feature.

    `sizes` gives the number of data sets for each number of rows.
    """

    name: str
    features: Callable
    link: Callable
    call: str = "effect"
    asked: dict = field(default_factory=lambda: {"values": POINTS})
    options: dict = field(default_factory=dict)
    is_even: bool = False
    family: str = "gaussian"
    sizes: dict = field(default_factory=lambda: {500: 100})

    def draw(self, rng, n):
        x = self.features(rng, n)
        link = np.asarray(self.link(x))
        if self.family != "gaussian":
            return x.assign(**responses.draw(self.family, rng, link))
        if "cluster" in x:
            link = link + rng.normal(0, 0.5, n)[x.cluster]
        return x.assign(y=blurred(rng, link, 1 if self.is_even else 0.5 + x.b))

    def estimate(self, table, **options):
        response, family = (
            ("Surv(y, event)", {}) if "event" in table else ("y", {"family": self.family})
        )
        model = rfi.forest(f"{response} ~ .", table, seed=1, **family, **self.options, **options)
        return getattr(model, self.call)("a", **self.asked).tidy()

    @cached_property
    def _population(self):
        return self.features(np.random.default_rng(0), 100_000).astype(float)

    def truth(self, table):
        """For each row of an estimate's tidy table."""
        return np.array([self._truth(row) for row in table.to_dict("records")])

    def _truth(self, row):
        by, scale = self.asked.get("by"), self.asked.get("scale", "link")
        x = self._population.assign(**({by: float(row[by])} if by else {}))

        def mean(value):
            link = np.asarray(self.link(x.assign(a=value)))
            if self.call == "effect" or scale != "link":
                return responses.mean(self.family, link, row).mean()
            return (link[int(row["class"]) - 1] if "class" in row else link).mean()

        if self.call == "effect":
            return mean(row["a"])
        value = 1.0 if row["contrast"] == "per unit" else float(row["contrast"].split()[0])
        own, base = mean(value), mean(self.asked.get("reference", 0.0))
        return own / base if scale == "ratio" else own - base


def linear(x):
    return 0.5 * x.a + x.b - x.c + 2 * x.d


def shifted(x):
    return 0.5 * x.a + others(x) - 1


def bent(x):
    return sin(3 * x.a) + others(x) / 2 - 1


def two_links(x):
    return [shifted(x), x.b - x.a**2]


CURVES = [
    Case("smooth curve", plain, lambda x: 2 * x.a**2 + others(x), sizes=TWO_SIZES),
    Case("wavy curve", plain, lambda x: 0.7 * sin(14 * x.a) + others(x), sizes=TWO_SIZES),
    Case(
        "stepped curve",
        plain,
        lambda x: (x.a > 0.3) - 1.5 * (x.a > 0.7) + others(x),
        sizes=TWO_SIZES,
    ),
]
CASES = [
    *CURVES,
    Case(
        "parabola, normal feature",
        normal,
        lambda x: 2 * x.a**2 + others(x),
        asked={"values": np.linspace(-2, 2, 17)},
    ),
    Case(
        "curve, skewed feature",
        skewed,
        lambda x: 0.7 * np.log(x.a) + others(x),
        asked={"values": np.geomspace(0.08, 3, 16)},
    ),
    Case(
        "curve, few rows",
        plain,
        lambda x: 2 * x.a**2 + others(x),
        asked=FEW_POINTS,
        sizes={60: 200},
    ),
    Case(
        "curve by a category",
        with_kinds,
        lambda x: sin(3 * x.a + x.e.astype(float)) + others(x),
        asked={"by": "e", "values": POINTS[1::2]},
    ),
    Case(
        "curve by a number",
        plain,
        lambda x: 3 * x.a * x.e**2 + others(x),
        asked={"by": "e", "values": {"a": POINTS[3:-3:2], "e": [0.25, 0.5, 0.75]}},
    ),
    Case(
        "curve, logit scale",
        plain,
        lambda x: sin(4 * x.a) + others(x) - 1,
        family="binomial",
    ),
    Case(
        "curve, clusters",
        in_clusters,
        lambda x: sin(4 * x.a) + others(x),
        options={"groups": "cluster"},
    ),
    Case(
        "0/1 contrast", treated, lambda x: 0.5 * x.a + others(x), "contrast", {}, sizes=ONE_NUMBER
    ),
    Case(
        "0/1 contrast by a number",
        treated,
        lambda x: x.a * sin(4 * x.b) + others(x),
        "contrast",
        {"by": "b", "values": POINTS},
    ),
    Case(
        "8 levels, log scale",
        many_levels,
        lambda x: (sin(x.a.astype(float)) + others(x)) / 2,
        "contrast",
        {},
        family="poisson",
    ),
    Case("slope, linear truth", plain, linear, "contrast", {}, is_even=True, sizes=ONE_NUMBER),
    Case(
        "flat part of a curve that varies",
        plain,
        lambda x: 20 * (x.a - 0.6).clip(0) ** 2 * (4 * x.b - 1) + others(x),
        "contrast",
        {"values": POINTS[3:12], "reference": 0.05},
    ),
    *(
        Case(name, treated, shifted, "contrast", {"scale": scale}, family=family, sizes=ONE_NUMBER)
        for name, family, scale in [
            ("log odds ratio", "binomial", "link"),
            ("risk difference", "binomial", "difference"),
            ("risk ratio", "binomial", "ratio"),
            ("gamma contrast", "gamma", "link"),
            ("ordinal contrast", "ordinal", "link"),
            ("log hazard ratio", "cox", "link"),
        ]
    ),
    Case(
        "hazard slope, skewed feature",
        skewed,
        shifted,
        "contrast",
        {},
        family="cox",
        sizes=ONE_NUMBER,
    ),
    Case("multinomial contrast", treated, two_links, "contrast", {}, family="multinomial"),
    Case("gamma curve", plain, bent, family="gamma"),
    Case("ordered classes' curves", plain, bent, asked=FEW_POINTS, family="ordinal"),
    Case("classes' curves", plain, two_links, asked=FEW_POINTS, family="multinomial"),
    Case(
        "survival curves", treated, shifted, asked={"times": [0.1, 0.3, 0.6, 1, 1.5]}, family="cox"
    ),
    Case(
        "log hazard curve",
        plain,
        bent,
        "contrast",
        {"values": POINTS[1::2], "reference": 0.5},
        family="cox",
    ),
]
