"""A penalised fit of some terms to a sample, for any family."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..families import Working
from .samples import Sample
from .terms import Index, Points, Term, in_null

_ROUNDING = 1e-11  # of a term's squares: a ridge that lets terms be redundant
_MOST_STEPS = 40


@dataclass(frozen=True)
class Adjustment:
    """Terms, starting with the constant, and how strongly each is shrunk towards zero.

    A term's shrinkage is the number of average rows that its prior is worth, and zero leaves it
    free. `indices` predict the tested features. The `smoothed` terms are shrunk to suit the
    response, so they may leave some of what they span in another target. It `is_rough` once the
    learner has found that what is tested depends on the other features in more than lines.
    """

    shrinkage: dict[Term, float]
    indices: Sequence[Index] = field(default=())
    smoothed: frozenset[Term] = frozenset()
    is_rough: bool = False

    @property
    def terms(self) -> list[Term]:
        return list(self.shrinkage)

    def __len__(self) -> int:
        return len(self.shrinkage)

    def narrowed(self, membership: np.ndarray) -> "Adjustment":
        """The terms that lie in a null class."""
        allowed = {term: self.shrinkage[term] for term in in_null(self.terms, membership)}
        return Adjustment(allowed, (), self.smoothed)

    def joined(
        self, terms: dict[Term, float], indices: Sequence[Index] = (), is_rough: bool = False
    ) -> "Adjustment":
        """With more terms. One that is here already is shrunk by the lesser amount."""
        if not terms and not indices:
            return self
        least = {term: min(own, self.shrinkage.get(term, own)) for term, own in terms.items()}
        return Adjustment(
            self.shrinkage | least,
            (*self.indices, *indices),
            self.smoothed.difference(terms),
            self.is_rough or is_rough,
        )


class Fit:
    """Maximises the penalised likelihood. `coefficients` is (link, term).

    `functions` (term, row) are the terms times the `working` root weights, and taken `within`
    the levels of any fixed effects. `roughness` is a further penalty matrix over the terms. A fit
    that this one is `like` saves work.
    """

    def __init__(
        self,
        sample: Sample,
        adjustment: Adjustment,
        like: "Fit | None" = None,
        roughness: np.ndarray | None = None,
    ):
        self.sample, self.adjustment, self.terms = sample, adjustment, adjustment.terms
        self.points, response = sample.points.scratch(), sample.response
        places = {} if like is None else {term: place for place, term in enumerate(like.terms)}
        theirs = np.array([places.get(term, -1) for term in self.terms])

        self.coefficients = np.zeros((response.n_links, len(self.terms)))
        self.coefficients[:, 0] = response.start()
        self.working = sample.at(self.coefficients[:, :1].repeat(self.points.n_rows, axis=1))
        self.within = sample.intercepts.absorber(self.working.root)
        # Only a linear response keeps its weights, and so its weighted terms, from fit to fit.
        is_shared = like and response.is_linear and sample.is_weighted_as(like.sample)
        shared = like if is_shared else None
        self.functions = self._functions(shared, theirs)
        if response.is_linear:
            self.gram = self._gram(shared, theirs)
            squares, totals = np.diag(self.gram), self.gram[0]
        else:
            squares = np.einsum("ij,ij->i", self.functions, self.functions)
            totals = self.functions @ self.working.root
        penalties = self._penalties(squares, totals)
        self.penalty = np.diag(penalties) + (0 if roughness is None else roughness)
        if response.is_linear:
            self.information = self.gram
            self.coefficients += self._gradient() @ self.whitener.T @ self.whitener
            self.working = sample.at(self.coefficients @ self.functions / self.working.root)
            return
        warm = self.coefficients if like is None else like.coefficients[:, theirs] * (theirs >= 0)
        self._maximise(self.functions / self.working.root, [self.coefficients, warm])
        is_plain = self.working.is_plain
        self.gram = self.information if is_plain else self.functions @ self.functions.T

    def moved_to(self, sample: Sample) -> "Fit":
        """The same terms and penalties, fitted to other rows."""
        free = Adjustment(dict.fromkeys(self.terms, 0.0), self.adjustment.indices)
        return Fit(sample, free, self, self.penalty - np.diag(self._floor))

    def weighted(self, terms: Sequence[Term]) -> np.ndarray:
        """Any terms, as the fit's own `functions` are."""
        return self.within(self.points.evaluate(terms, root=self.working.root))

    def links(self, points: Points) -> np.ndarray:
        """(link, row), without the offset or any fixed effects."""
        return np.hstack([self.coefficients @ part.evaluate(self.terms) for part in points.parts()])

    @property
    def targets(self) -> np.ndarray:
        """The weighted working response, (link, row)."""
        return self.working.residuals + self.coefficients @ self.functions

    def slopes(self, values: np.ndarray) -> np.ndarray:
        """The terms' coefficients for weighted `values`, with the fit's weights and penalty."""
        return (values @ self.functions.T) @ self.whitener.T @ self.whitener

    def off(self, values: np.ndarray) -> np.ndarray:
        """What the terms and any intercepts leave of weighted `values`."""
        values = self.within(values)
        return values - self.slopes(values) @ self.functions

    @cached_property
    def df(self) -> float:
        """The effective number of terms."""
        return len(self.terms) - idle_terms(self.whitener, self.penalty)

    @cached_property
    def whitener(self) -> np.ndarray:
        """Turns the weighted terms into a root of their hat matrix."""
        return inverse_root(self.gram + self.penalty)

    @cached_property
    def single(self) -> np.ndarray:
        """The functions in single precision, for work that rounding cannot bias."""
        return self.functions.astype(np.float32)

    def _penalties(self, squares: np.ndarray, totals: np.ndarray) -> np.ndarray:
        root = self.working.root
        mass = root @ root
        spreads = np.maximum(squares - totals**2 / mass, 0)
        shrinkage = np.array(list(self.adjustment.shrinkage.values())) / len(root)
        self._floor = _ROUNDING * np.where(squares > 0, squares, mass)
        self._floor += spreads * self.sample.response.ridge / mass
        if not self.working.is_plain and len(self.coefficients) == 1:
            self._floor[0] += mass  # thresholds or baseline hazards stand for the constant
        return spreads * shrinkage + self._floor

    def _functions(self, shared: "Fit | None", places: np.ndarray) -> np.ndarray:
        """Terms that have a place in the `shared` fit are copied from it."""
        if shared is None:
            return self.weighted(self.terms)
        functions, new = shared.functions.take(places, axis=0), np.flatnonzero(places < 0)
        functions[new] = self.weighted([self.terms[k] for k in new])
        return functions

    def _gram(self, shared: "Fit | None", places: np.ndarray) -> np.ndarray:
        """A sub-block of the `shared` fit's, bordered by the new terms."""
        if shared is None or np.mean(places < 0) > 0.5:
            return self.functions @ self.functions.T
        gram, new = shared.gram.take(places, 0).take(places, 1), np.flatnonzero(places < 0)
        gram[new] = self.functions[new] @ self.functions.T
        gram[:, new] = gram[new].T
        return gram

    def _gradient(self) -> np.ndarray:
        return self.working.residuals @ self.functions.T - self.coefficients @ self.penalty

    def _maximise(self, values: np.ndarray, starts: list[np.ndarray]) -> None:
        """Newton's method from the better start, halving any step that goes too far."""

        def tried(coefficients: np.ndarray) -> tuple[float, np.ndarray, Working]:
            working = self.sample.at(coefficients @ values)
            loss = working.deviance + np.vdot(coefficients @ self.penalty, coefficients)
            return loss, coefficients, working

        best = min(map(tried, starts), key=lambda trial: trial[0])
        for _ in range(_MOST_STEPS):
            loss, self.coefficients, self.working = best
            self.within = self.sample.intercepts.absorber(self.working.root)
            self.functions = self.within(np.multiply(values, self.working.root, out=self.functions))
            self.information = self.working.information(self.functions, self.functions)
            gradient = self._gradient()
            step = solved(self.information, self.penalty, gradient.ravel()).reshape(gradient.shape)
            gain = float(np.vdot(step, gradient))
            close = 1e-4 * min(loss / self.points.n_rows, 1)  # of a standard error, squared
            while gain > close and not (best := tried(self.coefficients + step))[0] < loss:
                step, gain = step / 2, gain / 2
            if gain <= close:
                break


