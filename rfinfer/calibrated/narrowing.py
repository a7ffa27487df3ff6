"""Narrow the unrestricted fit to a null class, so that many hypotheses share one search."""

from itertools import compress

import numpy as np

from .basis import orthonormaliser
from .centring import Fit
from .families import Response
from .terms import Points, Term, components_holding, in_null


class Narrower:
    """Finds what a smaller class can keep of a fit. `threshold` is a squared z-score."""

    def __init__(self, fit: Fit, points: Points, response: Response, threshold: float):
        functions = points.evaluate(fit.terms)
        root, residuals = response.working(fit.coefficients @ functions)
        functions *= root
        self._fit, self._gram = fit, functions @ functions.T
        self._least = threshold * (residuals @ residuals) / max(len(root) - len(functions), 1)

    def within(self, membership: np.ndarray) -> tuple[list[Term], list[Term]]:
        """The fixed and the chosen terms that remain.

        A term that was chosen after a forbidden one may only have suited it, and would tie the
        residuals to the tested features. So it must pass its test again, without that term.
        """
        fit = self._fit
        is_allowed = components_holding(fit.terms, membership).any(axis=1)
        allowed = np.flatnonzero(is_allowed)
        transform, novel = orthonormaliser(self._gram[np.ix_(allowed, allowed)])
        passes = np.logical_and.accumulate(is_allowed)
        gains = (transform @ self._gram[allowed] @ fit.coefficients) ** 2
        passes[allowed[novel]] |= gains > self._least
        fixed = in_null(fit.terms[: fit.n_fixed], membership)
        return fixed, list(compress(fit.terms[fit.n_fixed :], passes[fit.n_fixed :]))
