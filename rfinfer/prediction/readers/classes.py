"""Three or more classes: trees average indicators, and the shares are then sharpened."""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from ...data import Dataset
from ...families import FAMILIES, OfClasses
from ...sampling.subsampling import some
from ...saving import saved_as
from ..request import NewRows, Request
from ..scores import Accuracy

_POWERS = (0.25, 4.0)
_PULL_TO_ONE = 2.0  # the log-likelihood that a power of e must gain
_PRIOR_ROWS = 0.5  # of each class, so that none is ever impossible
_MOST_ROWS = 20_000


@saved_as("predicted classes")
class ClassReader(NamedTuple):
    """A class's chance goes as prior x (share / prior) ** power. Arrays are (class, row)."""

    family: str
    labels: tuple[Any, ...]
    output_of_class: np.ndarray
    prior: np.ndarray
    n_observations: int
    power: float = 1.0
    offset_centre: float | None = None  # at which the shares are

    @classmethod
    def learn(cls, data: Dataset, unseen: Callable[[np.ndarray], np.ndarray]) -> "ClassReader":
        """Averaging blurs sharp boundaries, so choose the power by its out-of-bag log-loss."""
        from scipy.optimize import minimize_scalar

        family = cast(OfClasses, data.likelihood())
        weights = family.per_copy(family.weights) * family.counts
        totals = np.bincount(data.y.astype(np.intp), weights, family.n_classes) + _PRIOR_ROWS
        plain = cls(
            data.family, data.response_labels, family.output_of_class(),
            totals[:, None] / totals.sum(), data.n_observations, 1.0, float(family.offset.mean()),
        )  # fmt: skip
        rows = np.flatnonzero(some(np.random.default_rng(0), data.n_rows, _MOST_ROWS))
        mean = unseen(rows)

        def loss(power: float) -> float:
            misfit = plain._replace(power=power).scores(data, rows, mean).log_loss
            return misfit + _PULL_TO_ONE * np.log(power) ** 2 / data.n_observations

        return plain._replace(power=float(minimize_scalar(loss, bounds=_POWERS).x))

    def chances(self, mean: np.ndarray, offset: np.ndarray) -> np.ndarray:
        family = cast(type[OfClasses], FAMILIES[self.family])
        odds = self.prior * (family.shares(mean, self.output_of_class) / self.prior) ** self.power
        if self.offset_centre is not None and np.any(offset != self.offset_centre):
            odds = family.with_offset(odds / odds.sum(axis=0), offset - self.offset_centre)
        counts = self.n_observations * odds / odds.sum(axis=0) + _PRIOR_ROWS
        return counts / counts.sum(axis=0)

    def predictions(self, mean: np.ndarray, new: NewRows, request: Request) -> pd.DataFrame:
        return pd.DataFrame(self.chances(mean, new.offset).T, columns=list(self.labels))

    def scores(self, data: Dataset, rows: np.ndarray, mean: np.ndarray) -> Accuracy:
        chances, observed = self.chances(mean, data.offsets[rows]), data.y[rows].astype(np.intp)
        weights = data.likelihood().weights[rows]
        surprise = -np.log(chances[observed, np.arange(len(rows))])
        return Accuracy(
            log_loss=float(np.average(surprise, weights=weights)),
            accuracy=float(np.average(chances.argmax(axis=0) == observed, weights=weights)),
        )

    def beside_observed(self, data: Dataset, mean: np.ndarray) -> pd.DataFrame:
        """The observed class, the likeliest one, and the chance of each."""
        chances = self.chances(mean, data.offsets)
        kind = pd.CategoricalDtype(list(self.labels), ordered=data.family_type.is_ordered)
        codes = {"observed": data.y.astype(np.intp), "fitted": chances.argmax(axis=0)}
        table = {name: pd.Categorical.from_codes(code, dtype=kind) for name, code in codes.items()}
        names = (f"probability_{label}" for label in self.labels)
        return pd.DataFrame(table | dict(zip(names, chances, strict=True)))
