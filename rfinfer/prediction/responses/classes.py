"""Three or more classes: trees average indicators, and the shares are then sharpened."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...data import Dataset
from ...saving import saved_as
from ..halves import some
from ..request import NewRows, Request
from ..scores import Scores
from ..targets import Labels, row_weights, with_copies

_POWERS = (0.25, 4.0)
_PULL_TO_ONE = 2.0  # the log-likelihood that a power of e must gain
_PRIOR_ROWS = 0.5  # of each class, so that none is ever impossible
_MOST_ROWS = 20_000


@saved_as("predicted classes")
class Classes(NamedTuple):
    """A class's chance goes as prior x (share / prior) ** power. Arrays are (class, row)."""

    family: str
    labels: tuple[Any, ...]
    output_of_class: np.ndarray
    prior: np.ndarray
    n_observations: int
    power: float = 1.0

    @staticmethod
    def relabel(data: Dataset) -> Labels:
        """Indicators of each class, or if they are ordered, of each class or a lower one."""
        classes = _output_of_class(data).argsort()[:, None]
        indicators = data.y <= classes if data.family == "ordinal" else data.y == classes
        weights = row_weights(data)
        weights = np.ones(data.n_rows) if weights is None else weights
        return Labels(data.family, indicators.astype(np.float32), weights)

    @classmethod
    def learn(cls, data: Dataset, unseen: Callable[[np.ndarray], np.ndarray]) -> "Classes":
        """Averaging blurs sharp boundaries, so choose the power by its out-of-bag log-loss."""
        from scipy.optimize import minimize_scalar

        labels, weights = data.response_labels, with_copies(row_weights(data), data)
        totals = np.bincount(data.y.astype(np.intp), weights, len(labels)) + _PRIOR_ROWS
        prior = totals[:, None] / totals.sum()
        plain = cls(data.family, labels, _output_of_class(data), prior, data.n_observations)
        rows = np.flatnonzero(some(np.random.default_rng(0), data.n_rows, _MOST_ROWS))
        mean = unseen(rows)

        def loss(power: float) -> float:
            misfit = plain._replace(power=power).scores(data, rows, mean).log_loss
            return misfit + _PULL_TO_ONE * np.log(power) ** 2 / data.n_observations

        return plain._replace(power=float(minimize_scalar(loss, bounds=_POWERS).x))

    def chances(self, mean: np.ndarray) -> np.ndarray:
        shares = mean[self.output_of_class]
        if self.family == "ordinal":
            shares = np.diff(shares, axis=0, prepend=0).clip(0)
        odds = self.prior * (shares / self.prior) ** self.power
        counts = self.n_observations * odds / odds.sum(axis=0) + _PRIOR_ROWS
        return counts / counts.sum(axis=0)

    def predictions(self, mean: np.ndarray, new: NewRows, request: Request) -> pd.DataFrame:
        return pd.DataFrame(self.chances(mean).T, columns=list(self.labels))

    def scores(self, data: Dataset, rows: np.ndarray, mean: np.ndarray) -> Scores:
        chances, observed = self.chances(mean), data.y[rows].astype(np.intp)
        weights = with_copies(row_weights(data), data)[rows]
        surprise = -np.log(chances[observed, np.arange(len(rows))])
        return Scores(
            log_loss=float(np.average(surprise, weights=weights)),
            accuracy=float(np.average(chances.argmax(axis=0) == observed, weights=weights)),
        )

    def beside_observed(self, data: Dataset, mean: np.ndarray) -> pd.DataFrame:
        """The observed class, the likeliest one, and the chance of each."""
        chances = self.chances(mean)
        kind = pd.CategoricalDtype(list(self.labels), ordered=self.family == "ordinal")
        codes = {"observed": data.y.astype(np.intp), "fitted": chances.argmax(axis=0)}
        table = {name: pd.Categorical.from_codes(code, dtype=kind) for name, code in codes.items()}
        names = (f"probability_{label}" for label in self.labels)
        return pd.DataFrame(table | dict(zip(names, chances, strict=True)))


def _output_of_class(data: Dataset) -> np.ndarray:
    """Unordered classes go by their first rows, so that their labels decide nothing."""
    classes = np.arange(len(data.response_labels))
    if data.family == "ordinal":
        return classes
    return pd.unique(np.append(data.y.astype(np.intp), classes)).argsort()
