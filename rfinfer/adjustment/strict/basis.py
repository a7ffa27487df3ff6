"""The terms that the learner has chosen so far, and what further ones would add to them."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from ..fit import Fit, idle_terms, inverse_root
from ..terms import Term

RIDGE = 1e-4  # of a term's squares: keeps single precision stable, however the terms overlap
_SPARE_ROOM = 400


class Basis:
    """`functions` (term, row) are the `terms` times the `root` weights, in single precision.

    All the algebra is on their products, so a new term costs one pass over the rows.
    """

    def __init__(self, fit: Fit):
        """Starts from a fit's terms. One that it shrinks hard may be chosen again, to free it."""
        self.points, self.root, self.terms = (
            fit.points,
            fit.working.root.astype(np.float32),
            [*fit.terms],
        )
        self._room = np.empty((len(fit.terms) + _SPARE_ROOM, len(self.root)), np.float32)
        self.functions = self._room[: len(fit.terms)]
        self.functions[:] = fit.functions
        is_free = np.array([term not in fit.adjustment.smoothed for term in fit.terms])
        self.free = set(compress(fit.terms, is_free))
        penalty = fit.penalty * ~is_free
        self._whitener = inverse_root(fit.gram + penalty, RIDGE)
        self._idle = round(idle_terms(self._whitener, penalty))
        self._overlaps: dict[Term, np.ndarray] = {}

    def __len__(self) -> int:
        """The effective number of terms."""
        return len(self.terms) - self._idle

    def off(self, values: np.ndarray, passes: int = 2) -> np.ndarray:
        """What the basis leaves of weighted `values`. A second pass undoes the ridge."""
        values = values.astype(np.float32)
        for _ in range(passes):
            slopes = (values @ self.functions.T) @ self._whitener.T @ self._whitener
            values = values - slopes.astype(np.float32) @ self.functions
        return values

    def trial(self, terms: Sequence[Term]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The weighted terms, their squares, and the products of what the basis leaves of them."""
        functions = np.empty((len(terms), len(self.root)), np.float32)
        self.points.evaluate(terms, functions, self.root)
        if new := [place for place, term in enumerate(terms) if term not in self._overlaps]:
            fresh = functions if len(new) == len(terms) else functions[new]
            overlaps = (fresh @ self.functions.T) @ self._whitener.T
            self._overlaps |= {terms[place]: own for place, own in zip(new, overlaps, strict=True)}
        gram = (functions @ functions.T).astype(float)
        squares, overlaps = np.diag(gram) + 1e-30, self._overlaps_of(terms)
        return functions, squares, gram - overlaps @ overlaps.T + np.diag(RIDGE * squares)

    def left_at(self, rows: np.ndarray, terms: Sequence[Term], functions: np.ndarray) -> np.ndarray:
        """What the basis leaves, at a few rows, of terms that have had a trial."""
        fitted = self._overlaps_of(terms) @ (self._whitener @ self.functions[:, rows])
        return functions[:, rows] - fitted

    def add(self, terms: Sequence[Term]) -> None:
        """Those that are all but redundant are left out."""
        first = len(self.terms)
        if not (terms := [term for term in dict.fromkeys(terms) if term not in self.free]):
            return
        functions, squares, gram = self.trial(terms)
        kept = np.flatnonzero(is_novel(inverse_root(gram), squares))
        if not len(kept):
            return
        own, terms = inverse_root(gram[np.ix_(kept, kept)]), [terms[place] for place in kept]
        below = -own @ self._overlaps_of(terms) @ self._whitener
        self._whitener = np.block([[self._whitener, np.zeros((first, len(own)))], [below, own]])
        if first + len(kept) > len(self._room):
            self._room = np.empty((first + len(kept) + _SPARE_ROOM, len(self.root)), np.float32)
            self._room[:first] = self.functions
        self._room[first : first + len(kept)] = functions[kept]
        self.terms += terms
        self.free.update(terms)
        self.functions, self._overlaps = self._room[: len(self.terms)], {}

    def _overlaps_of(self, terms: Sequence[Term]) -> np.ndarray:
        return np.reshape([self._overlaps[term] for term in terms], (len(terms), len(self.terms)))


def is_novel(whitener: np.ndarray, squares: np.ndarray) -> np.ndarray:
    """Whether each term adds more to those before it than the ridge alone would seem to."""
    return np.diag(whitener) ** 2 * squares < 1 / (5 * RIDGE)
