"""What the scenarios outside the paper's pattern share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from string import ascii_lowercase

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import ndtr

MATTERS, PAIR = "y ~ significance(a | .)", "y ~ partial(a, b | .)"


@dataclass(frozen=True)
class Entry:
    """`kind` is the part of the study; those that end in "null" have a true null."""

    name: str
    kind: str
    is_slow: bool = field(default=False, kw_only=True)  # one test takes over a second

    @property
    def is_null(self):
        return self.kind.endswith("null")

    @property
    def data_sets(self):
        """For the peers."""
        return 400 if self.is_null and not self.is_slow else 200


@dataclass(frozen=True)
class Problem(Entry):
    """`make(rng)` gives a formula and a table."""

    make: Callable
    options: dict = field(default_factory=dict)


def lettered(rng, n, width, correlation=0.3):
    """Uniform features a, b, ... with an equicorrelated Gaussian copula."""
    common, own = rng.normal(size=(n, 1)), rng.normal(size=(n, width))
    normal = correlation**0.5 * common + (1 - correlation) ** 0.5 * own
    return pd.DataFrame(ndtr(normal), columns=list(ascii_lowercase[:width]))


def blurred(rng, values, sd=1.0):
    return values + sd * rng.normal(size=len(values))


def random_field(rng, places, frequency, n_waves=100):
    """A smooth Gaussian field, of variance about 1."""
    angles = np.asarray(places) @ rng.normal(0, frequency, (places.shape[1], n_waves))
    return np.cos(angles + rng.uniform(0, 7, n_waves)).sum(axis=1) / (n_waves / 2) ** 0.5


def drifting(rng, shape, memory):
    """Autoregressive series of unit variance, along the last axis."""
    shocks = rng.normal(size=(*shape[:-1], 200 + shape[-1]))
    return lfilter([(1 - memory**2) ** 0.5], [1, -memory], shocks)[..., 200:]
