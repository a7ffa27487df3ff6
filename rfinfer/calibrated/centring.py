"""Centring: fit the null model, so that its effects leave the response.

The fit grows like a tree, by greedy splits, but a split may multiply a term by a
curve as well as by a step. It uses no random numbers.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .basis import Basis
from .families import Response, regress
from .proposals import Proposer
from .selection import EXACT_FIT, select
from .terms import Atom, Axis, Points, Term, shapes

_SIGNIFICANT = 11.0  # a squared z-score; a false term costs little, and a missed one can bias
_MOST_ROUNDS = 15
_ROWS_PER_BLOCK = 20_000
_MOST_ADDED_TERMS = 200


@dataclass(frozen=True)
class Fit:
    """A regression on `terms`. Those after the first `n_fixed` were chosen by the data."""

    terms: list[Term]
    n_fixed: int
    coefficients: np.ndarray

    def link(self, points: Points) -> np.ndarray:
        if points.n_rows > 2 * _ROWS_PER_BLOCK:
            blocks = np.array_split(np.arange(points.n_rows), points.n_rows // _ROWS_PER_BLOCK)
            return np.concatenate([self.link(points.take(rows)) for rows in blocks])
        return self.coefficients @ points.scratch().evaluate(self.terms)


class Regression:
    """A fit as its terms grow. `basis` and `residuals` are weighted, as the fit weighs rows."""

    def __init__(self, points: Points, response: Response, terms: Sequence[Term], n_fixed: int):
        self.points, self.response, self.n_fixed = points, response, n_fixed
        self.terms: list[Term] = []
        self.basis = Basis(points, np.sqrt(response.weights), ())
        self.add(terms)

    def add(self, terms: Sequence[Term]) -> None:
        self.terms = list(dict.fromkeys([*self.terms, *terms]))
        if self.response.family == "gaussian":
            self.basis.add(terms)
            self.residuals = self.basis.off(self.basis.off(self._target))
        else:
            functions = self.points.evaluate(self.terms)
            self._coefficients = regress(self.response, functions)
            root, self.residuals = self.response.working(self._coefficients @ functions)
            self.basis = Basis(self.points, root, self.terms)

    def fit(self) -> Fit:
        """Redundant terms stay, since a smaller class may need them."""
        if self.response.family != "gaussian":
            return Fit(self.terms, self.n_fixed, self._coefficients)
        found = dict(zip(self.basis.terms, self.basis.coefficients(self._target), strict=True))
        return Fit(self.terms, self.n_fixed, np.array([found.get(t, 0.0) for t in self.terms]))

    @property
    def _target(self) -> np.ndarray:
        return self.basis.root * (self.response.y - self.response.offset)


class Searcher:
    """Fits responses at fixed points, choosing terms within a null class."""

    def __init__(self, points: Points, axes: Sequence[Axis]):
        self.points, self.axes = points, axes
        self._proposer = Proposer(points, axes)
        # More features offer more candidates, and so more chance winners.
        self.threshold = _SIGNIFICANT + 3 * max(np.log(len(axes) / 3), 0)

    def fit(self, response: Response, degree: int, most_added: int = _MOST_ADDED_TERMS) -> Fit:
        """With no restriction: start from additive curves, and add what the data demand."""
        fixed: list[Term] = [()]
        for index, axis in enumerate(self.axes if degree else ()):
            atoms = shapes(index, axis, len(axis.levels) or degree)
            if not axis.levels:
                atoms[:1] = [Atom(index, "power", 1)]
            fixed += [(atom,) for atom in atoms]
        return self.grown(response, fixed, [], most_added=most_added).fit()

    def resume(self, fit: Fit, response: Response) -> Fit:
        """Carry an unrestricted fit over to other weights."""
        return self.grown(response, fit.terms[: fit.n_fixed], fit.terms[fit.n_fixed :]).fit()

    def grown(
        self,
        response: Response,
        fixed: Sequence[Term],
        chosen: Sequence[Term],
        membership: np.ndarray | None = None,
        learned: Sequence[Term] = (),
        most_added: int = _MOST_ADDED_TERMS,
    ) -> Regression:
        """Add to the `chosen` terms. Those that are `fixed` or `learned` are not built upon."""
        membership = np.ones((1, len(self.axes)), bool) if membership is None else membership
        most, chosen = min(most_added, (self.points.n_rows - len(fixed)) // 4), list(chosen)
        terms = [*fixed, *chosen, *learned]
        regression = Regression(self.points.scratch(), response, terms, len(fixed))
        for _ in range(_MOST_ROUNDS):
            basis, residuals, known = regression.basis, regression.residuals, set(regression.terms)
            if len(chosen) >= most or np.mean(residuals**2) < EXACT_FIT:
                break
            proposals = self._proposer.propose(chosen, basis.root, residuals, membership)
            proposals = [term for term in dict.fromkeys(proposals) if term not in known]
            accepted = select(
                basis.weighted(proposals),
                basis.vectors,
                residuals,
                response.clusters,
                self.threshold,
                most - len(chosen),
            ).indices
            if not accepted:
                break
            chosen += (more := [proposals[index] for index in accepted])
            regression.add(more)
        return regression
