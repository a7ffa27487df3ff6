"""Judge a block of terms against a target, and decide how much of it to keep."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ...sampling import by_cluster
from ..fit import inverse_root
from ..terms import Axis, Term
from .basis import Basis, Trial, is_novel

CLEAR = 2.8  # standard deviations above chance, for a choice among few
_FIRST_TRIAL = 24
_OUTLIERS = 24
_VALUES_AT_ONCE = 500_000


@dataclass(frozen=True)
class Task:
    """`residuals` are what the basis leaves of the target, with a mean square of one.

    At most `room` terms may be added. A block is kept to `surplus` times the length that the data
    clearly support: terms too faint to detect can still add up to a bias.
    """

    basis: Basis
    residuals: np.ndarray
    axes: Sequence[Axis]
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

    def left_at_outliers(self, trial: Trial) -> np.ndarray:
        return trial.functions[:, self.outliers] - trial.overlaps @ self._basis_at_outliers

    @cached_property
    def _basis_at_outliers(self) -> np.ndarray:
        return self.basis.whitened_at(self.outliers)

    def noise(self, trial: Trial) -> np.ndarray:
        """What each term would explain by chance, by the larger of two variances."""
        functions = trial.functions
        parts = np.array_split(functions, functions.size // _VALUES_AT_ONCE + 1)
        sums = (by_cluster(part * self.residuals, self.clusters) for part in parts)
        squares = np.concatenate([np.einsum("ij,ij->i", own, own) for own in sums])
        # Beside a rare level, a run of rows without it seems to have no noise at all.
        return np.maximum(squares / trial.squares, 1) / self._spare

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

    Some work is worth doing only for the best block. `longer` gives the block of a longer trial,
    if this one was too short to tell where it ends, and `polished` gives better terms.
    """

    trial: Trial
    gain: float
    longer: Callable[[], "Block | None"] | None = None
    polished: Callable[[], Trial] | None = None


def above_chance(explained: np.ndarray, by_chance: np.ndarray, df: np.ndarray) -> np.ndarray:
    """A chi-square as a normal deviate: the signed root of its deviance."""
    ratio = np.maximum(explained / by_chance, 1)
    return np.sqrt(df * (ratio - 1 - np.log(ratio)))


def leading_part(
    task: Task, terms: Sequence[Term], clear: float, at_least: int = 0, fitted_parameters: int = 0
) -> Block | None:
    """The leading terms, as far as they predict. None unless they do by `clear` deviations."""
    terms = [term for term in terms if term not in task.basis.free][: task.room]
    length = max(_FIRST_TRIAL, 2 * at_least)
    return _judged(task, terms, clear, fitted_parameters, length, None) if terms else None


def _judged(
    task: Task,
    terms: Sequence[Term],
    clear: float,
    fitted_parameters: int,
    length: int,
    earlier: Trial | None,
) -> Block | None:
    trial, n_rows = task.basis.trial(terms[:length], earlier), len(task.residuals)
    whitener = inverse_root(trial.gram)
    if not len(kept := np.flatnonzero(is_novel(whitener, trial.squares))):
        return None
    explained = np.cumsum((whitener[kept] @ (trial.functions @ task.residuals)) ** 2)
    novel = whitener[kept] @ task.left_at_outliers(trial)
    noise = np.maximum(task.noise(trial)[kept], task.noise_at_outliers(novel))
    by_chance = noise.cumsum() + 2 * fitted_parameters * noise.mean()
    clarity = above_chance(explained, by_chance, np.arange(len(kept)) + 1 + fitted_parameters)
    if clarity.max() < clear:
        return None
    # Once the block is known to predict, what it explains no longer counts as noise.
    spare = n_rows - len(task.basis)
    by_chance *= np.clip((1 - explained[-1] / n_rows) * spare / max(spare - len(kept), 1), 0, 1)
    last = max(clarity.argmax(), np.argmax(explained - 2 * by_chance))
    wanted = min(int(task.surplus * (kept[last] + 1.5)), len(terms))
    gain = float(np.max(explained - 2 * by_chance) / n_rows)
    if wanted <= length:
        return Block(trial.take(range(min(wanted, len(trial.terms)))), gain)
    longer = partial(_judged, task, terms, clear, fitted_parameters, max(wanted, 2 * length), trial)
    return Block(trial, gain, longer)
