"""A response whose mean is the prediction."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...data import Dataset
from ...saving import saved_as
from ..request import NewRows, Request
from ..scores import Accuracy, scores_of_means


@saved_as("predicted means")
class MeanReader(NamedTuple):
    family: str

    @classmethod
    def learn(cls, data: Dataset, unseen: Callable[[np.ndarray], np.ndarray]) -> "MeanReader":
        return cls(data.family)

    def predictions(self, mean: np.ndarray, new: NewRows, request: Request) -> pd.Series:
        return pd.Series(mean, name="prediction")

    def scores(self, data: Dataset, rows: np.ndarray, mean: np.ndarray) -> Accuracy:
        return scores_of_means(data, rows, mean)

    def beside_observed(self, data: Dataset, mean: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame({"observed": data.y, "fitted": mean})
