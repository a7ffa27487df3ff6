"""Centring: fit the null model, so that its effects leave the response.

The fit grows like a tree, by greedy splits, but a split may multiply a term by a
curve as well as by a step. It uses no random numbers.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .families import Response, regress
from .proposals import Proposer
from .selection import EXACT_FIT, select
from .terms import Atom, Axis, Points, Term, components_holding, in_null, shapes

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
        everything = np.ones((1, len(self.axes)), dtype=bool)
        return self._grow(fixed, len(fixed), most_added, response, everything)

    def resume(self, fit: Fit, response: Response) -> Fit:
        """Carry an unrestricted fit over to other weights."""
        everything = np.ones((1, len(self.axes)), dtype=bool)
        return self._grow(fit.terms, fit.n_fixed, _MOST_ADDED_TERMS, response, everything)

    def restrict(self, fit: Fit, response: Response, membership: np.ndarray) -> Fit:
        """Carry a fit over to a smaller class, so that many hypotheses share one search.

        Terms chosen after one outside the class were chosen to suit it. Keeping them
        would tie the residuals to the tested features, so the search resumes from there.
        """
        allowed = components_holding(fit.terms, membership).any(axis=1)
        if allowed.all():
            return fit
        fixed = in_null(fit.terms[: fit.n_fixed], membership)
        chosen = fit.terms[fit.n_fixed : allowed.argmin()]
        return self._grow(fixed + chosen, len(fixed), _MOST_ADDED_TERMS, response, membership)

    def _grow(
        self,
        terms: list[Term],
        n_fixed: int,
        most_added: int,
        response: Response,
        membership: np.ndarray,
    ) -> Fit:
        most = n_fixed + min(most_added, (self.points.n_rows - n_fixed) // 4)
        for rounds_left in range(_MOST_ROUNDS, -1, -1):
            functions = self.points.evaluate(terms)
            coefficients, basis = regress(response, functions)
            root, residuals = response.working(coefficients @ functions)
            if not rounds_left or len(terms) >= most or np.mean(residuals**2) < EXACT_FIT:
                break
            proposals = self._proposer.propose(terms[n_fixed:], root, residuals, membership)
            proposals = [term for term in dict.fromkeys(proposals) if term not in terms]
            candidates = self.points.evaluate(proposals) * root
            accepted = select(
                candidates, basis, residuals, response.clusters, self.threshold
            ).indices
            if not accepted:
                break
            terms = terms + [proposals[index] for index in accepted[: most - len(terms)]]
        return Fit(terms, n_fixed, coefficients)
