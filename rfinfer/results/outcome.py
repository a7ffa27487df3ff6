"""What every method hands to the result."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..saving import saved_as
from .laws import Law


@saved_as("scale test")
class ScaleTest(NamedTuple):
    """The calibrated test at one resolution."""

    name: str
    weight: float
    df: float
    pvalue: float


@saved_as("companion")
class Companion(NamedTuple):
    """Another test that an inseparable result quotes."""

    null: str
    pvalue: float


@saved_as("outcome")
@dataclass(frozen=True)
class Outcome:
    """A test and its estimates. The arrays have one entry per grid point."""

    statistic: float
    pvalue: float
    df: float
    law: Law
    effect_size: float
    null_fit: np.ndarray
    departure: np.ndarray
    standard_error: np.ndarray
    scales: tuple[ScaleTest, ...] = ()
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    found_in: tuple[tuple[str, ...], ...] = ()  # the search's tested features, and its modifiers
    redundancy: float = np.nan
    entangled: tuple[str, ...] = ()
    is_absorbed: bool = False  # so much of what is tested that an ordinary effect would be missed
    of_group: Companion | None = None
    if_smooth: Companion | None = None
    classes: tuple[str, ...] = ()  # the estimates are log odds of the first against the second
    reinforcement: int = 0  # if the fitted effects multiply: 1 if they reinforce, -1 if they damp
    mainly_multiplies: bool = False  # that gave the rejection
