"""Forward selection among candidate functions, by their exact gains."""

from typing import NamedTuple

import numpy as np

from .proposals import highest

_BATCH = 24
_ROBUST_SHARE = 7 / 11  # of the threshold, needed again under a sandwich variance
EXACT_FIT = 1e-16  # residual variance, for a target of unit variance


class Selection(NamedTuple):
    indices: list[int]
    scores: np.ndarray  # squared z-scores, with the noise judged before each was fitted
    shares: np.ndarray  # of the squares left at its turn, that each explained
    residuals: np.ndarray


def by_cluster(values: np.ndarray, clusters: np.ndarray | None) -> np.ndarray:
    """Sum the last axis within clusters."""
    if clusters is None:
        return values
    order = clusters.argsort(kind="stable")
    starts = np.flatnonzero(np.diff(clusters[order], prepend=-1))
    return np.add.reduceat(values.take(order, axis=-1), starts, axis=-1)


def select(
    candidates: np.ndarray,
    basis: np.ndarray,
    residuals: np.ndarray,
    clusters: np.ndarray | None,
    thresholds: np.ndarray | float,
    most: int,
) -> Selection:
    """At most `most` candidates whose squared z-scores exceed their `thresholds` in turn."""
    least = 1e-6 if candidates.dtype == float else 1e-3
    thresholds = np.broadcast_to(thresholds, len(candidates))
    residuals = residuals - (basis @ residuals) @ basis
    along = candidates @ basis.T
    squares = np.einsum("ij,ij->i", candidates, candidates).astype(float)
    smallest, norms = least * squares + 1e-300, squares - np.einsum("ij,ij->i", along, along)
    pulls = (candidates @ residuals).astype(float)
    projected: dict[int, np.ndarray] = {}
    accepted: list[int] = []
    units, overlaps = np.empty_like(candidates), np.empty((len(candidates), len(candidates)))
    scores, shares, first_gain = [], [], 0.0
    for _ in range(len(candidates)):
        gains = np.where(norms > smallest, pulls**2 / np.maximum(norms, smallest), 0)
        if not gains.any() or len(accepted) == most:
            break
        best, count = int(highest(gains / thresholds, 1)[0]), len(accepted)
        threshold = thresholds[best]
        variance = float(residuals @ residuals) / max(len(residuals) - len(basis) - count, 1)
        variance = max(variance, EXACT_FIT)
        # Small gains wait for the next round, whose proposals see the improved fit.
        if gains[best] <= max(threshold * variance, 0.02 * first_gain):
            break
        smallest[best], length = np.inf, np.sqrt(norms[best])
        if best not in projected:  # most never have a turn, and several cost little more than one
            likely = highest(gains / thresholds * (gains > thresholds * variance), _BATCH).tolist()
            likely = [index for index in dict.fromkeys([best, *likely]) if index not in projected]
            projected |= zip(likely, candidates[likely] - along[likely] @ basis, strict=True)
        unit = projected[best] - overlaps[:count, best].astype(units.dtype) @ units[:count]
        unit /= length
        remainder = residuals - (unit @ residuals) * unit
        if gains[best] > _ROBUST_SHARE * threshold * _noise(unit * remainder, clusters):
            accepted.append(best)
            scores.append(gains[best] / _noise(unit * residuals, clusters))
            shares.append(gains[best] / float(residuals @ residuals))
            units[count], residuals = unit, remainder
            first_gain = first_gain or gains[best]
            overlaps[count] = candidates @ unit
            norms -= overlaps[count] ** 2
            pulls = pulls - overlaps[count] * pulls[best] / length
    return Selection(accepted, np.array(scores), np.array(shares), residuals)


def _noise(contributions: np.ndarray, clusters: np.ndarray | None) -> float:
    by_unit = contributions if clusters is None else np.bincount(clusters, contributions)
    return max(float(by_unit @ by_unit), 1e-300)
