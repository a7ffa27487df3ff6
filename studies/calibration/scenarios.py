"""Features, a function and a response: the paper's Table 2, and harder cases like it."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy import cos, exp, pi, sin

from studies.calibration import features as f
from studies.calibration.features import copula, gaussian
from studies.calibration.problems import Entry
from studies.paper import published

TOTAL, PARTIAL = "y ~ a + b", "y ~ partial(a, b | c)"
GROUPED, WIDE = "y ~ (a + b) + (c + d)", "y ~ partial(a, b | .)"


@dataclass(frozen=True)
class Scenario(Entry):
    formula: str
    features: Callable
    function: Callable
    response: Callable
    n: int = 500
    options: dict = field(default_factory=dict)

    def make(self, rng):
        return self.formula, self.draw(rng)

    def draw(self, rng):
        x = self.features(rng, self.n)
        return x.assign(y=self.response(rng, self.function(x), x))


def smooth(x):
    return exp(x.a) + sin(pi * x.b)


def steps(x):
    return 3 * (x.a > 0.4) + 3 * (x.b > 0.5)


def step_and_wave(x):
    return 3 * (x.a > 0.4) + 2 * sin(3 * pi * x.b)


def through_c(x):
    return exp(x.a * x.c) + 2 * sin(pi * x.b * x.c)


def through_many(x):
    index = x.filter(like="z").mean(axis=1)
    return 3 * x.a * x.z1 + 2 * sin(pi * x.b * x.z2) + 2 * x.z3 * x.z4 + 4 * x.a * index**2


def eight(x):
    return smooth(x) + 2 * (x.z1 > 0.5) + x.z2**2 + cos(5 * x.z3) + x.z4 + np.abs(x.z5 - 0.3)


def cells(strength):
    return lambda x: (x.a == "q") + 0.5 * (x.b == "v") + strength * ((x.a == "p") & (x.b == "v"))


def site_slopes(x):
    site = x.c.astype(float)
    return x.a * sin(7 * site) + x.b * cos(3 * site) + 2 * sin(7 * site)


def table_2():
    formulas = {
        published.TOTAL_2: TOTAL,
        published.TOTAL_3: "y ~ a + b + c",
        published.PARTIAL: PARTIAL,
    }
    for letter, model in published.TABLE_2.items():
        is_null = letter in published.NULL_MODELS
        for n in (500,) if is_null else (500, 100):
            for noise in published.NOISE_LEVELS:
                yield Scenario(
                    f"({letter}) noise {noise}" + ("" if n == 500 else f", n={n}"),
                    "table 2 null" if is_null else f"table 2, n={n}",
                    formulas[model.formula],
                    copula(len(model.features)),
                    lambda x, function=model.function: function(*x.to_numpy().T),
                    gaussian(noise),
                    n,
                )


# fmt: off
HARD_NULLS = [
    ("copula 0.5", TOTAL, copula(2, 0.5), smooth, gaussian(0.1)),
    ("copula 0.85", TOTAL, copula(2, 0.85), smooth, gaussian(0.1)),
    ("curved dependence", TOTAL, f.curved, smooth, gaussian(0.1)),
    ("step and wave", TOTAL, copula(2), step_and_wave, gaussian(0.1)),
    ("steps, copula 0.85", TOTAL, copula(2, 0.85), steps, gaussian(0.1)),
    ("oscillations, copula 0.5", TOTAL, copula(2, 0.5),
     lambda x: sin(8 * pi * x.a) + cos(6 * pi * x.b), gaussian(0.05)),
    ("heteroscedastic", TOTAL, copula(2), smooth, f.heteroscedastic),
    ("heavy-tailed noise", TOTAL, copula(2, 0.5), smooth, f.heavy_tailed),
    ("skewed noise", TOTAL, copula(2, 0.5), smooth, f.lognormal),
    ("skewed features", TOTAL, f.skewed, lambda x: np.sqrt(x.a) + x.b / 2, gaussian(0.2)),
    ("discrete features", TOTAL, f.discrete, lambda x: sin(2 * x.a) + 5 * x.b, gaussian(0.3)),
    ("unbalanced categories", TOTAL, f.unbalanced,
     lambda x: 2 * (x.a == "r") - (x.a == "q") + sin(4 * x.b), gaussian(0.3)),
    ("3x2 categories, n=120", TOTAL, f.three_by_two([0.6, 0.25, 0.15]), cells(0), gaussian(1), 120),
    ("0/1 response", TOTAL, copula(2, 0.5), lambda x: 0.05 + 0.5 * x.a**2 + 0.4 * x.b, f.coin),
    ("n=80, copula 0.5", TOTAL, copula(2, 0.5), smooth, gaussian(0.25), 80),
    ("n=80, partial, copula 0.5", PARTIAL, copula(3, 0.5), through_c, gaussian(0.25), 80),
    ("n=5000, copula 0.85", TOTAL, copula(2, 0.85), step_and_wave, gaussian(0.1), 5000),
    ("partial, copula 0.85", PARTIAL, copula(3, 0.85), through_c, gaussian(0.1)),
    ("partial, boxes, copula 0.5", PARTIAL, copula(3, 0.5),
     lambda x: 3 * (x.a > 0.4) * (x.c > 0.6) + 2 * (x.b + x.c > 1), gaussian(0.1)),
    ("significance of a proxy", "y ~ significance(a | b + c)", f.proxy,
     lambda x: sin(6 * x.b) + 2 * (x.b > 0.5) * x.c, gaussian(0.1)),
    ("significance given 10", "y ~ significance(a | .)", copula(11, 0.7),
     lambda x: 3 * x.b * x.z1 + sin(6 * x.filter(like="z").mean(axis=1)), gaussian(0.1)),
    ("groups, copula 0.5", GROUPED, copula(4, 0.5),
     lambda x: sin(2 * pi * x.a * x.b) + 3 * (x.c - x.d) ** 2, gaussian(0.1)),
    ("8 features, copula 0.5", "y ~ .", copula(8, 0.5), eight, gaussian(0.2)),
    ("no three-way, copula 0.5", "y ~ (a + b + c)^2", copula(3, 0.5),
     lambda x: through_c(x) + 3 * x.a * x.b, gaussian(0.1)),
    ("5 conditioning, copula 0.5", WIDE, copula(7, 0.5), through_many, gaussian(0.2)),
    ("20 conditioning, copula 0.5", WIDE, copula(22, 0.5), through_many, gaussian(0.2)),
    ("5 conditioning, curved", WIDE, f.driven_by_products, through_many, gaussian(0.2)),
    ("50 sites", PARTIAL, f.sites, site_slopes, gaussian(0.5), 1000),
]

# The first two match the alternatives at n=100, so that power there can be read beside level.
SMALL_NULLS = [
    ("two features, n=100", TOTAL, copula(2), smooth, gaussian(0.5), 100),
    ("partial, n=100", PARTIAL, copula(3), lambda x: x.c * (x.a + x.b), gaussian(0.5), 100),
    ("heteroscedastic, n=100", TOTAL, copula(2), smooth, f.heteroscedastic, 100),
]

BINOMIAL, POISSON, CLUSTERS = {"family": "binomial"}, {"family": "poisson"}, {"groups": "cluster"}
MODEL_NULLS = [
    ("logit", TOTAL, copula(2, 0.5), lambda x: 4 * x.a + 3 * x.b**2 - 4, f.logistic, 500, BINOMIAL),
    ("logit, rare events", TOTAL, copula(2),
     lambda x: 2 * (x.a > 0.5) + 2 * sin(pi * x.b) - 5, f.logistic, 500, BINOMIAL),
    ("logit, partial", PARTIAL, copula(3, 0.5),
     lambda x: 1.5 * through_c(x) - 3.5, f.logistic, 500, BINOMIAL),
    ("log", TOTAL, copula(2, 0.5), lambda x: smooth(x) - 1, f.poisson, 500, POISSON),
    ("log, overdispersed", TOTAL, copula(2, 0.5), smooth, f.overdispersed, 500, POISSON),
    ("log, steps", TOTAL, copula(2), lambda x: steps(x) / 2 - 1, f.poisson, 500, POISSON),
    ("clusters", TOTAL, f.clustered(), smooth, f.random_intercept, 500, CLUSTERS),
    ("clusters, cluster-level feature", TOTAL, f.clustered(1.0), smooth, f.random_intercept,
     500, CLUSTERS),
    ("clusters, significance", "y ~ significance(a | b)", f.clustered(1.0),
     lambda x: sin(pi * x.b), f.random_intercept, 500, CLUSTERS),
]

THRESHOLDS = [
    ("step x step", TOTAL, copula(2), lambda x: 0.3 * (x.a > 0.5) * (x.b > 0.5), gaussian(0.5)),
    ("corner", TOTAL, copula(2), lambda x: 0.5 * (x.a > 0.75) * (x.b > 0.75), gaussian(0.5)),
    ("step x slope", TOTAL, copula(2), lambda x: 0.5 * (x.a > 0.6) * x.b, gaussian(0.5)),
    ("band x step", TOTAL, copula(2),
     lambda x: 0.5 * (np.abs(x.a - 0.5) < 0.15) * (x.b > 0.5), gaussian(0.5)),
    ("steps beside an interaction", TOTAL, copula(2),
     lambda x: steps(x) + 0.15 * (x.a > 0.4) * (x.b > 0.5), gaussian(0.25)),
]

TWO_WAY = [
    (f"3x2 {name}, effect {size}", TOTAL, f.three_by_two(shares), cells(size), gaussian(1), n)
    for name, shares, size, n in [
        ("balanced, n=120", None, 1.0, 120),
        ("balanced, n=500", None, 0.5, 500),
        ("unbalanced, n=120", [0.6, 0.25, 0.15], 1.0, 120),
    ]
]

OTHER_ALTERNATIVES = [
    ("2(a-b)(c-d)", GROUPED, copula(4), lambda x: 2 * (x.a - x.b) * (x.c - x.d), gaussian(0.3)),
    ("ab, copula 0.5", TOTAL, copula(2, 0.5), lambda x: smooth(x) + x.a * x.b, gaussian(0.4)),
    ("ab among 8 features", "y ~ .", copula(8), lambda x: eight(x) + x.a * x.b, gaussian(0.25)),
    ("ab given 20, copula 0.5", WIDE, copula(22, 0.5),
     lambda x: through_many(x) + 2 * x.a * x.b, gaussian(0.3)),
    ("ab on the logit scale", TOTAL, copula(2),
     lambda x: 4 * x.a * x.b - 1, f.logistic, 500, BINOMIAL),
    ("ab on the log scale", TOTAL, copula(2), lambda x: 1 + x.a * x.b, f.poisson, 500, POISSON),
    ("ab in clusters", TOTAL, f.clustered(),
     lambda x: smooth(x) + 2 * x.a * x.b, f.random_intercept, 500, CLUSTERS),
]
# fmt: on

SCENARIOS = [
    *table_2(),
    *(
        Scenario(name, kind, *rest)
        for kind, rows in {
            "hard null": HARD_NULLS,
            "n=100 null": SMALL_NULLS,
            "link or cluster null": MODEL_NULLS,
            "threshold": THRESHOLDS,
            "two-way": TWO_WAY,
            "other alternative": OTHER_ALTERNATIVES,
        }.items()
        for name, *rest in rows
    ),
]