def inverse_root(matrix: np.ndarray, ridge: float = 0.0) -> np.ndarray:
    """A lower triangular W with W matrix W' = I, after adding `ridge` times the diagonal."""
    from scipy.linalg.lapack import dtrtri

    return dtrtri(_cholesky(matrix, ridge), lower=True, overwrite_c=True)[0]


def idle_terms(whitener: np.ndarray, penalty: np.ndarray) -> float:
    """How many terms' worth a penalty takes away, given the penalised fit's `inverse_root`."""
    diagonal = np.diag(penalty)
    if np.count_nonzero(penalty) > np.count_nonzero(diagonal):
        return float(np.vdot(whitener @ penalty, whitener))
    return float(np.einsum("ij,ij->j", whitener, whitener) @ diagonal)


def solved(information: np.ndarray, penalty: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Solve with the information, and the penalty on each link."""
    from scipy.linalg import cho_solve

    whole, size = information.copy(), len(penalty)
    for first in range(0, len(whole), size):
        whole[first : first + size, first : first + size] += penalty
    return cho_solve((_cholesky(whole), True), right, check_finite=False)


def _cholesky(matrix: np.ndarray, ridge: float = 0.0) -> np.ndarray:
    """The ridge grows if rounding has left the matrix indefinite."""
    from scipy.linalg.lapack import dpotrf

    sizes = np.maximum(np.diag(matrix), 1e-14 * np.abs(np.diag(matrix)).max() + 1e-300)
    while True:
        ridged = np.array(matrix.T, order="F")  # symmetric, and so in LAPACK's order at no cost
        ridged[np.diag_indices(len(sizes))] += ridge * sizes
        lower, failed = dpotrf(ridged, lower=True, clean=True, overwrite_a=True)
        if not failed or ridge > 1e12:
            return lower
        ridge = max(10 * ridge, _ROUNDING)
