"""A data set as the default test sees it: all rows, and the samples that its searches use."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..data import Dataset
from ..grid import Ranks
from ..grid.ranks import SAMPLE_ROWS
from .families import Response
from .terms import Axis, Points

_MOST_CODES = 1_000
_ROWS_PER_CODE = 3


@dataclass(frozen=True)
class Sample:
    rows: np.ndarray
    points: Points
    response: Response

    def take(self, rows: np.ndarray) -> "Sample":
        return Sample(rows, self.points.take(rows), self.response.take(rows))


class Samples:
    """`centring` has at most 20,000 rows, and `learning` grows on as the fourth root of `all`."""

    def __init__(self, data: Dataset, ranks: Ranks):
        self.ranks = ranks
        self.whitener: Any = None
        self.leverage_power = 0.5
        self.axes = [_axis(ranks, column) for column in range(len(data.features))]
        self._means, self._spreads = data.values.mean(axis=0), np.ptp(data.values, axis=0)
        self._spreads[self._spreads == 0] = 1

        n_rows = data.n_rows
        y, offset = data.y, np.zeros(n_rows) if data.offset is None else data.offset
        self.centre, self.scale = 0.0, 1.0
        if data.family == "gaussian":
            y, offset = y - offset, np.zeros(n_rows)
            self.centre, self.scale = replace(data, y=y).y_mean_and_sd if np.ptp(y) else (y[0], 1.0)
        weights = np.ones(n_rows)
        for given in (data.weights, data.trials):
            weights = weights if given is None else weights * given
        response = Response(
            (y - self.centre) / self.scale, data.family, weights, offset, data.clusters
        )

        self.all = Sample(np.arange(n_rows), self._points(ranks.positions, data.values), response)
        self.centring = self.all.take(ranks.some_rows())  # the rows of the grid's density too
        size = SAMPLE_ROWS ** (3 / 4) * n_rows ** (1 / 4)
        self.learning = self.all.take(ranks.some_rows(int(size)))

    @property
    def is_scored_in_one_go(self) -> bool:
        """Whether scores can be taken at the learning sample, as it stands."""
        return self.learning.points is self.all.points and self.whitener is None

    def change_response(self, **changes: np.ndarray | None) -> None:
        """Replace the weights or the clusters of all rows."""
        response = replace(self.all.response, **changes)  # type: ignore[arg-type]
        self.all, self.centring, self.learning = (
            replace(sample, response=response.take(sample.rows))
            for sample in (self.all, self.centring, self.learning)
        )

    def locate(self, values: np.ndarray) -> Points:
        return self._points(self.ranks.locate_all(range(len(self.axes)), values), values)

    def _points(self, positions: np.ndarray, values: np.ndarray) -> Points:
        standardised = (values - self._means) / self._spreads
        return Points(np.ascontiguousarray(positions.T), np.ascontiguousarray(standardised.T))


def _axis(ranks: Ranks, column: int) -> Axis:
    counts = ranks.counts[column]
    is_unordered = ranks.n_categories[column] > 0
    if not is_unordered and not 6 < len(counts) <= min(_MOST_CODES, ranks.n_rows / _ROWS_PER_CODE):
        return Axis(len(counts))
    commonest = ranks.distinct[column][np.argsort(-counts, kind="stable")]
    positions = tuple(ranks.locate(column, commonest).tolist())
    return (
        Axis(len(counts), levels=positions) if is_unordered else Axis(len(counts), codes=positions)
    )
