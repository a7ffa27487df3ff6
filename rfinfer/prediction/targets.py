"""Turn a response and its offset into a weighted mean that trees can estimate, and back.

With an offset, a count becomes a rate that is weighted by its exposure. A proportion becomes
Mantel and Haenszel's estimate of the odds ratio against the offset alone, as a share.
"""

from typing import NamedTuple

import numpy as np

from ..data import Dataset
from ..saving import saved_as

_SMALLEST_CHANCE = 1e-9


def row_weights(data: Dataset) -> np.ndarray | None:
    """Weights times trials, with mean 1. None if there are neither."""
    given = [values for values in (data.weights, data.trials) if values is not None]
    if not given:
        return None
    weights = np.prod(given, axis=0, dtype=float)
    return weights / weights.mean()


@saved_as("target scale")
class TargetScale(NamedTuple):
    """The target is `(mean - centre) / spread`, for a mean between `low` and `high`."""

    family: str
    intercept: float  # added to the offset
    centre: float
    spread: float
    low: float
    high: float

    def response(
        self, target: np.ndarray, offset: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray | float]:
        """The mean response, and its slope in the target."""
        mean = np.clip(self.centre + self.spread * target, self.low, self.high)
        if offset is None:
            return mean, self.spread
        baseline = _baseline(self.family, offset + self.intercept)
        if self.family == "gaussian":
            return mean + baseline, self.spread
        if self.family == "poisson":
            return mean * baseline, self.spread * baseline
        total = mean * baseline + (1 - mean) * (1 - baseline)
        return mean * baseline / total, self.spread * baseline * (1 - baseline) / total**2


def targets(data: Dataset) -> tuple[np.ndarray, np.ndarray | None, TargetScale]:
    """Each row's standardised target and weight, and the way back."""
    y, weights, intercept = data.y, row_weights(data), 0.0
    if data.offset is not None:
        intercept = _intercept(data, data.offset, weights)
        baseline = _baseline(data.family, data.offset + intercept)
        if data.family == "gaussian":
            y = y - baseline
        else:
            is_count = data.family == "poisson"
            exposure = baseline if is_count else y * (1 - baseline) + (1 - y) * baseline
            y = (y if is_count else y * (1 - baseline)) / exposure
            weights = exposure if weights is None else weights * exposure
            weights = weights / weights.mean()
    centre = float(np.median(y))
    spread = float(np.average(np.abs(y - centre), weights=weights)) or 1.0
    scale = TargetScale(data.family, intercept, centre, spread, float(y.min()), float(y.max()))
    return (y - centre) / spread, weights, scale


def _baseline(family: str, link: np.ndarray) -> np.ndarray:
    from scipy.special import expit

    if family == "binomial":
        return np.clip(expit(link), _SMALLEST_CHANCE, 1 - _SMALLEST_CHANCE)
    return np.exp(link) if family == "poisson" else link


def _intercept(data: Dataset, offset: np.ndarray, weights: np.ndarray | None) -> float:
    """For a proportion, what makes the baseline right on average. Otherwise it only centres."""
    if data.family != "binomial":
        return -float(offset.mean())
    from scipy.optimize import brentq
    from scipy.special import expit

    def excess(intercept: float) -> float:
        return float(np.average(expit(offset + intercept) - data.y, weights=weights))

    return brentq(excess, -offset.max() - 50, -offset.min() + 50)
