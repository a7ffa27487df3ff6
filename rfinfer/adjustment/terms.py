"""Functions of the features, as products of simple atoms."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np

_INDEX_KNOTS = np.linspace(0, 1, 33)
_ROWS_PER_PART = 20_000
_COMPARISONS = {"step": np.greater, "below": np.less_equal, "level": np.equal}


class Atom(NamedTuple):
    """A function of one axis, which is a feature's column or an `Index`.

    `kind` is "curve" (a Legendre polynomial of the rank), "power" or "spline" (of the
    value), "step" or "below" (the rank is above a cut, or is not), and "level" or "among"
    (one category, or a tuple of them).
    """

    axis: Any
    kind: str
    value: Any


Term = tuple[Atom, ...]  # a product; () is the constant


@dataclass(frozen=True)
class Axis:
    """A feature. `levels` are its categories, and `codes` its ordered values if they repeat
    enough to stand for categories. Both are positions, commonest first.

    `sightings` counts its rows, but a value only once in each cluster.
    """

    n_distinct: int
    sightings: int
    levels: tuple[float, ...] = ()
    codes: tuple[float, ...] = ()

    @property
    def names_clusters(self) -> bool:
        """What varies with such a label, beyond its main effect, is the clusters' own noise."""
        return len(self.levels) == self.sightings


@dataclass(frozen=True, eq=False)
class Index:
    """A weighted sum of terms, used as one more axis, whose curves serve up to a `degree`."""

    terms: Sequence[Term]
    coefficients: np.ndarray
    knots: np.ndarray
    columns: frozenset[int]
    degree: int = 0

    @classmethod
    def of(cls, terms: Sequence[Term], coefficients: np.ndarray, points: "Points") -> "Index":
        knots = np.quantile(coefficients @ points.evaluate(terms), _INDEX_KNOTS)
        return cls(terms, coefficients, knots, frozenset().union(*map(columns_of, terms)))

    def positions(self, points: "Points") -> np.ndarray:
        """Midway between ranks, whose kinks would roughen a smooth curve, and values."""
        values = self.coefficients.astype(points.values.dtype) @ points.evaluate(self.terms)
        low, high = self.knots[[0, -1]]
        scaled = np.clip((values - low) / (high - low or 1), 0, 1)
        ranks = np.polynomial.polynomial.polyval(scaled, self._ranks_of_scaled)
        return np.clip((scaled + ranks) / 2, 0, 1)

    @cached_property
    def _ranks_of_scaled(self) -> np.ndarray:
        scaled = (self.knots - self.knots[0]) / (np.ptp(self.knots) or 1)
        return np.linalg.lstsq(np.vander(scaled, 4, increasing=True), _INDEX_KNOTS, 1e-9)[0]


