"""Laws whose shares are known, by projecting the true mean on each form. It uses no rfinfer."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations, product

import numpy as np
import pandas as pd
import statsmodels.api as sm
from numpy.polynomial.legendre import legvander

from studies.calibration.problems import lettered

_FAMILIES = {
    "gaussian": sm.families.Gaussian(),
    "binomial": sm.families.Binomial(),
    "poisson": sm.families.Poisson(),
}
_DEGREES = {1: 7, 2: 4, 3: 2}  # by the order of a term
_POPULATION = 20_000


@dataclass(frozen=True)
class Law:
    name: str
    strength: float = 1.0
    correlation: float = 0.5
    family: str = "gaussian"
    rows: int = 500
    cluster: int = 1  # rows

    @property
    def pairs(self):
        return {frozenset("ab"), frozenset("cd")} if self.strength else set()

    @property
    def options(self):
        return {"family": self.family} | ({"groups": "unit"} if self.cluster > 1 else {})

    def mean(self, x):
        a, b, c, d, _ = (2 * x.to_numpy() - 1).T
        link = a + 0.7 * np.sin(3 * c) + self.strength * (1.5 * a * b + 0.6 * np.cos(3 * c) * d)
        return _FAMILIES[self.family].link.inverse(link)

    def respond(self, rng, mean):
        if self.family != "gaussian":
            return rng.binomial(1, mean) if self.family == "binomial" else rng.poisson(mean)
        shared = rng.normal(size=len(mean) // self.cluster).repeat(self.cluster)
        return mean + 0.5 * (shared + rng.normal(size=len(mean)))

    def draw(self, rng):
        x = lettered(rng, self.rows, 5, self.correlation)
        return x.assign(y=self.respond(rng, self.mean(x)), unit=x.index // self.cluster)


@cache
def left_out(law, terms):
    """The share that is lost by the best sum of single features' functions and these terms'."""
    if all(any(pair <= term for term in terms) for pair in law.pairs):
        return 0.0
    rng, family = np.random.default_rng(0), _FAMILIES[law.family]
    x = lettered(rng, _POPULATION, 5, law.correlation)
    curves = {name: legvander(2 * x[name].to_numpy() - 1, _DEGREES[1]).T[1:] for name in x}
    parts = {part for term in terms for k in (2, 3) for part in combinations(sorted(term), k)}
    columns = [
        np.prod(factors, axis=0)
        for part in [*x, *parts]
        for factors in product(*(curves[name][: _DEGREES[len(part)]] for name in part))
    ]
    mean = law.mean(x)
    fit = sm.GLM(mean, sm.add_constant(np.transpose(columns)), family).fit(tol=1e-4)
    y = pd.Series(law.respond(rng, np.tile(mean, 20)))
    return 20 * fit.deviance / family.deviance(y, y.mean())


LAWS = [
    Law("Independent features", correlation=0),
    Law("Correlated features"),
    Law("Faint interactions", strength=0.35),
    Law("No interactions", strength=0),
    Law("5,000 rows", rows=5_000),
    Law("50 clusters", cluster=10),
    Law("Binomial", 1.5, family="binomial", rows=1_000),
    Law("Poisson", 0.7, family="poisson"),
]
