"""A data set as an adjustment sees it: all rows, and the sample that it learns from."""

from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..data import Dataset
from ..families import Family, Working
from ..grid import Ranks
from ..grid.levels import row_labels
from ..grid.ranks import SAMPLE_ROWS
from ..sampling import Sampling
from .intercepts import Intercepts
from .terms import Axis, Points

_MOST_CODES = 1_000
_ROWS_PER_CODE = 3
_ROWS_PER_INTERCEPT = 200  # in a block, which fits afresh those that its clusters share
_RUN = 10  # rows of one unit that are sampled together
_VALUES_PER_BLOCK = 4_000_000


@dataclass(frozen=True)
class Sample:
    rows: np.ndarray
    points: Points
    response: Family
    sampling: Sampling
    intercepts: Intercepts

    def take(self, rows: np.ndarray) -> "Sample":
        parts = self.points, self.response, self.sampling, self.intercepts
        return Sample(rows, *(part.take(rows) for part in parts))  # type: ignore[arg-type]

    def at(self, links: np.ndarray) -> Working:
        return self.response.at(self.with_intercepts(links))

    def with_intercepts(self, links: np.ndarray) -> np.ndarray:
        return self.intercepts.added_to(self.response, links)

    def is_weighted_as(self, other: "Sample") -> bool:
        """Whether they differ at most in the response's values."""
        own, theirs = self.response, other.response
        return (
            self.points is other.points
            and type(own) is type(theirs)
            and own.weights is theirs.weights
        )

    def singly(self) -> "Sample":
        """With each row standing for itself alone."""
        response, ones = self.response, np.ones(len(self.rows))
        response = replace(response, weights=response.weights / response.counts, counts=ones)
        return replace(self, response=response, sampling=self.sampling.singly())


class Samples:
    """`learning` is `all` up to 20,000 rows, and grows on as its fourth root.

    A Gaussian response is standardised: it is `centre` plus `scale` times the one here.
    """

    def __init__(self, data: Dataset, ranks: Ranks):
        self.ranks = ranks
        self.whitener: Any = None
        sampling = Sampling.of(data)
        self.axes = [_axis(ranks, column, sampling) for column in range(len(data.features))]
        self._means, self._spreads = data.values.mean(axis=0), np.ptp(data.values, axis=0)
        self._spreads[self._spreads == 0] = 1

        response, self.centre, self.scale = data.likelihood(), 0.0, 1.0
        if response.is_linear:
            y = response.y - response.offset
            self.centre, self.scale = replace(data, y=y).y_mean_and_sd if np.ptp(y) else (y[0], 1.0)
            response = replace(response, y=(y - self.centre) / self.scale, offset=0 * y)
        points = self._points(ranks.positions, data.values)
        self.all = Sample(
            np.arange(data.n_rows), points, response, sampling, Intercepts(data.fixed_codes)
        )
        self.learning = self._to_learn_from()

    def revised(self, whitener: Any = None, **changes: Any) -> "Samples":
        """With another `response` or `sampling` for all rows, or a `whitener` of neighbours."""
        other = copy(self)
        other.all = replace(self.all, **changes)
        other.learning = other._to_learn_from()
        other.whitener = self.whitener if whitener is None else whitener
        return other

    def _to_learn_from(self) -> Sample:
        if self.ranks.n_rows <= SAMPLE_ROWS and self.ranks.frequencies is None:
            return self.all
        size = SAMPLE_ROWS * max(len(self.all.rows) / SAMPLE_ROWS, 1) ** (1 / 4)
        rows, codes = self.ranks.some_rows(int(size)), self.all.intercepts.codes
        if codes.size and len(rows) < len(codes):  # a unit's lone row would say nothing
            order = np.lexsort((np.random.default_rng(0).random(len(codes)), codes[:, 0]))
            runs = np.arange(len(order)) // _RUN
            rows = np.sort(order[np.isin(runs, runs[rows[::_RUN]])])
        return self.all.take(rows).singly()

    def blocks(self, width: int) -> list[np.ndarray]:
        """All rows in parts that `width` values a row fit into, with clusters kept whole.

        Each part is spread over the table, so that a family can fit its own parameters there.
        """
        response = self.all.response
        fewest = max(
            response.fewest_rows, _ROWS_PER_INTERCEPT * self.all.sampling.n_shared_intercepts
        )
        count = -(-len(self.all.rows) // max(_VALUES_PER_BLOCK // width, fewest))
        parts = self.all.sampling.kept_together(response.sets()) % count
        order = parts.argsort(kind="stable")
        return np.split(order, np.flatnonzero(np.diff(parts[order])) + 1)

    def locate(self, values: np.ndarray) -> Points:
        return self._points(self.ranks.locate_all(range(len(self.axes)), values), values)

    def _points(self, positions: np.ndarray, values: np.ndarray) -> Points:
        standardised = (values - self._means) / self._spreads
        return Points(np.ascontiguousarray(positions.T), np.ascontiguousarray(standardised.T))


def _axis(ranks: Ranks, column: int, sampling: Sampling) -> Axis:
    counts, sightings = ranks.counts[column], _sightings(ranks, column, sampling)
    axis, is_unordered = Axis(len(counts), sightings), ranks.n_categories[column] > 0
    if not is_unordered and not 6 < len(counts) <= min(_MOST_CODES, sightings / _ROWS_PER_CODE):
        return axis
    commonest = ranks.distinct[column][np.argsort(-counts, kind="stable")]
    positions = tuple(ranks.locate(column, commonest).tolist())
    return replace(axis, levels=positions) if is_unordered else replace(axis, codes=positions)


def _sightings(ranks: Ranks, column: int, sampling: Sampling) -> int:
    """The rows, counting a value once in each cluster: one that a cluster repeats only names it."""
    cells = (
        row_labels(np.column_stack([clusters, ranks.positions[:, column]])).max() + 1
        for clusters in sampling.clusterings
    )
    return min(cells, default=ranks.n_rows)
