"""A user's own regressor or classifier, in place of the built-in tree."""

import copy
import numbers
from typing import Any, NamedTuple

import numpy as np

from ..data import Dataset
from ..errors import OptionError, shown
from ..saving import saved_as

_TRIAL_ROWS = 100


@saved_as("learners")
class Learners(NamedTuple):
    """Fitted copies of a user's learner, standing in for `Trees`.

    A float stands for a classifier that saw one class. `columns` puts the one-hot columns
    in the order that the learners saw. The defaults describe those saved by rfinfer 0.1.
    """

    fitted: list[Any]
    n_categories: np.ndarray
    columns: np.ndarray | None = None
    uses_probabilities: bool = False

    def predict(self, points: np.ndarray) -> np.ndarray:
        encoded = self.encode(points)
        predictions = np.array([self._means(model, encoded) for model in self.fitted], float)
        if predictions.shape[1] != len(points) or not np.isfinite(predictions).all():
            raise OptionError(
                f"learner={shown(self.fitted[0])} did not predict one finite number per row. "
                "Use a regressor that does, or raise subsample."
            )
        return predictions

    def encode(self, values: np.ndarray) -> np.ndarray:
        """Expand unordered categories, whose codes a foreign learner would read as amounts."""
        blocks = [
            column[:, None] == np.arange(count) if count else column[:, None]
            for column, count in zip(values.T, self.n_categories, strict=True)
        ]
        encoded = np.hstack(blocks).astype(float)
        return encoded if self.columns is None else encoded.take(self.columns, axis=1)

    def _means(self, model: Any, encoded: np.ndarray) -> np.ndarray:
        if isinstance(model, float):
            return np.full(len(encoded), model)
        if not self.uses_probabilities:
            return np.ravel(model.predict(encoded))
        probabilities = np.asarray(model.predict_proba(encoded))
        if probabilities.ndim == 1:
            return probabilities
        return probabilities @ np.asarray(getattr(model, "classes_", (0, 1)), float)


def fit_learners(
    learner: Any, data: Dataset, subsamples: np.ndarray, rng: np.random.Generator
) -> Learners:
    # An order set by the contents lets any spelling of a formula give one answer.
    columns = None if _ignores_positions(learner) else _in_formula_order(data)
    learners = Learners([], data.n_categories, columns, hasattr(learner, "predict_proba"))
    for rows in subsamples:
        rows = rows[rows < data.n_rows]
        y = data.y[rows]
        if learners.uses_probabilities and np.ptp(y) == 0:
            learners.fitted.append(float(y[0]))
        else:
            model = _seeded(fresh(learner), rng)
            learners.fitted.append(_fitted(model, learners.encode(data.values[rows]), y))
    return learners


def doubts_about_learner(learner: Any, data: Dataset) -> list[str]:
    """A warning if the learner has randomness that a seed does not reach."""
    rows = np.random.default_rng(0).permutation(data.n_rows)[: 2 * _TRIAL_ROWS]
    seen, unseen = np.array_split(rows, 2)
    try:
        first, second = (
            fit_learners(learner, data, seen[None], np.random.default_rng(0)).predict(
                data.values[unseen]
            )
            for _ in range(2)
        )
    except OptionError:  # the forest's own subsamples may suit it better
        return []
    if np.abs(first - second).max() <= 1e-8 * np.ptp(data.y):
        return []
    return [
        f"{type(learner).__name__} gave two answers for the same rows, so one seed will not give "
        "one result. Fix its own seed, or give it a random_state parameter."
    ]


def fresh(learner: Any) -> Any:
    clone = getattr(learner, "__sklearn_clone__", None)
    return copy.deepcopy(learner) if clone is None else clone()


def _seeded(model: Any, rng: np.random.Generator) -> Any:
    parts = [model]
    if hasattr(model, "get_params"):
        seeds = [name for name in model.get_params() if name.endswith("random_state")]
        model.set_params(**{name: int(rng.integers(2**31)) for name in seeds})
        parts = list(model.get_params().values())
    for part in parts:  # a splitter such as KFold keeps its seed out of get_params
        if getattr(part, "random_state", 0) is None and getattr(part, "shuffle", True):
            part.random_state = int(rng.integers(2**31))
    return model


def _fitted(model: Any, encoded: np.ndarray, y: np.ndarray) -> Any:
    try:
        model.fit(encoded, y)
    except ValueError as error:
        raise OptionError(
            f"{type(model).__name__} could not be fitted to {len(y)} rows ({error}). Check that "
            "the learner suits this response, or raise subsample."
        ) from error
    if hasattr(model, "classes_") and not hasattr(model, "predict_proba"):
        raise OptionError(
            f"{type(model).__name__} gives labels, whose average is not a probability. "
            "Use a classifier with predict_proba, or a regressor."
        )
    return model


def _in_formula_order(data: Dataset) -> np.ndarray:
    """The one-hot columns by the formula's order, and categories as they are displayed."""
    widths = np.maximum(data.n_categories, 1)
    starts = widths.cumsum() - widths
    blocks = []
    for variable in data.variables:
        column = data.column_of(variable.name)
        feature = data.features[column]
        blocks.append(
            starts[column] + np.array(feature.display_order if widths[column] > 1 else [0])
        )
    return np.concatenate(blocks)


def _ignores_positions(value: Any) -> bool:
    """Whether this is scikit-learn's own throughout, with no setting that could name a column."""
    if value is None or isinstance(value, str | numbers.Number):
        return True
    if isinstance(value, list):  # a pipeline's steps
        return all(
            isinstance(step, tuple)
            and len(step) == 2
            and hasattr(step[1], "get_params")
            and _ignores_positions(step[1])
            for step in value
        )
    if not type(value).__module__.startswith("sklearn."):
        return False
    settings = value.get_params(deep=False) if hasattr(value, "get_params") else vars(value)
    return all(map(_ignores_positions, settings.values()))
