"""Forward selection among candidate functions, by their exact gains."""

from typing import NamedTuple

import numpy as np

from .proposals import highest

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
) -> Selection:
    """The candidates whose squared z-scores exceed their `thresholds` in turn."""
    least = 1e-6 if candidates.dtype == float else 1e-3
    smallest = least * np.einsum("ij,ij->i", candidates, candidates).astype(float) + 1e-300
    thresholds = np.broadcast_to(thresholds, len(candidates))
    candidates = candidates - (candidates @ basis.T) @ basis
    residuals = residuals - (basis @ residuals) @ basis
    gram, pulls = (candidates @ candidates.T).astype(float), (candidates @ residuals).astype(float)
    norms = np.diag(gram).copy()
    accepted: list[int] = []
    units, overlaps = np.empty_like(candidates), np.empty_like(gram)
    scores, shares, first_gain = [], [], 0.0
    for _ in range(len(candidates)):
        gains = np.where(norms > smallest, pulls**2 / np.maximum(norms, smallest), 0)
        if not gains.any():
            break
        best, count = int(highest(gains / thresholds, 1)[0]), len(accepted)
        threshold = thresholds[best]
        variance = float(residuals @ residuals) / max(len(residuals) - len(basis) - count, 1)
        variance = max(variance, EXACT_FIT)
        # Small gains wait for the next round, whose proposals see the improved fit.
        if gains[best] <= max(threshold * variance, 0.02 * first_gain):
            break
        smallest[best], length = np.inf, np.sqrt(norms[best])
        unit = candidates[best] - overlaps[:count, best].astype(units.dtype) @ units[:count]
        unit /= length
        remainder = residuals - (unit @ residuals) * unit
        if gains[best] > _ROBUST_SHARE * threshold * _noise(unit * remainder, clusters):
            accepted.append(best)
            scores.append(gains[best] / _noise(unit * residuals, clusters))
            shares.append(gains[best] / float(residuals @ residuals))
            units[count], residuals = unit, remainder
            first_gain = first_gain or gains[best]
            overlaps[count] = (gram[best] - overlaps[:count, best] @ overlaps[:count]) / length
            norms -= overlaps[count] ** 2
            pulls = pulls - overlaps[count] * pulls[best] / length
    return Selection(accepted, np.array(scores), np.array(shares), residuals)


def _noise(contributions: np.ndarray, clusters: np.ndarray | None) -> float:
    by_unit = contributions if clusters is None else np.bincount(clusters, contributions)
    return max(float(by_unit @ by_unit), 1e-300)
