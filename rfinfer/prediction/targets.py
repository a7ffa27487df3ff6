"""Turn a response and its offset into a weighted mean that trees can estimate, and back.

With an offset, a count becomes a rate that is weighted by its exposure. A proportion becomes
Mantel and Haenszel's estimate of the odds ratio against the offset alone, as a share.
"""

from typing import NamedTuple

import numpy as np

from ..data import Dataset
from ..saving import saved_as

_SMALLEST_CHANCE = 1e-9
_LOG_LINKS = ("poisson", "gamma", "cox")


class Labels(NamedTuple):
    """What the trees are to average."""

    family: str
    y: np.ndarray  # (row,), or (output, row) if there are weights
    weights: np.ndarray | None  # of one copy of each row
    offset: np.ndarray | None = None  # that is still to be taken out of `y`
    intercept: float = 0.0  # that was added to an offset which is already taken out
    is_relative: bool = False  # whether `y` averages 1, and only its ratios matter


def row_weights(data: Dataset) -> np.ndarray | None:
    """Weights times trials, with mean 1. None if there are neither."""
    given = [values for values in (data.weights, data.trials) if values is not None]
    if not given:
        return None
    weights = np.prod(given, axis=0, dtype=float)
    return weights / np.average(weights, weights=data.frequencies)


def with_copies(weights: np.ndarray | None, data: Dataset) -> np.ndarray:
    """The weight of all of each row's copies."""
    return data.copies if weights is None else weights * data.copies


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
        if self.family in _LOG_LINKS:
            return mean * baseline, self.spread * baseline
        total = mean * baseline + (1 - mean) * (1 - baseline)
        return mean * baseline / total, self.spread * baseline * (1 - baseline) / total**2


def targets(labels: Labels, data: Dataset) -> tuple[np.ndarray, np.ndarray | None, TargetScale]:
    """Each row's standardised target and weight, and the way back."""
    family, y, weights, offset, intercept, _ = labels
    if y.ndim > 1:  # indicators, which need no standardising
        return y, weights, TargetScale(family, intercept, 0.0, 1.0, 0.0, 1.0)
    if offset is not None:
        intercept = _intercept(labels, offset, with_copies(weights, data))
        baseline = _baseline(family, offset + intercept)
        if family == "gaussian":
            y = y - baseline
        else:
            is_count = family == "poisson"
            exposure = baseline if is_count else y * (1 - baseline) + (1 - y) * baseline
            y = (y if is_count else y * (1 - baseline)) / exposure
            weights = exposure if weights is None else weights * exposure
            weights = weights / np.average(weights, weights=data.frequencies)
    centre = float(np.median(y))
    spread = float(np.average(np.abs(y - centre), weights=with_copies(weights, data))) or 1.0
    scale = TargetScale(family, intercept, centre, spread, float(y.min()), float(y.max()))
    return (y - centre) / spread, weights, scale


def _baseline(family: str, link: np.ndarray) -> np.ndarray:
    from scipy.special import expit

    if family == "binomial":
        return np.clip(expit(link), _SMALLEST_CHANCE, 1 - _SMALLEST_CHANCE)
    return np.exp(link) if family in _LOG_LINKS else link


def _intercept(labels: Labels, offset: np.ndarray, weights: np.ndarray) -> float:
    """For a proportion, what makes the baseline right on average. Otherwise it only centres."""
    if labels.family != "binomial":
        return -float(offset.mean())
    from scipy.optimize import brentq
    from scipy.special import expit

    def excess(intercept: float) -> float:
        return float(np.average(expit(offset + intercept) - labels.y, weights=weights))

    return brentq(excess, -offset.max() - 50, -offset.min() + 50)
