"""An orthonormal basis of functions at some rows, which can grow."""

from collections.abc import Sequence

import numpy as np

from .terms import Points, Term

_REDUNDANT = 1e-7  # of a function's sum of squares
_ROUGHLY_REDUNDANT = 3e-4  # the same, in single precision
_ROUNDING = 1e-6
_SPARE_ROOM = 400


class Basis:
    """`vectors` (function, row) are orthonormal, and span `terms` times the `root` weights."""

    def __init__(self, points: Points, root: np.ndarray, terms: Sequence[Term] = ((),)):
        self.points, self.root = points, root
        self.terms: list[Term] = []
        self.vectors = self._room = np.empty((0, points.n_rows))
        self._rough_room, self._n_rough = self.vectors.astype(np.float32), 0
        self.recipe = np.empty((0, 0))  # each vector's coefficients on the terms
        self.add(terms)

    def __len__(self) -> int:
        return len(self.terms)

    @property
    def rough(self) -> np.ndarray:
        """`vectors` in single precision, which is ample for choosing terms and twice as fast."""
        if len(self._rough_room) < len(self):
            self._rough_room, self._n_rough = np.empty(self._room.shape, np.float32), 0
        self._rough_room[self._n_rough : len(self)] = self.vectors[self._n_rough :]
        self._n_rough = len(self)
        return self._rough_room[: len(self)]

    def weighted(self, terms: Sequence[Term], dtype: type = float) -> np.ndarray:
        return self.points.evaluate(terms, np.empty((len(terms), len(self.root)), dtype), self.root)

    def off(self, values: np.ndarray) -> np.ndarray:
        """What the basis leaves of `values`, which are already weighted."""
        vectors = self.rough if values.dtype == np.float32 else self.vectors
        return values - (values @ vectors.T) @ vectors

    def extension(
        self, terms: Sequence[Term], dtype: type = float
    ) -> tuple[np.ndarray, np.ndarray]:
        """The vectors that these terms would add in turn, and which terms add one."""
        functions = self.weighted(terms, dtype)
        squares = np.einsum("ij,ij->i", functions, functions)
        functions = self.off(functions)
        least = _REDUNDANT if dtype is float else _ROUGHLY_REDUNDANT
        transform, kept = orthonormaliser((functions @ functions.T).astype(float), squares, least)
        return transform.astype(dtype) @ functions, kept

    def add(self, terms: Sequence[Term]) -> None:
        known = set(self.terms)
        terms, first = [term for term in dict.fromkeys(terms) if term not in known], len(self)
        if not terms:
            return
        if first + len(terms) > len(self._room):  # spare room costs nothing until it is written
            self._room = np.empty((first + len(terms) + _SPARE_ROOM, self.points.n_rows))
            self._room[:first] = self.vectors
            self.vectors = self._room[:first]
        new = self.points.evaluate(terms, self._room[first : first + len(terms)], self.root)
        recipe, kept = np.eye(len(terms), first + len(terms), first), np.arange(len(terms))
        # Dividing by small remainders magnifies rounding error, which a second pass removes.
        for _ in range(2):
            new, recipe, novel = self._orthonormalised(new, recipe)
            kept, probe = kept[novel], new.sum(axis=0)
            errors = self._room[: first + len(new)] @ probe
            errors[first:] -= 1
            if np.abs(errors).max(initial=0) < _ROUNDING:
                break
        self.vectors = self._room[: first + len(new)]
        self.terms += [terms[index] for index in kept.tolist()]
        self.recipe = np.vstack(
            [np.pad(self.recipe, [(0, 0), (0, len(new))]), recipe[:, np.r_[:first, first + kept]]]
        )

    def coefficients(self, values: np.ndarray) -> np.ndarray:
        """The least squares coefficients of `terms`, for weighted `values` along the last axis."""
        along = values @ self.vectors.T
        along += (values - along @ self.vectors) @ self.vectors.T  # recovers what rounding lost
        return along @ self.recipe

    def _orthonormalised(
        self, new: np.ndarray, recipe: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """One pass of Gram-Schmidt, in place: the vectors, their recipes, and which stayed."""
        from scipy.linalg.blas import dgemm, dtrmm

        squares = np.einsum("ij,ij->i", new, new)
        if len(self):
            overlaps = new @ self.vectors.T
            dgemm(-1, self.vectors.T, overlaps.T, 1, new.T, overwrite_c=True)
            recipe[:, : len(self)] -= overlaps @ self.recipe
        transform, kept = orthonormaliser(new @ new.T, squares)
        for place in np.flatnonzero(kept != np.arange(len(kept))).tolist():
            new[place] = new[kept[place]]
        new = new[: len(kept)]
        if len(kept):
            dtrmm(1, transform[:, kept].T, new.T, side=1, overwrite_b=True)
        return new, transform @ recipe, kept


def orthonormaliser(
    gram: np.ndarray, squares: np.ndarray | None = None, least: float = _REDUNDANT
) -> tuple[np.ndarray, np.ndarray]:
    """Gram-Schmidt from a Gram matrix: T such that ``T @ functions`` is orthonormal.

    Row i of T adds function ``kept[i]`` to those before it. One that would add less than
    the share `least` of its `squares` gets no row.
    """
    from scipy.linalg.lapack import dpotrf, dtrtri

    squares = np.diag(gram) if squares is None else squares
    norms, kept = np.sqrt(squares, dtype=float), np.flatnonzero(np.diag(gram) > least * squares)
    jitter = 1e-4 * least
    while len(kept):
        unit = gram[np.ix_(kept, kept)] / np.outer(norms[kept], norms[kept])
        lower, failed = dpotrf(unit + jitter * np.eye(len(kept)), lower=True, clean=True)
        novel = np.diag(lower) ** 2 > least
        if failed:  # rounding left the matrix indefinite at this function
            novel[failed - 1], novel[failed:] = False, True
        elif novel.all():
            exact, failed = dpotrf(unit, lower=True, clean=True)
            lower = lower if failed or np.diag(exact).min() ** 2 < least / 10 else exact
            transform = np.zeros((len(kept), len(gram)))
            transform[:, kept] = dtrtri(lower, lower=True)[0] / norms[kept]
            return transform, kept
        kept = kept[novel]
        jitter = min(10 * jitter, least / 30) if failed else jitter
    return np.zeros((0, len(gram))), kept
