"""Judge a block of terms against a target, and decide how much of it to keep."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..basis import Basis
from ..selection import by_cluster
from ..terms import Term

_FIRST_TRIAL = 24


class Task(NamedTuple):
    """`residuals` are what the basis leaves of the target. At most `room` terms may be added.

    A block is kept to `surplus` times the length that the data clearly support: terms too
    faint to detect can still add up to a bias.
    """

    basis: Basis
    residuals: np.ndarray
    clusters: np.ndarray | None
    membership: np.ndarray
    room: int
    surplus: float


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
    length = max(_FIRST_TRIAL, 2 * at_least)
    residuals = task.residuals.astype(np.float32)
    known = set(task.basis.terms)
    terms = [term for term in terms if term not in known][: task.room]
    while True:
        vectors, kept = task.basis.extension(terms[:length], np.float32)
        if not len(kept):
            return None
        explained = np.cumsum((vectors @ residuals) ** 2, dtype=float)
        vectors *= residuals
        noise = by_cluster(vectors, task.clusters)
        noise = np.einsum("ij,ij->i", noise, noise) / (1 - len(task.basis) / len(task.residuals))
        by_chance = noise.cumsum(dtype=float) + 2 * fitted_parameters * float(noise.mean()) + 1e-300
        df = np.arange(1, len(kept) + 1) + fitted_parameters
        clarity = above_chance(explained, by_chance, df)
        if clarity.max() < clear:
            return None
        # Once the block is known to predict, what it explains no longer counts as noise.
        spare = len(residuals) - len(task.basis)
        by_chance *= min(
            (1 - explained[-1] / len(residuals)) * spare / max(spare - len(kept), 1), 1
        )
        last = max(clarity.argmax(), np.argmax(explained - 2 * by_chance))
        wanted = int(task.surplus * (kept[last] + 1.5))
        if wanted <= length or length >= len(terms):
            gain = np.max(explained - 2 * by_chance) / (task.residuals @ task.residuals)
            return Block(terms[:wanted], float(gain))
        length = max(wanted, 2 * length)
