"""Functions of the features, as products of simple one-feature atoms."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


class Atom(NamedTuple):
    """A function of one axis.

    `kind` is "curve" (a Legendre polynomial of the rank), "power" (of the value),
    "step" (rank above a cut) or "level" (a category's indicator).
    """

    axis: int
    kind: str
    value: float


Term = tuple[Atom, ...]  # a product, sorted by axis; () is the constant


@dataclass(frozen=True)
class Axis:
    """A feature, or an index made of several. `levels` are its categories, commonest first."""

    n_distinct: int
    levels: tuple[int, ...] = ()


class Points:
    """Rows, as ranks in (0, 1) or category codes, and as standardised values: (axis, row)."""

    def __init__(self, positions: np.ndarray, values: np.ndarray):
        self.positions, self.values = positions, values
        self.n_rows = positions.shape[1]
        self._atoms: dict[Atom, np.ndarray] = {}

    def __reduce__(self) -> tuple[type, tuple[np.ndarray, np.ndarray]]:
        return Points, (self.positions, self.values)  # the cache is quicker to redo than to send

    def take(self, rows: np.ndarray) -> "Points":
        return Points(self.positions.take(rows, axis=1), self.values.take(rows, axis=1))

    def extended(self, positions: Sequence[np.ndarray]) -> "Points":
        """These points with further axes, known only by rank."""
        if not positions:
            return self
        points = Points(np.vstack([self.positions, *positions]), self.values)
        points._atoms = dict(self._atoms)
        return points

    def evaluate(self, terms: Sequence[Term]) -> np.ndarray:
        matrix = np.empty((len(terms), self.n_rows))
        for row, term in zip(matrix, terms, strict=True):
            if len(term) < 2:
                row[:] = self._atom(term[0]) if term else 1
                continue
            np.multiply(self._atom(term[0]), self._atom(term[1]), out=row)
            for atom in term[2:]:
                row *= self._atom(atom)
        return matrix

    def _atom(self, atom: Atom) -> np.ndarray:
        axis, kind, value = atom
        if kind == "step":
            return self.positions[axis] > value
        if kind == "level":
            return self.positions[axis] == value
        if atom not in self._atoms:
            self._atoms[atom] = self._power(axis, value) if kind == "power" else self._curve(atom)
        return self._atoms[atom]

    def _power(self, axis: int, power: float) -> np.ndarray:
        lower = 1 if power == 1 else self._atom(Atom(axis, "power", power - 1))
        return lower * self.values[axis]

    def _curve(self, atom: Atom) -> np.ndarray:
        degree = atom.value
        if degree < 2:
            return 2 * self.positions[atom.axis] - 1 if degree else np.ones(self.n_rows)
        line, last, before = (
            self._atom(Atom(atom.axis, "curve", lower)) for lower in (1, degree - 1, degree - 2)
        )
        return (2 - 1 / degree) * line * last - (1 - 1 / degree) * before


def shapes(index: int, axis: Axis, most: int) -> list[Atom]:
    """The `most` simplest atoms that, with a constant, describe functions of an axis."""
    if axis.levels:
        # With three or more categories the rarest is kept too: it may be the odd one out.
        levels = axis.levels[:1] if len(axis.levels) == 2 else axis.levels
        return [Atom(index, "level", level) for level in levels[:most]]
    return [Atom(index, "curve", degree + 1) for degree in range(min(most, axis.n_distinct - 1))]


def product(term: Term, atom: Atom) -> Term:
    return tuple(sorted((*term, atom)))


def components_holding(terms: Sequence[Term], membership: np.ndarray) -> np.ndarray:
    """Whether each component holds all the axes of each term: (term, component)."""
    outside = np.zeros((len(terms), membership.shape[1]))
    for row, term in zip(outside, terms, strict=True):
        for atom in term:
            row[atom.axis] = 1
    return outside @ ~membership.T == 0


def in_null(terms: Sequence[Term], membership: np.ndarray) -> list[Term]:
    allowed = np.flatnonzero(components_holding(terms, membership).any(axis=1))
    return [terms[index] for index in allowed.tolist()]


def orthonormaliser(gram: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Gram-Schmidt from a Gram matrix: T such that ``T @ functions`` is orthonormal.

    Row i of T adds function ``kept[i]`` to those before it. Redundant ones get no row.
    """
    from scipy.linalg import cholesky
    from scipy.linalg.lapack import dtrtri

    norms = np.sqrt(np.diag(gram))
    kept = np.flatnonzero(norms)
    while True:
        unit = gram[np.ix_(kept, kept)] / np.outer(norms[kept], norms[kept])
        unit.flat[:: len(kept) + 1] += 1e-11
        lower = cholesky(unit, lower=True, check_finite=False)
        novel = np.diag(lower) ** 2 > 1e-7
        if novel.all():
            break
        kept = kept[novel]
    transform = np.zeros((len(kept), len(gram)))
    transform[:, kept] = dtrtri(lower, lower=True)[0] / norms[kept]
    return transform, kept
