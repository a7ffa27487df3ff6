"""What every method hands to the result."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .laws import Law


class ScaleTest(NamedTuple):
    """The calibrated test at one resolution."""

    name: str
    weight: float
    df: float
    pvalue: float


@dataclass(frozen=True)
class Outcome:
    """A test and its estimates. The arrays have one entry per grid point."""

    statistic: float
    pvalue: float
    df: float
    law: Law
    null_fit: np.ndarray
    departure: np.ndarray
    standard_error: np.ndarray
    scales: tuple[ScaleTest, ...] = ()
    notes: tuple[str, ...] = ()

    def effect_size(self, weights: np.ndarray) -> float:
        """The weighted root mean square departure, less what noise alone would give."""
        kept = weights > 0
        unit = max(np.abs(self.departure[kept]).max(), self.standard_error[kept].max()) or 1.0
        excess = (self.departure[kept] / unit) ** 2 - (self.standard_error[kept] / unit) ** 2
        return float(unit * np.sqrt(max(np.average(excess, weights=weights[kept]), 0.0)))
