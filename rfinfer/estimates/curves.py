"""The terms in the features that are asked about: free lines and cells, and penalised bends."""

import math
from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from .. import limits
from ..adjustment import Atom, Index, Points, Samples, Term
from ..grid import Ranks
from ..grid.levels import row_labels
from .question import BULK

_MOST_REPEATED = 30  # values, which then get a knot each
_FAR = 3  # widths of a feature's bulk, beyond its ends
_KNOTS = 5, 24
_ROWS_PER_KNOT = 4
_EVENLY = 0.4  # knots go this much by value, and the rest by rank, so that a tail can bend too
_LOCAL = 2  # a bend costs more by this power of the gap between knots, so sparse tails are stiff
_STEEPNESS = 2.5  # a bend costs this power of its curvature. The usual 2 lets ripples through.
_MOST_TERMS = 240  # in a block with one bend
_MOST_CELLS = 1_200


class TermSet(NamedTuple):
    """Terms whose penalties are one number times their `roughness`. With none, they are free."""

    terms: list[Term]
    roughness: np.ndarray | None = None

    def smoothest(self, most: int) -> "TermSet":
        """At most so many terms, with equally rough ones kept or dropped together."""
        if self.roughness is None or len(self.terms) <= most:
            return self
        kept = np.flatnonzero(self.roughness < np.sort(self.roughness)[most])
        return TermSet([self.terms[place] for place in kept], self.roughness[kept])

    def times(self, other: "TermSet") -> "TermSet":
        terms = [left + right for left, right in product(self.terms, other.terms)]
        if self.roughness is None and other.roughness is None:
            return TermSet(terms)
        own, theirs = (
            np.ones(len(b.terms)) if b.roughness is None else b.roughness for b in (self, other)
        )
        return TermSet(terms, np.outer(own, theirs).ravel())


CONSTANT = TermSet([()])


class _Function(Index):
    """Any function of some features, as an axis whose first curve is that function."""

    function: Callable[[Points], np.ndarray]

    def __init__(self, columns: set[int], function: Callable[[Points], np.ndarray]):
        vars(self).update(columns=frozenset(columns), function=function)

    def positions(self, points: Points) -> np.ndarray:
        return (self.function(points) + 1) / 2


def atom_of(columns: set[int], function: Callable[[Points], np.ndarray]) -> Atom:
    return Atom(_Function(columns, function), "curve", 1)


def line(column: int) -> TermSet:
    return TermSet([(Atom(column, "power", 1),)])


def curve(samples: Samples, column: int) -> list[TermSet]:
    """A free line and penalised bends. Far values get lines of their own, and spoil neither."""
    values = samples.all.points.values[column]
    low, high = np.quantile(values, BULK)
    reach = _FAR * (high - low) or np.inf
    low, high = max(low - reach, values.min()), min(high + reach, values.max())

    def near(points: Points) -> np.ndarray:
        return (points.values[column].clip(low, high) - (low + high) / 2) / (high - low)

    lines = [near]
    if values.min() < low:
        lines.append(lambda points: np.minimum(points.values[column] - low, 0))
    if values.max() > high:
        lines.append(lambda points: np.maximum(points.values[column] - high, 0))
    free = TermSet([(atom_of({column}, own),) for own in lines]) if lines[1:] else line(column)
    return [free, _bends(samples, column, near)]


def _bends(samples: Samples, column: int, axis: Callable[[Points], np.ndarray]) -> TermSet:
    """Natural cubic splines, from smooth to rough, that are orthogonal to lines at their knots."""
    from scipy.interpolate import CubicSpline

    knots = _knots(samples, column, axis(samples.all.points))
    if len(knots) < 3:
        return TermSet([], np.empty(0))
    beyond_lines = np.linalg.qr(np.vander(knots, 2), mode="complete")[0][:, 2:]
    curvature = CubicSpline(knots, beyond_lines, bc_type="natural")(knots, 2)
    sums, gaps = curvature[1:] + curvature[:-1], np.diff(knots)[:, None] ** ((1 + _LOCAL) / 2)
    # Its squares integrate the squared curvature, which is linear between knots.
    root = np.vstack([sums * gaps, np.diff(curvature, axis=0) * gaps / np.sqrt(3)])
    _, sizes, axes = np.linalg.svd(root, full_matrices=False)
    heights = axes[::-1] @ beyond_lines.T * np.sqrt(len(knots))

    def bend(own: np.ndarray) -> Term:
        spline = CubicSpline(knots, own, bc_type="natural")
        return (atom_of({column}, lambda points: spline(axis(points))),)

    return TermSet([*map(bend, heights)], (sizes[::-1] / sizes[-1]) ** _STEEPNESS)


def has_a_knot_at_each_value(samples: Samples, column: int) -> bool:
    count = samples.axes[column].n_distinct
    return count <= min(_MOST_REPEATED, samples.ranks.n_rows / 2)


def _knots(samples: Samples, column: int, at_rows: np.ndarray) -> np.ndarray:
    points, (values, first) = samples.all.points, np.unique(at_rows, return_index=True)
    if not has_a_knot_at_each_value(samples, column):
        count = int(np.clip(samples.ranks.n_rows // _ROWS_PER_KNOT, *_KNOTS))
        positions = (1 - _EVENLY) * points.positions[column, first] + _EVENLY * values
        values = np.interp(np.linspace(positions[0], positions[-1], count), positions, values)
    return values[np.diff(values, prepend=-np.inf) > 1e-7]


def check_cells(ranks: Ranks, columns: Sequence[int]) -> None:
    """Refuse too many cells, before any time is spent on the adjustment."""
    count = int(row_labels(ranks.positions[:, columns]).max()) + 1 if columns else 1
    remedy = "Merge rare categories, or leave by= out."
    limits.check(count, _MOST_CELLS, "combinations of levels", remedy)


def cells(samples: Samples, columns: Sequence[int]) -> TermSet:
    """An indicator for each combination of these features' values that occurs."""
    if not columns:
        return CONSTANT
    positions = samples.ranks.positions[:, columns]
    found = positions[np.unique(row_labels(positions), return_index=True)[1]]
    return TermSet([tuple(map(Atom, columns, ["level"] * len(row), row)) for row in found.tolist()])


def crossed(blocks: Sequence[TermSet], n_links: int) -> TermSet:
    """The blocks' products, or the smoothest of them if they are many."""
    n_penalised = sum(block.roughness is not None for block in blocks)
    most = int(_MOST_TERMS / max(n_penalised, 1) ** 2 / math.sqrt(n_links))
    found = CONSTANT
    for block in blocks:
        found = found.times(block).smoothest(most)
    return found
