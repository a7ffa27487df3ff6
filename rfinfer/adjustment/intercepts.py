"""Fixed effects: a free intercept for each level, which is absorbed and is never a term."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import iadd
from typing import Any

import numpy as np

from ..families import Family

_RIDGE = 1e-10  # of a level's weight: two sets of intercepts share a constant
_ABSORBED = 1e-11  # of a function's squares: what is left of it is rounding
_MOST_STEPS, _LONGEST_STEP = 50, 2.0
_CLOSE = 1e-10  # of the residuals' squares


@dataclass(frozen=True)
class Intercepts:
    """`codes` are (row, set), such as units and years. With no sets, every call does nothing."""

    codes: np.ndarray

    def take(self, rows: np.ndarray) -> "Intercepts":
        return Intercepts(self.codes[rows])

    @property
    def count(self) -> int:
        """The parameters that they add to a constant."""
        return sum(matrix.shape[0] - 1 for matrix in self._indicators)

    def absorber(self, root: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """Gives functions, times `root`, less what the intercepts add to a constant's fit."""
        if not self.codes.size:
            return np.asarray
        solve, shares = self._solver(root**2), root / (root @ root)

        def within(values: np.ndarray) -> np.ndarray:
            flat = values.reshape(-1, len(root))
            left, means = self._at_rows(solve(flat * root)), flat @ shares
            left -= means[:, None]
            left *= -root
            left += flat
            # Where only a constant is left, rounding must not pass for a function.
            squares, whole = (np.einsum("ij,ij->i", own, own) for own in (left, flat))
            is_absorbed = squares - means**2 * (root @ root) < _ABSORBED * whole
            left[is_absorbed] = np.outer(means[is_absorbed], root)
            return left.astype(values.dtype, copy=False).reshape(values.shape)

        return within

    def added_to(self, response: Family, links: np.ndarray) -> np.ndarray:
        """The `links`, with the intercepts that fit best beside them."""
        return links + self._at_rows(self.fitted(response, links)) if self.codes.size else links

    def fitted(self, response: Family, links: np.ndarray) -> list[np.ndarray]:
        """For each set, (1, level) for the levels that occur."""
        found, link = [], response.link
        for indicators in self._indicators:  # each alone has a closed form, however far it is
            working = response.at(links)
            step = (
                (working.residuals * working.root) @ indicators.T / (indicators @ working.root**2)
            )
            found.append(link.of(link.inverse(0 * step)[0] + step)[0])
            links = links + found[-1] @ indicators
        for _ in range(_MOST_STEPS * (len(found) > 1)):
            working = response.at(links)
            steps = self._solver(working.root**2)(working.residuals * working.root)
            moves = self._at_rows(steps)
            share = (
                1 if response.is_linear else _LONGEST_STEP / max(abs(moves).max(), _LONGEST_STEP)
            )
            found = [
                intercepts + share * step for intercepts, step in zip(found, steps, strict=True)
            ]
            links = links + share * moves
            gain = np.sum((moves * working.root) ** 2)
            if response.is_linear or gain <= _CLOSE * np.sum(working.residuals**2):
                break
        return found

    @cached_property
    def _levels(self) -> list[np.ndarray]:
        return [np.unique(codes, return_inverse=True)[1] for codes in self.codes.T]

    @cached_property
    def _indicators(self) -> list[Any]:
        """For each set, a sparse matrix (level, row)."""
        from scipy.sparse import csc_array

        ones, starts = np.ones(len(self.codes)), np.arange(len(self.codes) + 1)
        return [csc_array((ones, levels, starts)) for levels in self._levels]

    def _at_rows(self, by_set: list[np.ndarray]) -> np.ndarray:
        pairs = zip(by_set, self._levels, strict=True)
        return reduce(iadd, (intercepts.take(levels, axis=1) for intercepts, levels in pairs))

    def _solver(self, weights: np.ndarray) -> Callable[[np.ndarray], list[np.ndarray]]:
        """Least squares for weighted targets. The largest set is diagonal, and is eliminated."""
        from scipy.sparse import diags_array, vstack
        from scipy.sparse.linalg import splu

        sizes = [matrix.shape[0] for matrix in self._indicators]
        largest, others = int(np.argmax(sizes)), list(self._indicators)
        first, masses = others.pop(largest), self._indicators[largest] @ weights + 1e-300
        if not others:
            return lambda targets: [targets @ first.T / masses]
        rest, weighing = vstack(others), diags_array(weights)
        cross, ridge = rest @ weighing @ first.T, diags_array(_RIDGE * (rest @ weights) + 1e-300)
        reduced = rest @ weighing @ rest.T + ridge - cross @ diags_array(1 / masses) @ cross.T
        factor = splu(reduced.tocsc())

        def solve(targets: np.ndarray) -> list[np.ndarray]:
            targets = np.ascontiguousarray(targets.T)  # as sparse products need, but only once
            means = (first @ targets).T / masses
            second = factor.solve(rest @ targets - cross @ means.T).T
            by_set = np.hsplit(second, np.cumsum([matrix.shape[0] for matrix in others[:-1]]))
            by_set.insert(largest, means - second @ cross / masses)
            return by_set

        return solve
