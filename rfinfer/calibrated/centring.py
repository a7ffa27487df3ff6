"""Step 1, centring: fit the null model, so that its effects leave the response.

The fit grows like a tree, by greedy splits, but a split may multiply a term by a
curve as well as by a step. It uses no random numbers.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .families import regress, working
from .proposals import Proposer, highest
from .terms import Atom, Axis, Points, Term, components_holding, in_null, shapes

_SIGNIFICANT = 11.0  # a squared z-score; a false term costs little, and a missed one can bias
_ROBUST_SHARE = 7 / 11  # of that score, needed again under a sandwich variance
_MOST_ROUNDS = 15
_MOST_ADDED_TERMS = 200
_EXACT_FIT = 1e-16  # residual variance, for a response of unit variance


@dataclass(frozen=True)
class Fit:
    """A regression on `terms`. Those after the first `n_fixed` were chosen by the data."""

    terms: list[Term]
    n_fixed: int
    coefficients: np.ndarray

    def link(self, points: Points) -> np.ndarray:
        return self.coefficients @ points.evaluate(self.terms)


class Searcher:
    """Fits responses at fixed points, choosing terms within a null class."""

    def __init__(self, points: Points, axes: Sequence[Axis], clusters: np.ndarray | None):
        self.points, self.axes, self.clusters = points, axes, clusters
        self._proposer = Proposer(points, axes)
        # More features offer more candidates, and so more chance winners.
        self.threshold = _SIGNIFICANT + 3 * max(np.log(len(axes) / 3), 0)

    def fit(
        self,
        y: np.ndarray,
        family: str,
        membership: np.ndarray,
        degree: int,
        most_added: int = _MOST_ADDED_TERMS,
    ) -> Fit:
        """Start from additive curves of the given degree, and add what the data demand."""
        fixed: list[Term] = [()]
        for index in np.flatnonzero(membership.any(axis=0)).tolist():
            axis = self.axes[index]
            atoms = shapes(index, axis, len(axis.levels) or degree)
            if not axis.levels:
                atoms[:1] = [Atom(index, "power", 1)]
            fixed += [(atom,) for atom in atoms]
        return self._grow(fixed, len(fixed), most_added, y, family, membership)

    def restrict(self, fit: Fit, y: np.ndarray, family: str, membership: np.ndarray) -> Fit:
        """Carry a fit over to a smaller class, so that many hypotheses share one search.

        Terms chosen after one outside the class were chosen to suit it. Keeping them
        would tie the residuals to the tested features, so the search resumes from there.
        """
        allowed = components_holding(fit.terms, membership).any(axis=1)
        if allowed.all():
            return fit
        fixed = in_null(fit.terms[: fit.n_fixed], membership)
        chosen = fit.terms[fit.n_fixed : allowed.argmin()]
        return self._grow(fixed + chosen, len(fixed), _MOST_ADDED_TERMS, y, family, membership)

    def without(self, fit: Fit, y: np.ndarray, membership: np.ndarray) -> Fit:
        """Refit by least squares with only the terms in the class, and search no further."""
        terms = in_null(fit.terms, membership)
        n_fixed = len(in_null(fit.terms[: fit.n_fixed], membership))
        return Fit(terms, n_fixed, regress("gaussian", self.points.evaluate(terms), y)[0])

    def _grow(
        self,
        terms: list[Term],
        n_fixed: int,
        most_added: int,
        y: np.ndarray,
        family: str,
        membership: np.ndarray,
    ) -> Fit:
        most = n_fixed + min(most_added, (len(y) - n_fixed) // 4)
        for rounds_left in range(_MOST_ROUNDS, -1, -1):
            functions = self.points.evaluate(terms)
            coefficients, basis = regress(family, functions, y)
            root, residuals = working(family, y, coefficients @ functions)
            if not rounds_left or len(terms) >= most or np.mean(residuals**2) < _EXACT_FIT:
                break
            proposals = self._proposer.propose(terms[n_fixed:], root, residuals, membership)
            proposals = [term for term in dict.fromkeys(proposals) if term not in terms]
            candidates = self.points.evaluate(proposals) * root
            accepted = self._accept(candidates, basis, residuals)[: most - len(terms)]
            if not accepted:
                break
            terms = terms + [proposals[index] for index in accepted]
        return Fit(terms, n_fixed, coefficients)

    def _accept(
        self, candidates: np.ndarray, basis: np.ndarray, residuals: np.ndarray
    ) -> list[int]:
        """Forward selection among the candidates, by their exact gains."""
        smallest = 1e-6 * np.einsum("ij,ij->i", candidates, candidates) + 1e-300
        candidates = candidates - (candidates @ basis.T) @ basis
        residuals = residuals - (basis @ residuals) @ basis
        gram, pulls = candidates @ candidates.T, candidates @ residuals
        accepted: list[int] = []
        units, first_gain = np.empty((0, len(residuals))), 0.0
        for _ in range(len(candidates)):
            norms = np.diag(gram)
            gains = np.where(norms > smallest, pulls**2 / np.maximum(norms, smallest), 0)
            if not gains.any():
                break
            best = int(highest(gains, 1)[0])
            variance = residuals @ residuals / max(len(residuals) - len(basis) - len(accepted), 1)
            # Small gains wait for the next round, whose proposals see the improved fit.
            if gains[best] <= max(self.threshold * max(variance, _EXACT_FIT), 0.02 * first_gain):
                break
            smallest[best] = np.inf
            unit = (candidates[best] - (units @ candidates[best]) @ units) / np.sqrt(norms[best])
            remainder = residuals - (unit @ residuals) * unit
            noise = unit * remainder
            noise = noise if self.clusters is None else np.bincount(self.clusters, noise)
            if gains[best] > _ROBUST_SHARE * self.threshold * (noise @ noise):
                accepted.append(best)
                units, residuals = np.vstack([units, unit]), remainder
                first_gain = first_gain or gains[best]
                overlap = gram[best] / norms[best]
                gram, pulls = gram - np.outer(overlap, gram[best]), pulls - overlap * pulls[best]
        return accepted
