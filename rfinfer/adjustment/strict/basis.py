"""The terms that the learner has chosen so far, and what further ones would add to them."""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from ...sampling import fixed_signs
from ..fit import Fit, idle_terms, inverse_root
from ..terms import Term

RIDGE = 1e-4  # of a term's squares: keeps single precision stable, however the terms overlap
_SPARE_ROOM = 400
_DECOYS = 16


class Trial(NamedTuple):
    """Further terms, weighted, with their `squares` and their `overlaps` with the whitened basis.

    `gram` holds the products of what the basis leaves of them.
    """

    terms: list[Term]
    functions: np.ndarray
    squares: np.ndarray
    overlaps: np.ndarray
    gram: np.ndarray

    def take(self, places: Sequence[int] | np.ndarray) -> "Trial":
        if np.array_equal(places, np.arange(len(self.terms))):
            return self
        places = np.asarray(places, np.intp)
        arrays = self.functions, self.squares, self.overlaps, self.gram[:, places]
        return Trial([self.terms[k] for k in places], *(own[places] for own in arrays))


class Basis:
    """`functions` (term, row) are the `terms` times the `root` weights, in single precision.

    All the algebra is on their products, so a new term costs one pass over the rows.
    """

    def __init__(self, fit: Fit):
        """Starts from a fit's terms. One that it shrinks hard may be chosen again, to free it."""
        self.points, self.terms = fit.points, [*fit.terms]
        self.within = fit.within
        self.root = fit.working.root.astype(np.float32)
        self.functions = self._room = fit.single  # which is copied before it grows
        is_free = np.array([term not in fit.adjustment.smoothed for term in fit.terms])
        self.free = set(compress(fit.terms, is_free))
        penalty = fit.penalty * ~is_free
        whitener = inverse_root(fit.gram + penalty, RIDGE)
        self._idle = round(idle_terms(whitener, penalty))
        self._whitener = whitener.astype(np.float32)
        self._decoys, self._decoys_made_at = self.functions[:0], 0

    def __len__(self) -> int:
        """The effective number of terms."""
        return len(self.terms) - self._idle

    def overlaps(self, values: np.ndarray) -> np.ndarray:
        """The products of weighted `values` with the whitened basis."""
        return (values @ self.functions.T) @ self._whitener.T

    def whitened_at(self, rows: np.ndarray) -> np.ndarray:
        return self._whitener @ self.functions[:, rows]

    def off(self, values: np.ndarray, passes: int = 2) -> np.ndarray:
        """What the basis leaves of weighted `values`. A second pass undoes the ridge."""
        values = self.within(values.astype(np.float32))
        for _ in range(passes):
            values -= (self.overlaps(values) @ self._whitener) @ self.functions
        return values

    @property
    def decoys(self) -> np.ndarray:
        """Residuals of pure noise. They show what any term would explain by chance, with no trial.

        They only make shortlists, so they serve until the basis has grown by half.
        """
        if len(self.terms) > 1.5 * self._decoys_made_at:
            signs = fixed_signs(_DECOYS, len(self.root))
            self._decoys, self._decoys_made_at = self.off(signs, 1), len(self.terms)
        return self._decoys

    def trial(self, terms: Sequence[Term], earlier: Trial | None = None) -> Trial:
        """Of the terms of an `earlier` trial on this basis, and then of any others of these."""
        known = earlier.terms if earlier else []
        terms, first = list(dict.fromkeys([*known, *terms])), len(known)
        functions = np.empty((len(terms), len(self.root)), np.float32)
        new = self.points.evaluate(terms[first:], functions[first:], self.root)
        functions[first:] = new = self.within(new)
        overlaps, products = self.overlaps(new), (new @ new.T).astype(float)
        squares = np.diag(products) + 1e-30
        gram = products - overlaps @ overlaps.T + np.diag(RIDGE * squares)
        if earlier is None:
            return Trial(terms, functions, squares, overlaps, gram)
        functions[:first] = earlier.functions
        cross = new @ earlier.functions.T - overlaps @ earlier.overlaps.T
        gram = np.block([[earlier.gram, cross.T], [cross, gram]])
        squares = np.append(earlier.squares, squares)
        return Trial(terms, functions, squares, np.vstack([earlier.overlaps, overlaps]), gram)

    def add(self, trial: Trial) -> None:
        """Terms that are all but redundant are left out."""
        trial = trial.take([k for k, term in enumerate(trial.terms) if term not in self.free])
        if not trial.terms:
            return
        own = inverse_root(trial.gram)
        if not (are_novel := is_novel(own, trial.squares)).any():
            return
        if not are_novel.all():
            trial = trial.take(np.flatnonzero(are_novel))
            own = inverse_root(trial.gram)
        own, first = own.astype(np.float32), len(self.terms)
        below = -own @ trial.overlaps @ self._whitener
        beside = np.zeros((first, len(own)), np.float32)
        self._whitener = np.block([[self._whitener, beside], [below, own]])
        if first + len(own) > len(self._room):
            self._room = np.empty((first + len(own) + _SPARE_ROOM, len(self.root)), np.float32)
            self._room[:first] = self.functions
        self._room[first : first + len(own)] = trial.functions
        self.terms += trial.terms
        self.free.update(trial.terms)
        self.functions = self._room[: len(self.terms)]


def is_novel(whitener: np.ndarray, squares: np.ndarray) -> np.ndarray:
    """Whether each term adds more to those before it than the ridge alone would seem to."""
    return np.diag(whitener) ** 2 * squares < 1 / (5 * RIDGE)
