"""Turn a family's labels and their offset into a mean that trees can estimate, and back."""

from typing import NamedTuple

import numpy as np

from ..data import Dataset
from ..families import FAMILIES, Labels
from ..saving import saved_as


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
        self, target: np.ndarray, offset: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray | float]:
        """The mean response, and its slope in the target. Classes get their offset later."""
        mean = np.clip(self.centre + self.spread * target, self.low, self.high)
        if target.ndim > 1:
            return mean, self.spread
        mean, slope = FAMILIES[self.family].link.with_offset(mean, offset + self.intercept)
        return mean, self.spread * slope


def targets(labels: Labels, data: Dataset) -> tuple[np.ndarray, np.ndarray | None, TargetScale]:
    """Each row's standardised target, its weight unless all are equal, and the way back."""
    y, weights, offset, intercept, _ = labels
    if y.ndim > 1:  # indicators, which need no standardising
        return y, weights, TargetScale(data.family, intercept, 0.0, 1.0, 0.0, float(y.max()))
    if offset.any():
        link = data.family_type.link
        intercept = link.intercept(y, offset, weights * data.copies)
        y, exposures = link.without_offset(y, offset + intercept)
        weights = weights * exposures / np.average(weights * exposures, weights=data.copies)
    centre = float(np.median(y))
    spread = float(np.average(np.abs(y - centre), weights=weights * data.copies)) or 1.0
    scale = TargetScale(data.family, intercept, centre, spread, float(y.min()), float(y.max()))
    return (y - centre) / spread, weights if np.ptp(weights) else None, scale
