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
from scipy.special import expit

from studies.calibration.problems import blurred, lettered

POINTS = np.linspace(0.04, 0.96, 24)
MEANS = {"gaussian": lambda link: link, "binomial": expit, "poisson": np.exp}


def plain(rng, n):
    return lettered(rng, n, 5, 0.5)


def treated(rng, n):
    x = plain(rng, n)
    return x.assign(a=rng.binomial(1, expit(3 * x.b * x.c + sin(6 * x.d) - 1)))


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
    """`link` is the true function on the family's scale. `a` is always the feature."""

    name: str
    features: Callable
    link: Callable
    call: str = "effect"
    asked: dict = field(default_factory=lambda: {"values": POINTS})
    options: dict = field(default_factory=dict)
    is_even: bool = False

    @property
    def family(self):
        return self.options.get("family", "gaussian")

    def draw(self, rng, n):
        x = self.features(rng, n)
        mean = MEANS[self.family](self.link(x))
        if self.family != "gaussian":
            return x.assign(
                y=rng.binomial(1, mean) if self.family == "binomial" else rng.poisson(mean)
            )
        if "cluster" in x:
            mean = mean + rng.normal(0, 0.5, n)[x.cluster]
        return x.assign(y=blurred(rng, mean, 1 if self.is_even else 0.5 + x.b))

    @cached_property
    def _population(self):
        return self.features(np.random.default_rng(0), 200_000).astype(float)

    def truth(self, table):
        """For each row of an estimate's tidy table."""
        found, by = [], self.asked.get("by")
        for row in table.to_dict("records"):
            x = self._population.assign(**({by: float(row[by])} if by else {}))
            if self.call == "effect":
                found.append(MEANS[self.family](self.link(x.assign(a=row["a"]))).mean())
            else:
                value = 1.0 if row["contrast"] == "per unit" else float(row["contrast"].split()[0])
                found.append((self.link(x.assign(a=value)) - self.link(x.assign(a=0.0))).mean())
        return np.array(found)


def linear(x):
    return 0.5 * x.a + x.b - x.c + 2 * x.d


CURVES = [
    Case("smooth curve", plain, lambda x: 2 * x.a**2 + others(x)),
    Case("wavy curve", plain, lambda x: 0.7 * sin(14 * x.a) + others(x)),
    Case("stepped curve", plain, lambda x: (x.a > 0.3) - 1.5 * (x.a > 0.7) + others(x)),
]
CASES = [
    *CURVES,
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
        options={"family": "binomial"},
    ),
    Case(
        "curve, clusters",
        in_clusters,
        lambda x: sin(4 * x.a) + others(x),
        options={"groups": "cluster"},
    ),
    Case("0/1 contrast", treated, lambda x: 0.5 * x.a + others(x), "contrast", {}),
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
        {"family": "poisson"},
    ),
    Case("slope, linear truth", plain, linear, "contrast", {}, is_even=True),
]
