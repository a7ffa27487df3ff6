"""A shape that the data chose, and which pays for that with its prior."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..adjustment import Points


class Chosen(NamedTuple):
    """The priors of all the shapes of one `kind` that could have been chosen add up to one.

    `features` are those of the forbidden term, and `modifiers` any that it varies with.
    """

    kind: str
    log_prior: float
    features: tuple[int, ...]
    modifiers: tuple[int, ...]
    at: Callable[[Points], np.ndarray]
