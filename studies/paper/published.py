"""The models and figures of Mentch and Hooker's section 5."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import expit

NOISE_LEVELS = (0.5, 0.25, 0.05)
TOTAL_2, TOTAL_3, PARTIAL = "y ~ x1 + x2", "y ~ x1 + x2 + x3", "y ~ partial(x1, x2 | x3)"


class Model(NamedTuple):
    """A row of Table 2, with its rejection rates at each of the noise levels."""

    formula: str
    function: Callable[..., np.ndarray]
    wald: tuple[float, float, float]
    projection: tuple[float, float, float]

    @property
    def features(self) -> list[str]:
        return ["x1", "x2"] if self.formula == TOTAL_2 else ["x1", "x2", "x3"]


def _bump(product: np.ndarray) -> np.ndarray:
    return 64 * product**3 * (1 - product) ** 3


def _wave(total: np.ndarray) -> np.ndarray:
    return (1 + np.sin(2 * np.pi * total)) / 2


# fmt: off
TABLE_2 = {
    "a": Model(TOTAL_2, lambda a, b: a, (0.009, 0.007, 0.000), (0.025, 0.031, 0.000)),
    "b": Model(TOTAL_2, lambda a, b: np.exp(a), (0.002, 0.000, 0.000), (0.028, 0.011, 0.000)),
    "c": Model(TOTAL_2, lambda a, b: np.exp(a) + np.sin(np.pi * b),
               (0.008, 0.008, 0.007), (0.045, 0.060, 0.059)),
    "d": Model(TOTAL_3, lambda a, b, c: a + b + c, (0.002, 0.003, 0.001), (0.000, 0.001, 0.001)),
    "e": Model(TOTAL_3, lambda a, b, c: np.exp(a) + np.exp(b) + np.exp(c),
               (0.003, 0.007, 0.007), (0.005, 0.019, 0.012)),
    "f": Model(PARTIAL, lambda a, b, c: a * c + b * c,
               (0.000, 0.000, 0.002), (0.000, 0.001, 0.008)),
    "g": Model(PARTIAL, lambda a, b, c: np.exp(a * c) + np.exp(b * c),
               (0.000, 0.001, 0.014), (0.000, 0.006, 0.066)),
    "h": Model(TOTAL_2, lambda a, b: a * b, (0.085, 0.702, 1.000), (0.305, 0.927, 1.000)),
    "i": Model(PARTIAL, lambda a, b, c: a * b * c, (0.001, 0.007, 0.948), (0.002, 0.028, 0.998)),
    "j": Model(TOTAL_2, lambda a, b: expit(5 * (a + b)) - 1,
               (0.006, 0.029, 0.948), (0.021, 0.089, 0.999)),
    "k": Model(TOTAL_2, lambda a, b: _wave(a + b), (1.000, 1.000, 1.000), (1.000, 1.000, 1.000)),
    "l": Model(PARTIAL, lambda a, b, c: _wave(a + b + c),
               (0.158, 0.874, 1.000), (0.011, 0.222, 0.959)),
    "m": Model(TOTAL_2, lambda a, b: _bump(a * b), (0.907, 1.000, 1.000), (0.987, 1.000, 1.000)),
    "n": Model(PARTIAL, lambda a, b, c: _bump(a * b * c),
               (0.051, 0.722, 0.999), (0.136, 0.898, 1.000)),
}
# fmt: on
NULL_MODELS = "abcdefg"

# n: subsample, then the rejection rates at beta = 0 and 1 for each method.
TABLE_1 = {
    250: (30, {"linear model": (0.056, 1.000), "wald": (0.065, 0.954)}),
    500: (50, {"linear model": (0.048, 1.000), "wald": (0.047, 0.998)}),
    1000: (75, {"linear model": (0.046, 1.000), "wald": (0.020, 0.999)}),
}

CURVE_BETAS = (0, 0.1, 0.25, 0.5, 1, 2)
CURVE_NOISE = (0.1, 1.0)
CURVE_NUISANCE = (5, 20)
