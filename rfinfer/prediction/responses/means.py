"""A response whose mean is the prediction."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...data import Dataset
from ...saving import saved_as
from ..request import NewRows, Request
from ..scores import Scores, scores_of_means
from ..targets import Labels, row_weights

_BOUNDS = {"binomial": (0, 1), "poisson": (0, np.inf)}


@saved_as("predicted means")
class Means(NamedTuple):
    family: str

    @staticmethod
    def relabel(data: Dataset) -> Labels:
        if data.family != "gamma" or data.offset is None:
            return Labels(data.family, data.y, row_weights(data), data.offset)
        # A gamma's spread grows with its mean, so these ratios are all as precise as each other.
        centre = float(data.offset.mean())
        ratios = data.y / np.exp(data.offset - centre)
        return Labels(data.family, ratios, row_weights(data), intercept=-centre)

    @classmethod
    def learn(cls, data: Dataset, unseen: Callable[[np.ndarray], np.ndarray]) -> "Means":
        return cls(data.family)

    def predictions(self, mean: np.ndarray, new: NewRows, request: Request) -> pd.Series:
        return pd.Series(mean, name="prediction")

    def scores(self, data: Dataset, rows: np.ndarray, mean: np.ndarray) -> Scores:
        return scores_of_means(data, rows, mean)

    def beside_observed(self, data: Dataset, mean: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame({"observed": data.y, "fitted": mean})


def interval_table(
    family: str, mean: np.ndarray, error: np.ndarray, level: float, df: float
) -> pd.DataFrame:
    from scipy.special import ndtri, stdtrit

    tail = (1 + level) / 2
    margins = np.outer([-1, 1], error * (ndtri(tail) if df == np.inf else stdtrit(df, tail)))
    ends = mean * np.exp(margins / mean) if family == "gamma" else mean + margins
    lower, upper = np.clip(ends, *_BOUNDS.get(family, (-np.inf, np.inf)))
    return pd.DataFrame({"prediction": mean, "se": error, "lower": lower, "upper": upper})
