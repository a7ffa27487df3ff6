"""An orthonormal basis of functions at some rows, which can grow."""

from collections.abc import Sequence

import numpy as np

from .terms import Points, Term

_REDUNDANT = 1e-7  # of a function's sum of squares
_ROUGHLY_REDUNDANT = 3e-4  # the same, in single precision


class Basis:
    """`vectors` (function, row) are orthonormal, and span `terms` times the `root` weights."""

    def __init__(self, points: Points, root: np.ndarray, terms: Sequence[Term] = ((),)):
        self.points, self.root = points, root
        self.terms: list[Term] = []
        self.vectors = np.empty((0, points.n_rows))
        self._room, self._rough_room = self.vectors, self.vectors.astype(np.float32)
        self.add(terms)

    def __len__(self) -> int:
        return len(self.terms)

    @property
    def rough(self) -> np.ndarray:
        """`vectors` in single precision, which is ample for choosing terms and twice as fast."""
        return self._rough_room[: len(self)]

    def weighted(self, terms: Sequence[Term], dtype: type = float) -> np.ndarray:
        functions = self.points.evaluate(terms, dtype)
        functions *= self.root.astype(dtype)
        return functions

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
        terms = [term for term in dict.fromkeys(terms) if term not in known]
        vectors, kept = self.extension(terms)
        # Dividing by small remainders magnifies rounding error, which a second pass removes.
        probe = vectors.sum(axis=0)
        if (
            np.abs(vectors @ self.off(probe) - 1).max(initial=0)
            + np.abs(self.vectors @ probe).sum()
            > 1e-6
        ):
            vectors, again = orthonormal(self.off(vectors))
            kept = kept[again]
        first, end = len(self), len(self) + len(vectors)
        if end > len(self._room):
            shape = end + min(end, 300), self.points.n_rows
            self._room, rough = np.empty(shape), self.rough
            self._room[:first] = self.vectors
            self._rough_room = np.empty(shape, np.float32)
            self._rough_room[:first] = rough
        self._room[first:end] = self._rough_room[first:end] = vectors
        self.vectors = self._room[:end]
        self.terms += [terms[index] for index in kept.tolist()]

    def coefficients(self, values: np.ndarray) -> np.ndarray:
        """The least squares coefficients of `terms`, for weighted `values`."""
        from scipy.linalg import solve_triangular

        upper = self.vectors @ self.weighted(self.terms).T
        return solve_triangular(upper, self.vectors @ values, check_finite=False)


def orthonormal(functions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Gram-Schmidt in the order given, and which functions added something."""
    transform, kept = orthonormaliser(functions @ functions.T)
    return transform @ functions, kept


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
        unit.flat[:: len(kept) + 1] += jitter
        lower, failed = dpotrf(unit, lower=True, clean=True)
        novel = np.diag(lower) ** 2 > least
        if failed:  # rounding left the matrix indefinite at this function
            novel[failed - 1], novel[failed:] = False, True
        elif novel.all():
            transform = np.zeros((len(kept), len(gram)))
            transform[:, kept] = dtrtri(lower, lower=True)[0] / norms[kept]
            return transform, kept
        kept = kept[novel]
        jitter = min(10 * jitter, least / 30) if failed else jitter
    return np.zeros((0, len(gram))), kept
