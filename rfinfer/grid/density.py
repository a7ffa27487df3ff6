"""How much data lies near each grid point."""

from collections.abc import Sequence

import numpy as np

from .grid import Grid
from .levels import nearest_level, row_labels
from .ranks import Ranks

_VALUES_PER_BLOCK = 2_000_000


def density(grid: Grid, ranks: Ranks, row_weights: np.ndarray | None = None) -> np.ndarray:
    """The weight of `ranks.some_rows()` at each point, each shared among its neighbours."""
    rows = ranks.some_rows()
    shares = [
        _shares(ranks, columns, levels, rows)
        for columns, levels in zip(grid.columns, grid.levels, strict=True)
    ]
    weights = np.ones(len(rows)) if row_weights is None else row_weights
    return sum_of_products(shares, grid.index, weights)


def sum_of_products(
    by_factor: Sequence[np.ndarray], index: np.ndarray, row_weights: np.ndarray
) -> np.ndarray:
    """For each point, the weighted sum over rows of the product of its levels' values.

    `by_factor` holds (level, row) arrays. Crossing the largest factor with all the
    others by one matrix product avoids a (point, row) array.
    """
    largest = max(range(len(by_factor)), key=lambda factor: len(by_factor[factor]))
    others = [factor for factor in range(len(by_factor)) if factor != largest]
    _, first, cell = np.unique(row_labels(index[:, others]), return_index=True, return_inverse=True)
    sums = np.empty((len(first), len(by_factor[largest])))
    step = max(1, _VALUES_PER_BLOCK // len(row_weights))
    for start in range(0, len(first), step):
        levels = index[first[start : start + step]]
        product = np.tile(row_weights, (len(levels), 1))
        for factor in others:
            product *= by_factor[factor].take(levels[:, factor], axis=0)
        sums[start : start + step] = product @ by_factor[largest].T
    return sums[cell, index[:, largest]]


def rows_in_category_cells(grid: Grid, ranks: Ranks) -> np.ndarray:
    """For each point, the number of rows that share all of its lone categories."""
    columns = [
        group[0] for group in grid.columns if len(group) == 1 and ranks.n_categories[group[0]]
    ]
    if not 0 < len(columns) <= 3:  # with more, nearly every cell is empty by chance
        return np.full(len(grid.index), ranks.n_rows)
    cells = row_labels(np.vstack([grid.points[:, columns], ranks.values[:, columns]]))
    n_points = len(grid.index)
    counts = np.bincount(cells[n_points:], ranks.frequencies, cells.max() + 1)
    return counts.astype(np.int64)[cells[:n_points]]


def _shares(
    ranks: Ranks, columns: Sequence[int], levels: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    """Each row's share of each level of one factor, shape (level, row)."""
    if len(columns) > 1:
        nearest = nearest_level(ranks, columns, levels, rows)
        return (np.arange(len(levels))[:, None] == nearest).astype(float)
    position = ranks.positions[rows, columns[0]]
    centres = ranks.locate(columns[0], levels[:, 0])
    if ranks.n_categories[columns[0]]:
        return (centres[:, None] == position).astype(float)
    knots = np.unique(centres)
    return np.array([np.interp(position, knots, knots == centre) for centre in centres])
