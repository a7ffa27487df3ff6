"""Draw an ordinary table, and fit the usual model to it.

The feature in question is `a`. In half of the tables it does nothing.
"""

import itertools
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr

from studies import harness
from studies.ordinary import usual
from studies.ordinary.designs import DESIGNS, Layout
from studies.ordinary.features import COARSE, TYPES, Feature
from studies.ordinary.responses import RESPONSES, Response

CELLS = [
    *itertools.product(RESPONSES, (design for design in DESIGNS if design != "fixed effects")),
    *itertools.product(["gaussian", "poisson", "gamma"], ["fixed effects"]),
]
ROWS = {30: 0.17, 60: 0.2, 120: 0.23, 250: 0.22, 500: 0.11, 1000: 0.05, 2000: 0.02}
MOST_ROWS = max(ROWS)
ROWS_A_SLOPE = 5  # or rarer outcomes, or events
FEWEST_IN_A_LEVEL = 5
NEW_ROWS = 200


@dataclass
class Table:
    """What the user gives rfinfer, and what the usual model makes of it."""

    formula: str
    data: pd.DataFrame
    options: dict
    kind: str  # of `a`
    is_null: bool
    features: list[Feature]
    codes: list[np.ndarray]
    new_codes: list[np.ndarray]
    response: Response
    layout: Layout

    def __post_init__(self):
        self.model, n = self.response.model, self.layout.n
        self.weights = np.ones(n) if self.layout.weights is None else self.layout.weights
        levels = [self.layout.columns[name] for name in self.layout.fixed]
        self.dummies = [own[:, None] == np.unique(own)[1:] for own in levels]
        self.x = self.columns(self.codes)
        n_slopes = self.x.shape[1] - sum(own.shape[1] for own in self.dummies)
        self.width = self.features[0].columns(self.codes[0]).shape[1]  # of `a`, which comes first
        levels = [c for f, c in zip(self.features, self.codes, strict=True) if f.labels is not None]
        counts = [count for codes in levels for count in np.bincount(codes)]
        is_sparse = min(counts, default=n) < FEWEST_IN_A_LEVEL
        if is_sparse or self.model.size < ROWS_A_SLOPE * max(n_slopes, 3):
            raise usual.DoesNotFit
        self.params = usual.fitted(self.model, self.x, self.weights)
        if np.abs(self.params[: n_slopes * self.model.links]).max() > usual.LARGEST_SLOPE:
            raise usual.DoesNotFit
        scores, information = self.model.scores(self.params, self.x, self.weights)
        self.inverse = np.linalg.inv(information)
        n_fitted = len(self.params) - self.x.shape[1] + n_slopes  # intercepts lie within clusters
        self.influence = scores @ self.inverse * np.sqrt(n / (n - n_fitted))
        self.df = min(self.layout.units, self.model.size, n - self.x.shape[1] - 1)

    def columns(self, codes):
        slopes = [feature.columns(own) for feature, own in zip(self.features, codes, strict=True)]
        return np.hstack([*slopes, *self.dummies])

    def slopes(self):
        """Those of `a`, level by level and then link by link, and each valid covariance."""
        places = np.add.outer(np.arange(self.width), self.x.shape[1] * np.arange(self.model.links))
        places = places.ravel()
        covariances = [self.layout.variance(self.influence[:, places])]
        if self.layout.is_simple:
            dispersion = self.model.dispersion(self.params, self.x)
            covariances.append(dispersion * self.inverse[np.ix_(places, places)])
        return self.params[places], covariances


def cell_of(number):
    """Tables take the responses and designs in turn, so that each pair gets its share."""
    return CELLS[number % len(CELLS)]


def draw(seed, number, most_rows=MOST_ROWS):
    """The first draw that the usual model fits, and the generator that made it."""
    rng = harness.generator(seed, "ordinary", number)
    response, design = cell_of(number)
    is_null = bool(rng.integers(2))
    while True:
        n = min(int(rng.choice(list(ROWS), p=list(ROWS.values()))), most_rows)
        for _ in range(5):  # or small tables would be rare
            with suppress(usual.DoesNotFit), np.errstate(all="ignore"):
                return _drawn(rng, RESPONSES[response], DESIGNS[design](rng, n), is_null), rng


def _drawn(rng, respond, layout, is_null):
    types = COARSE if layout.is_coarse else TYPES
    kinds = list(rng.choice(list(types), rng.integers(1, 5 if layout.is_coarse else 7)))
    kinds[0] = "two levels" if rng.random() < 0.3 else kinds[0]
    features = [types[kind](rng, name) for kind, name in zip(kinds, "abcdef", strict=False)]

    def normals(shared):
        return np.sqrt(shared) * layout.shared() + np.sqrt(1 - shared) * rng.normal(size=layout.n)

    # Features correlate through the second one, and some are constant within clusters.
    correlation = rng.choice([0, 0.3, 0.5])

    def coded(latent):
        if len(latent) > 1:
            mixed = correlation * latent[1] + np.sqrt(1 - correlation**2) * latent
            latent = np.array([mixed[0], latent[1], *mixed[2:]])
        return [feature.code(z) for feature, z in zip(features, latent, strict=True)]

    latent = np.array([normals(rng.choice([0, 0.5, 0.5 if layout.fixed else 1])) for _ in features])
    codes, link = coded(latent), np.zeros(layout.n)
    for name in layout.fixed:
        means = pd.Series(latent[0]).groupby(layout.columns[name]).transform("mean").to_numpy()
        link += 0.5 * means
    for feature, own in list(zip(features, codes, strict=True))[is_null:]:
        columns = feature.columns(own)
        sizes = rng.choice([0.3, 0.6] if feature.name == "a" else [0, 0.2, 0.4], columns.shape[1])
        link += columns @ (sizes * rng.choice([-1, 1], len(sizes)))
    response = respond(rng, link, ndtr(normals(rng.choice([0.1, 0.4]))), layout.is_coarse)

    shown = {f.name: f.shown(own) for f, own in zip(features, codes, strict=True)}
    data = layout.rewrite(pd.DataFrame(shown | response.columns | layout.columns))
    data, options = response.rewrite(data, response.options | layout.options)
    terms = [*shown, *response.terms, *(f"fixed({name})" for name in layout.fixed)]
    formula = f"{response.left} ~ {' + '.join(terms)}"
    data = data.sample(frac=1, random_state=rng, ignore_index=True)
    new_codes = coded(rng.normal(size=(len(features), NEW_ROWS)))
    return Table(
        formula, data, options, kinds[0], is_null, features, codes, new_codes, response, layout
    )
