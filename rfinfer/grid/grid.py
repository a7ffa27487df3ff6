"""Cross the factors' levels into the points at which a hypothesis is tested."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..data import Dataset
from ..errors import OptionError, listed
from ..formula import Hypothesis
from ..options import TestOptions
from ..saving import saved_as
from . import levels as choose
from .given import given_levels, read_values
from .ranks import Ranks

_PAPER_LEVELS = {"wald": (4, 3), "projection": (10, 5)}  # for two factors, and for more
_TARGET_POINTS = 300
_LARGEST_FULL_GRID = 750
_FEWEST_LEVELS = 3
_CONDITIONING_CATEGORIES = 8  # beyond this, the commonest stand for the rest
_TESTED_COMBINATIONS = 30


@saved_as("grid")
@dataclass(frozen=True)
class Grid:
    """Factor f covers the data's `columns[f]`; point g is at its level `index[g, f]`."""

    columns: tuple[tuple[int, ...], ...]
    levels: tuple[np.ndarray, ...]
    index: np.ndarray
    held: Mapping[int, float]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(levels) for levels in self.levels)

    @property
    def points(self) -> np.ndarray:
        """Coded feature values, shape (point, feature)."""
        points = np.empty((len(self.index), sum(map(len, self.columns)) + len(self.held)))
        for columns, levels, index in zip(self.columns, self.levels, self.index.T, strict=True):
            points[:, columns] = levels[index]
        points[:, list(self.held)] = list(self.held.values())
        return points


def build_grid(
    hypothesis: Hypothesis,
    data: Dataset,
    ranks: Ranks,
    options: TestOptions,
    held: Mapping[int, float],
    doubts: list[str],
) -> Grid:
    """The grid, with the first factor varying slowest, as in the paper."""
    columns = tuple(tuple(map(data.column_of, factor)) for factor in hypothesis.factors)
    coded = {}
    if isinstance(options.grid, Mapping):
        coded = read_values("grid", options.grid, data, doubts)
    if both := [data.features[column].name for column in coded if column in held]:
        raise OptionError(f"{listed(both)} is in both grid= and at=. Keep it in one of them.")

    given = hypothesis.conditioning_factor
    settled = []
    for factor, group in enumerate(columns):
        levels = given_levels(coded, group, data)
        if levels is None:
            levels = _natural_levels(data, ranks, group, conditioning=factor == given)
        settled.append(levels)

    counts = _level_counts(settled, columns, given, options)
    has_array = not isinstance(options.grid_weights, str | None)
    asked_in_full = isinstance(options.grid, int) or len(coded) + len(held) == len(data.features)
    must_be_full = options.method != "calibrated" or asked_in_full or has_array
    if must_be_full:
        remedy = "Use fewer levels, or the calibrated method's own grid, which has no such limit."
        limits.check(math.prod(counts), limits.GRID_POINTS, "grid points", remedy)

    all_levels = tuple(
        _chosen_levels(data, ranks, group, count, options.method, len(columns))
        if levels is None
        else levels
        for levels, group, count in zip(settled, columns, counts, strict=True)
    )
    shape = [len(levels) for levels in all_levels]
    if must_be_full or math.prod(shape) <= (limits.GRID_POINTS if coded else _LARGEST_FULL_GRID):
        index = np.indices(shape).reshape(len(shape), -1).T
    else:
        index = _occupied_cells(ranks, columns, all_levels)
    return Grid(columns, all_levels, index, dict(held))


def spread_along(grid: Grid, ranks: Ranks, features: Collection[int]) -> Grid:
    """A full grid with each group's levels chosen again, to span those of its `features`."""
    if len(grid.index) < math.prod(grid.shape):
        return grid
    all_levels = list(grid.levels)
    for factor, columns in enumerate(grid.columns):
        along = [column for column in columns if column in features]
        if 0 < len(along) < len(columns):
            all_levels[factor] = choose.medoid_levels(ranks, columns, grid.shape[factor], along)
    index = np.indices([len(levels) for levels in all_levels]).reshape(len(all_levels), -1).T
    return Grid(grid.columns, tuple(all_levels), index, grid.held)


def _natural_levels(
    data: Dataset, ranks: Ranks, columns: Sequence[int], conditioning: bool
) -> np.ndarray | None:
    """The combinations that occur, for a factor of categories, unless there are too many."""
    if not all(data.features[column].labels for column in columns):
        return None
    most = _TESTED_COMBINATIONS
    if conditioning:
        most = _CONDITIONING_CATEGORIES
    elif len(columns) == 1 and ranks.n_categories[columns[0]]:
        most = limits.CATEGORIES
    levels = choose.commonest_levels(ranks, columns, most + 1)
    if len(levels) > most:
        return None
    places = [
        np.argsort(data.features[column].display_order)[codes.astype(int)]
        for column, codes in zip(columns, levels.T, strict=True)
    ]
    return levels[np.lexsort(places[::-1])]


def _level_counts(
    settled: Sequence[np.ndarray | None],
    columns: Sequence[Sequence[int]],
    given: int | None,
    options: TestOptions,
) -> list[int]:
    def wanted(factor: int) -> int:
        if isinstance(options.grid, int):
            return options.grid
        if options.method != "calibrated":
            return _PAPER_LEVELS[options.method][len(columns) > 2]
        if factor == given:
            return 8 if len(columns) == 2 else 5
        width = len(columns[factor])
        return 10 if width == 1 else min(4 + 4 * width, 40)

    counts = [wanted(f) if levels is None else len(levels) for f, levels in enumerate(settled)]
    if options.method == "calibrated" and not isinstance(options.grid, int):
        # Lower all the largest together, so that the order of the factors is immaterial.
        free = [factor for factor, levels in enumerate(settled) if levels is None]
        while free and math.prod(counts) > _TARGET_POINTS:
            largest = max(counts[factor] for factor in free)
            if largest <= _FEWEST_LEVELS:
                break
            for factor in free:
                counts[factor] = min(counts[factor], largest - 1)
    return counts


def _chosen_levels(
    data: Dataset, ranks: Ranks, columns: Sequence[int], count: int, method: str, n_factors: int
) -> np.ndarray:
    unordered = ranks.n_categories[list(columns)] > 0
    if unordered.all():
        return choose.commonest_levels(ranks, columns, count)
    as_published = method != "calibrated"
    probabilities = choose.spread_probabilities(count)
    if as_published:
        probabilities = choose.paper_probabilities(count, n_factors)
    interpolate = [as_published and data.features[c].kind == "number" for c in columns]
    if len(columns) == 1:
        return choose.quantile_levels(ranks, columns[0], probabilities, interpolate[0])
    if as_published and not unordered.any():
        zipped = choose.zipped_levels(ranks, columns, probabilities, interpolate)
        if len(zipped) > 1:
            return zipped
    return choose.medoid_levels(ranks, columns, count)


def _occupied_cells(
    ranks: Ranks, columns: Sequence[Sequence[int]], levels: Sequence[np.ndarray]
) -> np.ndarray:
    """A capped set of grid points where the data lie."""
    # A few factors make a large grid only through categories, which all deserve points.
    most = 1_500 if len(columns) <= 3 else 400
    rows = np.random.default_rng(0).permutation(ranks.some_rows())
    cells = np.column_stack(
        [
            choose.nearest_level(ranks, c, values, rows)
            for c, values in zip(columns, levels, strict=True)
        ]
    )
    first = np.sort(np.unique(choose.row_labels(cells), return_index=True)[1])
    return np.unique(cells[first[:most]], axis=0)
