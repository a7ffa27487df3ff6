"""The terms that the null-model search should consider next."""

from collections.abc import Sequence
from functools import cached_property
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from .terms import Atom, Axis, Points, Term, components_holding, in_null, product, shapes

_HIGHEST_ORDER = 4
_HIGHEST_DEGREE = 30
_SMOOTH_PROPOSALS = 24
_STEP_PROPOSALS = 10
_RECENT_PARENTS = 12
_FEWEST_ROWS_PER_SIDE = 5


class Parents(NamedTuple):
    terms: list[Term]
    weighted: np.ndarray  # (term, row)
    masses: np.ndarray  # the sum of squares of each times each factor


class Proposer:
    """Keeps the candidates' values at fixed points, for any number of searches."""

    def __init__(self, points: Points, axes: Sequence[Axis]):
        self.points, self.axes = points, axes
        self._last_parents: tuple[np.ndarray, Parents] | None = None

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Proposer, (self.points, self.axes)  # without the cached candidates

    def propose(
        self, chosen: list[Term], root: np.ndarray, residuals: np.ndarray, membership: np.ndarray
    ) -> list[Term]:
        """A shortlist by cheap scores, which ignore overlap with the terms in the fit."""
        recent = [part for term in chosen for part in (*((atom,) for atom in term), term)]
        recent = list(dict.fromkeys(recent[::-1]))
        lone, lone_values, lone_squares = self._lone_terms
        score = (lone_values @ (root * residuals)) ** 2 / (lone_squares @ root**2 + 1e-300)
        score *= membership[:, [term[0].axis for term in lone]].any(axis=0)
        proposals = [lone[index] for index in highest(score, _SMOOTH_PROPOSALS // 2)]
        # These overlap terms of the fit so much that the cheap score would miss them.
        proposals += in_null(self._near_duplicates, membership) + list(map(_in_values, chosen))
        proposals += self._smooth_products(recent, root, residuals, membership)
        return proposals + self._steps([(), *recent[:_RECENT_PARENTS]], root, residuals, membership)

    def _smooth_products(
        self, recent: list[Term], root: np.ndarray, residuals: np.ndarray, membership: np.ndarray
    ) -> list[Term]:
        atoms, values, squares = self._factors
        simple, simple_weights, simple_masses = self._simple_parents(root)
        others = [term for term in recent[: 3 * _RECENT_PARENTS] if term not in simple]
        parents, weights = [*simple, *others], self._roughly(others, root)
        masses = np.vstack([simple_masses, weights**2 @ squares.T])
        pulls = np.vstack([simple_weights, weights])
        pulls *= (residuals / np.abs(residuals).max()).astype(np.float32)
        score = (pulls @ values.T).astype(float) ** 2 / (masses + 1e-30)
        score *= _may_multiply(parents, membership)[:, [atom.axis for atom in atoms]]
        best = zip(
            *np.unravel_index(highest(score, 2 * _SMOOTH_PROPOSALS), score.shape), strict=True
        )
        terms = dict.fromkeys(product(parents[parent], atoms[atom]) for parent, atom in best)
        return list(terms)[:_SMOOTH_PROPOSALS]

    def _simple_parents(self, root: np.ndarray) -> Parents:
        """They are kept while the weights stay the same, as they do for all of a screen."""
        last = self._last_parents
        if last is None or not np.array_equal(last[0], root):
            atoms, _, squares = self._factors
            terms: list[Term] = [(atom,) for atom in atoms if self._is_simple(atom)]
            weights = self._roughly(terms, root)
            self._last_parents = last = root, Parents(terms, weights, weights**2 @ squares.T)
        return last[1]

    def _steps(
        self, parents: list[Term], root: np.ndarray, residuals: np.ndarray, membership: np.ndarray
    ) -> list[Term]:
        columns, cuts, starts, to_bins = self._cuts
        if not columns:
            return []
        weights = self.points.evaluate(parents, root=root).T
        sums = to_bins @ np.hstack([weights**2, weights * residuals[:, None]])
        allowed, scores = _may_multiply(parents, membership), []
        terms: list[tuple[int, int, float]] = []
        for axis, own, bins in zip(columns, cuts, np.split(sums, starts[1:]), strict=True):
            if not len(rows := np.flatnonzero(allowed[:, axis])):
                continue
            mass, pull = bins.T[rows].cumsum(axis=1), bins.T[len(parents) + rows].cumsum(axis=1)
            total = mass[:, -1:] + 1e-300
            share = mass[:, :-1] / total
            score = (pull[:, :-1] - share * pull[:, -1:]) ** 2
            score /= (share * (1 - share) + 1e-3) * total
            terms += zip(rows.tolist(), repeat(axis), own[score.argmax(axis=1)].tolist())
            scores.append(score.max(axis=1))
        best = (terms[i] for i in highest(np.concatenate(scores or [[]]), _STEP_PROPOSALS))
        return [product(parents[row], Atom(axis, "step", cut)) for row, axis, cut in best]

    def _roughly(self, terms: list[Term], root: np.ndarray | None = None) -> np.ndarray:
        return self.points.evaluate(
            terms, np.empty((len(terms), self.points.n_rows), np.float32), root
        )

    def _is_simple(self, atom: Atom) -> bool:
        if atom.kind == "level":
            return atom.value in self.axes[atom.axis].levels[:6]
        return atom.value <= 2

    @cached_property
    def _near_duplicates(self) -> list[Term]:
        return [
            (Atom(index, kind, value),)
            for index, axis in enumerate(self.axes)
            for kind, value in (("curve", 1), ("power", 2), ("power", 3))
            if not axis.levels and axis.n_distinct > 3
        ]

    @cached_property
    def _lone_terms(self) -> tuple[list[Term], np.ndarray, np.ndarray]:
        degree = min(_HIGHEST_DEGREE, max(3, self.points.n_rows // 10), 600 // len(self.axes))
        terms: list[Term] = [
            (atom,) for index, axis in enumerate(self.axes) for atom in shapes(index, axis, degree)
        ]
        values = self.points.evaluate(terms)
        return terms, values, values**2

    @cached_property
    def _factors(self) -> tuple[list[Atom], np.ndarray, np.ndarray]:
        atoms, degree = [], 6 if len(self.axes) <= 6 else 3
        for index, axis in enumerate(self.axes):
            atoms += shapes(index, axis, 200 if axis.levels else degree)
            atoms += [] if axis.levels or axis.n_distinct < 3 else [Atom(index, "power", 1)]
        values = self._roughly([(atom,) for atom in atoms])
        return atoms, values, values**2

    @cached_property
    def _cuts(self) -> tuple[list[int], list[np.ndarray], np.ndarray, Any]:
        """The ordered axes, their cuts, their first bins, and a matrix that sums rows by bin."""
        from scipy.sparse import csc_array

        columns, cuts, margin, n_rows = [], [], _FEWEST_ROWS_PER_SIDE, self.points.n_rows
        for column, axis in enumerate(self.axes):
            inner = np.unique(np.sort(self.points.positions[column])[margin - 1 : 1 - margin])
            if len(inner) > 1 and not axis.levels:
                columns.append(column)
                cuts.append((inner[:-1] + inner[1:]) / 2)
        starts = np.cumsum([0, *(len(own) + 1 for own in cuts)])
        bins = np.array(list(map(np.searchsorted, cuts, self.points.positions[columns])), int)
        places = (bins.reshape(-1, n_rows).T + starts[:-1]).ravel()
        ones = np.ones(len(places)), places, np.arange(n_rows + 1) * len(columns)
        return columns, cuts, starts[:-1], csc_array(ones, (starts[-1], n_rows))


def _in_values(term: Term) -> Term:
    """The term with its straight lines in the values, not in the ranks."""
    return tuple(a._replace(kind="power") if a[1:] == ("curve", 1) else a for a in term)


def _may_multiply(parents: Sequence[Term], membership: np.ndarray) -> np.ndarray:
    """Whether a parent times a function of an axis stays in the null: (parent, axis)."""
    allowed = components_holding(parents, membership) @ membership
    for row, parent in zip(allowed, parents, strict=True):
        row &= len(parent) < _HIGHEST_ORDER
        for atom in parent:
            row[atom.axis] = False
    return allowed


def highest(scores: np.ndarray, count: int) -> np.ndarray:
    """Flat indices of the highest positive scores. Ties go to the first, despite rounding."""
    scores = scores.ravel() * (1 - 1e-7 * np.arange(scores.size) / max(scores.size, 1) ** 0.5)
    order = (
        np.argpartition(-scores, count)[:count] if scores.size > count else np.arange(scores.size)
    )
    order = order[np.argsort(-scores[order], kind="stable")]
    return order[scores[order] > 0]
