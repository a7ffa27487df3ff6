"""Judge a block of terms against a target, and decide how much of it to keep."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...uncertainty import by_cluster
from ..fit import inverse_root
from ..terms import Term
from .basis import Basis, is_novel

CLEAR = 2.8  # standard deviations above chance, for a choice among few
_FIRST_TRIAL = 24
_OUTLIERS = 24


@dataclass(frozen=True)
class Task:
    """`residuals` are what the basis leaves of the target, with a mean square of one.

    At most `room` terms may be added. A block is kept to `surplus` times the length that the data
    clearly support: terms too faint to detect can still add up to a bias.
    """

    basis: Basis
    residuals: np.ndarray
    clusters: np.ndarray | None
    membership: np.ndarray
    room: int
    surplus: float

    @cached_property
    def outliers(self) -> np.ndarray:
        """The rows with the largest residuals, or those of the clusters that have them."""
        if self.clusters is None:
            return np.argsort(-np.abs(self.residuals), kind="stable")[:_OUTLIERS]
        sizes = np.bincount(self.clusters, self.residuals**2)[self.clusters]
        return np.lexsort((self.clusters, -sizes))[: 8 * _OUTLIERS]

    def noise(self, functions: np.ndarray, squares: np.ndarray) -> np.ndarray:
        """What each function would explain by chance, by the larger of two variances."""
        sums = by_cluster(functions * self.residuals, self.clusters)
        # Beside a rare level, a run of rows without it seems to have no noise at all.
        return np.maximum(np.einsum("ij,ij->i", sums, sums) / squares, 1) / self._spare

    def noise_at_outliers(self, novel: np.ndarray) -> np.ndarray:
        """The part of that from the outliers, for what is new in each function, of unit length.

        A broad function can differ from the basis at just a few rows, and fit those by rote.
        """
        clusters = None if self.clusters is None else self.clusters[self.outliers]
        sums = by_cluster(novel * self.residuals[self.outliers], clusters)
        return np.einsum("ij,ij->i", sums, sums) / self._spare

    @property
    def _spare(self) -> float:
        return max(1 - len(self.basis) / len(self.residuals), 0.1)


class Block(NamedTuple):
    """`gain` is the share of the residuals' squares explained, less twice that of chance.

    `polished` gives better terms, by work that is worth doing only for the chosen block.
    """

    terms: list[Term]
    gain: float
    polished: Callable[[], list[Term]] | None = None


def above_chance(explained: np.ndarray, by_chance: np.ndarray, df: np.ndarray) -> np.ndarray:
    """A chi-square as a normal deviate: the signed root of its deviance."""
    ratio = np.maximum(explained / by_chance, 1)
    return np.sqrt(df * (ratio - 1 - np.log(ratio)))


def leading_part(
    task: Task, terms: Sequence[Term], clear: float, at_least: int = 0, fitted_parameters: int = 0
) -> Block | None:
    """The leading terms, as far as they predict. None unless they do by `clear` deviations."""
    length, known, n_rows = max(_FIRST_TRIAL, 2 * at_least), task.basis.free, len(task.residuals)
    terms = [term for term in terms if term not in known][: task.room]
    while terms:
        functions, squares, gram = task.basis.trial(terms[:length])
        whitener = inverse_root(gram)
        if not len(kept := np.flatnonzero(is_novel(whitener, squares))):
            break
        explained = np.cumsum((whitener[kept] @ (functions @ task.residuals)) ** 2)
        novel = whitener[kept] @ task.basis.left_at(task.outliers, terms[:length], functions)
        noise = np.maximum(task.noise(functions, squares)[kept], task.noise_at_outliers(novel))
        by_chance = noise.cumsum() + 2 * fitted_parameters * noise.mean()
        clarity = above_chance(explained, by_chance, np.arange(len(kept)) + 1 + fitted_parameters)
        if clarity.max() < clear:
            break
        # Once the block is known to predict, what it explains no longer counts as noise.
        spare = n_rows - len(task.basis)
        by_chance *= np.clip((1 - explained[-1] / n_rows) * spare / max(spare - len(kept), 1), 0, 1)
        last = max(clarity.argmax(), np.argmax(explained - 2 * by_chance))
        wanted = int(task.surplus * (kept[last] + 1.5))
        if wanted <= length or length >= len(terms):
            return Block(terms[:wanted], float(np.max(explained - 2 * by_chance) / n_rows))
        length = max(wanted, 2 * length)
    return None
