"""The null-class functions that step 3 may project off, simplest first."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .centring import Fit
from .terms import Atom, Axis, Points, Term, shapes

_MOST_TERMS = 300
_HIGHEST_COST = 40
_REACH = 2.0  # the highest cost, over the cube root of the number of rows
_HIGHEST_ORDER = 3
_INDEX_KNOTS = np.linspace(0, 1, 65)


@dataclass(frozen=True)
class Index:
    """Some factors' prediction of a feature outside them, used as one more axis.

    A tensor basis in many features is impossible. But the forest's weights leak into
    the null class mainly along such predictions, and a basis in those is small.
    """

    factors: tuple[int, ...]
    fit: Fit
    quantiles: np.ndarray

    @classmethod
    def of(cls, factors: tuple[int, ...], fit: Fit, points: Points) -> "Index":
        return cls(factors, fit, np.unique(np.quantile(fit.link(points), _INDEX_KNOTS).round(9)))

    @property
    def axis(self) -> Axis:
        return Axis(len(self.quantiles))

    def positions(self, points: Points) -> np.ndarray:
        ranks = np.linspace(0, 1, len(self.quantiles))
        return np.interp(self.fit.link(points), self.quantiles, ranks)


def pool_terms(
    axes: Sequence[Axis], penalties: Sequence[float], membership: np.ndarray, n_rows: int, room: int
) -> list[Term]:
    """Products of curves, cheapest first, where a curve of degree d costs a factor 1 + d.

    An axis's penalty multiplies the cost of its curves.
    """
    highest = min(_REACH * n_rows ** (1 / 3), _HIGHEST_COST)
    room = min(room, _MOST_TERMS)
    priced: list[tuple[float, Atom]] = []
    for index in np.flatnonzero(membership.any(axis=0)).tolist():
        for place, atom in enumerate(shapes(index, axes[index], _HIGHEST_COST)):
            base = 2 + place // 6 if atom.kind == "level" else 2 + place
            priced.append((base * penalties[index], atom))
    priced = sorted(item for item in priced if item[0] <= highest)
    holders = [sum(1 << int(c) for c in np.flatnonzero(column)) for column in membership.T]

    found: list[tuple[float, Term]] = []
    frontier: list[tuple[float, Term, int]] = [(1.0, (), -1)]
    for _ in range(_HIGHEST_ORDER):
        longer = []
        for cost, term, held_by in frontier:
            for price, atom in priced:
                if cost * price > highest:
                    break
                if held_by & holders[atom.axis] and (not term or term[-1].axis < atom.axis):
                    longer.append((cost * price, (*term, atom), held_by & holders[atom.axis]))
        frontier = sorted(longer)[:room]
        found += [(cost, term) for cost, term, _ in frontier]
    return [term for _, term in sorted(found)[:room]]