class Points:
    """Rows, as ranks in (0, 1) or category codes, and as standardised values: (axis, row).

    Terms are computed in the precision of the values.
    """

    def __init__(self, positions: np.ndarray, values: np.ndarray):
        self.positions, self.values = positions, values
        self.n_rows = positions.shape[1]
        self._atoms: dict[Atom, np.ndarray] = {}

    def __reduce__(self) -> tuple[type, tuple[np.ndarray, np.ndarray]]:
        return Points, (self.positions, self.values)  # the cache is quicker to redo than to send

    def take(self, rows: np.ndarray) -> "Points":
        if len(rows) == self.n_rows and (np.diff(rows) > 0).all():
            return self
        return Points(self.positions.take(rows, axis=1), self.values.take(rows, axis=1))

    def parts(self) -> Iterator["Points"]:
        """Runs of rows that are few enough to evaluate many terms at."""
        for rows in np.array_split(np.arange(self.n_rows), self.n_rows // _ROWS_PER_PART + 1):
            yield self.take(rows).scratch()

    def scratch(self) -> "Points":
        """The same rows, with a cache of their own that is dropped with them."""
        points = Points(self.positions, self.values)
        points._atoms = dict(self._atoms)
        return points

    def in_single_precision(self) -> "Points":
        return Points(self.positions, self.values.astype(np.float32))

    def evaluate(
        self, terms: Sequence[Term], out: np.ndarray | None = None, root: np.ndarray | None = None
    ) -> np.ndarray:
        """The terms' values (term, row), times any `root` weights. `out` sets the precision."""
        out = np.empty((len(terms), self.n_rows), self.values.dtype) if out is None else out
        for row, term in zip(out, terms, strict=True):
            factors = [*map(self._atom, term)] if root is None else [*map(self._atom, term), root]
            if len(factors) > 1:
                np.multiply(reduce(np.multiply, factors[:-1]), factors[-1], row)
            else:
                row[:] = factors[0] if factors else 1
        return out

    def _atom(self, atom: Atom) -> np.ndarray:
        if (values := self._atoms.get(atom)) is None:
            values = self._atoms[atom] = self._computed(*atom)
        return values

    def _computed(self, axis: Any, kind: str, value: Any) -> np.ndarray:
        if kind == "curve":
            return self._curve(axis, value)
        if kind in _COMPARISONS:
            return _COMPARISONS[kind](self.positions[axis], value)
        if kind == "among":
            is_among = np.zeros(max(value, default=0) + 2, bool)
            is_among[list(value)] = True
            return is_among.take(self.positions[axis].astype(np.intp), mode="clip")
        if kind == "spline":
            from scipy.interpolate import BSpline

            return np.nan_to_num(BSpline.basis_element(value, extrapolate=False)(self.values[axis]))
        return (1 if value == 1 else self._atom(Atom(axis, "power", value - 1))) * self.values[axis]

    def _curve(self, axis: Any, degree: int) -> np.ndarray:
        if degree == 0:
            return np.ones(self.n_rows, self.values.dtype)
        if degree == 1:
            positions = axis.positions(self) if isinstance(axis, Index) else self.positions[axis]
            return (2 * positions - 1).astype(self.values.dtype, copy=False)
        curve = self._atom(Atom(axis, "curve", 1)) * self._atom(Atom(axis, "curve", degree - 1))
        curve *= 2 - 1 / degree
        curve -= (1 - 1 / degree) * self._atom(Atom(axis, "curve", degree - 2))
        return curve


def shapes(index: int, axis: Axis, most: int) -> list[Atom]:
    """The `most` simplest atoms that, with a constant, describe functions of an axis."""
    if axis.levels:
        # With three or more categories the rarest is kept too: it may be the odd one out.
        levels = axis.levels[:1] if len(axis.levels) == 2 else axis.levels
        return [Atom(index, "level", level) for level in levels[:most]]
    return [Atom(index, "curve", degree + 1) for degree in range(min(most, axis.n_distinct - 1))]


def bin_edges(positions: np.ndarray, most: int) -> np.ndarray:
    """The highest position in each bin but the last, for at most so many bins of like size."""
    edges = np.unique(positions)[:-1]
    if len(edges) < most:
        return edges
    return np.intersect1d(
        edges, np.sort(positions)[(len(positions) - 1) * np.arange(1, most) // most]
    )


def indicators_of(cells: np.ndarray) -> Any:
    """A sparse matrix (cell, row), for `cells` (feature, row) that no two features share."""
    from scipy.sparse import csc_array

    firsts = np.arange(0, cells.size + 1, len(cells))
    return csc_array((np.ones(cells.size, np.float32), cells.T.ravel(), firsts))


def product(term: Term, atom: Atom) -> Term:
    return tuple(sorted((*term, atom)))


def columns_of(term: Term) -> set[int]:
    """The features that a term depends on."""
    columns: set[int] = set()
    for axis, _, _ in term:
        columns |= axis.columns if isinstance(axis, Index) else {axis}
    return columns


def components_holding(terms: Sequence[Term], membership: np.ndarray) -> np.ndarray:
    """Whether each component holds all the features of each term: (term, component)."""
    outside = np.zeros((len(terms), membership.shape[1]))
    for row, term in zip(outside, terms, strict=True):
        for column in columns_of(term):
            row[column] = 1
    return outside @ ~membership.T == 0


def in_null(terms: Sequence[Term], membership: np.ndarray) -> list[Term]:
    allowed = np.flatnonzero(components_holding(terms, membership).any(axis=1))
    return [terms[index] for index in allowed.tolist()]
