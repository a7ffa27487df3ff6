"""A user's own regressor, in place of the built-in tree."""

import copy
from typing import Any, NamedTuple

import numpy as np

from ..data import Dataset
from ..errors import OptionError, shown
from ..saving import saved_as


@saved_as("learners")
class Learners(NamedTuple):
    """Fitted copies of a user's regressor, standing in for `Trees`."""

    fitted: list[Any]
    n_categories: np.ndarray

    def predict(self, points: np.ndarray) -> np.ndarray:
        encoded = _one_hot(points, self.n_categories)
        predictions = np.array([np.ravel(model.predict(encoded)) for model in self.fitted], float)
        if predictions.shape[1] != len(points) or not np.isfinite(predictions).all():
            raise OptionError(
                f"learner={shown(self.fitted[0])} did not predict one finite number per row. "
                "Use a regressor that does, or raise subsample."
            )
        return predictions


def fit_learners(
    learner: Any, data: Dataset, subsamples: np.ndarray, rng: np.random.Generator
) -> Learners:
    fitted = []
    for rows in subsamples:
        rows = rows[rows < data.n_rows]
        model = fresh(learner)
        if hasattr(model, "get_params"):
            seeds = [name for name in model.get_params() if name.endswith("random_state")]
            model.set_params(**{name: int(rng.integers(2**31)) for name in seeds})
        model.fit(_one_hot(data.values[rows], data.n_categories), data.y[rows])
        fitted.append(model)
    return Learners(fitted, data.n_categories)


def fresh(learner: Any) -> Any:
    clone = getattr(learner, "__sklearn_clone__", None)
    return copy.deepcopy(learner) if clone is None else clone()


def _one_hot(values: np.ndarray, n_categories: np.ndarray) -> np.ndarray:
    """Expand unordered categories, whose codes a foreign learner would read as amounts."""
    columns = [
        column[:, None] == np.arange(count) if count else column[:, None]
        for column, count in zip(values.T, n_categories, strict=True)
    ]
    return np.hstack(columns).astype(float)
