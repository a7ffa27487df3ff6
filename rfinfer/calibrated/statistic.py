"""Each scale's statistic, and its moments when the units' signs are random.

A statistic is the squared length of a sum of the units' contributions. Each unit's
product with itself is in both the statistic and its estimated mean, so only products
of different units vary.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

_EVEN_ABOVE = 0.1  # of the strongest shape's sum of squares
_FEW_UNITS = 5.5
_NORMAL_KURTOSIS = 3


class View(NamedTuple):
    """One scale's part of the scores, and how they are reweighted, if at all."""

    part: slice
    evening: np.ndarray | None

    @classmethod
    def of(cls, part: slice, gram: np.ndarray, evened: bool) -> "View":
        """Evening makes the stronger shapes count about equally, where the smoothest would rule."""
        if not evened or np.trace(gram[part, part]) <= 0:
            return cls(part, None)
        strengths, axes = np.linalg.eigh(gram[part, part])
        return cls(part, (axes / np.sqrt(np.abs(strengths) / strengths[-1] + _EVEN_ABOVE)).T)

    def __call__(self, scores: np.ndarray) -> np.ndarray:
        return scores[self.part] if self.evening is None else self.evening @ scores[self.part]

    def direction(self, sums: np.ndarray) -> np.ndarray:
        """The one combination of all the scores whose sum is the statistic."""
        direction = np.zeros(len(sums))
        direction[self.part] = self(sums) if self.evening is None else self(sums) @ self.evening
        return direction


class Statistic(NamedTuple):
    value: float
    covariance: np.ndarray  # of the scores. Its trace is the statistic's mean.
    variance: float
    third_moment: float
    noise_df: float = np.inf  # of a covariance that was estimated apart from the sums


def own_terms(
    contributions: np.ndarray, views: Sequence[View], copies: np.ndarray | float = 1.0
) -> dict[str, Any]:
    """Sums over units that involve their products with themselves. Blocks of units add up.

    A unit with `copies` has contributions whose squares are those of them all.
    """
    seen = [view(contributions) for view in views]
    own = np.array([np.einsum("ij,ij->j", scores, scores) for scores in seen])
    each = own / copies
    scaled = (scores * root for scores, root in zip(seen, np.sqrt(each), strict=True))
    return {
        "units": np.sum(copies * np.ones(own.shape[1])),
        "own products": own @ each.T,
        "own cubes": (own * each**2).sum(axis=1),
        **{f"own weighted {k}": scores @ scores.T for k, scores in enumerate(scaled)},
    }


def statistics(
    sums: np.ndarray, covariance: np.ndarray, own: Mapping[str, Any], views: Sequence[View]
) -> tuple[list[Statistic], np.ndarray]:
    """The statistics, and the correlations between them. With no `own` terms, scores are normal."""
    own_products = own.get("own products", np.zeros((len(views), len(views))))
    blocks = [[second(half.T) for second in views] for half in (v(covariance) for v in views)]
    means = np.array([np.trace(row[k]) for k, row in enumerate(blocks)])
    trust = _trust(np.diag(own_products) / np.maximum(means**2, 1e-300), own.get("units", 1))
    joint = np.array([[np.vdot(block, block) for block in row] for row in blocks])
    joint -= own_products * np.sqrt(np.outer(trust, trust))
    found = []
    for k, view in enumerate(views):
        scores, block = view(sums), blocks[k][k]
        own_triangles = 0.0
        if "own cubes" in own:
            own_triangles = 3 * np.vdot(own[f"own weighted {k}"], block) - 2 * own["own cubes"][k]
        triangles = np.vdot(block @ block, block) - trust[k] * own_triangles
        found.append(Statistic(scores @ scores, block, 2 * joint[k, k], 8 * triangles))
    spread = np.sqrt(np.diag(joint)) + 1e-300
    return found, joint / spread / spread[:, None]


def _trust(concentration: np.ndarray, n_units: int) -> np.ndarray:
    """How much of the units' own products may be left out of each statistic's spread.

    `concentration` is one over the effective number of units in the statistic's mean.
    When a few noisy units carry the statistic, the null fit shrinks their residuals most
    just when they agree in sign. Leaving their products out would then reject too often.
    """
    excess = concentration - _NORMAL_KURTOSIS / n_units
    return 1 - np.clip(_FEW_UNITS * excess, 0, 1) ** 3
