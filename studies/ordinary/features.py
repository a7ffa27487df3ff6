"""Features of every type, each made from a standard normal."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr

from studies.ordinary.responses import any_unit


@dataclass
class Feature:
    """`code` gives a number near the standard scale, or a level's place among the `labels`."""

    name: str
    code: Callable[[np.ndarray], np.ndarray]
    labels: pd.Series | None = None
    unit: float = 1.0
    origin: float = 0.0

    def columns(self, codes):
        """As the usual model has it."""
        return codes[:, None] if self.labels is None else np.eye(len(self.labels))[codes, 1:]

    def shown(self, codes):
        """As the user has it."""
        if self.labels is None:
            return (codes + self.origin) * self.unit
        return self.labels.array[codes]

    def landmarks(self, codes):
        """Every level, or a low, a middle and a high value."""
        if self.labels is None:
            return np.unique(np.quantile(codes, [0.2, 0.5, 0.8], method="nearest"))
        return np.arange(len(self.labels))


def _number(code):
    return lambda rng, name: Feature(name, code, None, any_unit(rng), rng.choice([0, 0, 2000]))


def _levels(*spellings):
    def draw(rng, name):
        labels = pd.Series(spellings[rng.integers(len(spellings))])
        edges = rng.dirichlet(np.full(len(labels), 6)).cumsum()[:-1]
        return Feature(name, lambda z: np.searchsorted(edges, ndtr(z)), labels)

    return draw


COARSE = {
    "two levels": _levels([0, 1], [0, 1], [False, True], ["control", "treated"]),
    "category": _levels(list("pqr"), list("pqrst")),
    "ordered": _levels(pd.Categorical.from_codes(range(3), ["low", "mid", "high"], ordered=True)),
    "score": _number(lambda z: np.round(1.3 * z).clip(-2, 2) / 1.3),
}
TYPES = COARSE | {
    "normal": _number(lambda z: z),
    "uniform": _number(lambda z: (ndtr(z) - 0.5) * np.sqrt(12)),
    "skewed": _number(lambda z: (np.exp(0.4 * z) - 1.08) / 0.45),
    "rounded": _number(lambda z: z.round(1)),
}
