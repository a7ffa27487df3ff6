"""Features as 16-bit codes: numbers once for all trees, and categories tree by tree."""

from typing import NamedTuple

import numpy as np

TOP_CODE = 65_534
_KNOTS = 256
_ROWS_FOR_A_STEADY_MEAN = 16
_PRIOR_ROWS = 2.0
# Not a half, so that the units of an evenly spaced feature never decide a rounding.
_ROUNDING = 0.4987


class Coding(NamedTuple):
    """A piecewise linear map of each ordered feature, halfway between its ranks and its values.

    Ranks put cuts where the rows are, and values put them in a long tail as well.
    An unordered feature has no knots, and keeps its category numbers.
    """

    knots: tuple[np.ndarray, ...]
    n_categories: np.ndarray

    @classmethod
    def learn(cls, values: np.ndarray, n_categories: np.ndarray) -> "Coding":
        n_categories = np.where(n_categories > 2, n_categories, 0)  # two have only one order
        knots = []
        for column, count in zip(values.T, n_categories, strict=True):
            distinct = np.unique(column[:0] if count else column)
            places = np.linspace(0, len(distinct) - 1, min(len(distinct), _KNOTS))
            knots.append(distinct[places.round().astype(np.intp)])
        return cls(tuple(knots), n_categories)

    def encode(self, values: np.ndarray) -> np.ndarray:
        """(row, feature) values as (feature, row) codes."""
        codes = np.empty(values.shape[::-1], dtype=np.uint16)
        for feature, (column, knots) in enumerate(zip(values.T, self.knots, strict=True)):
            if len(knots) > 1:
                places = np.linspace(0, 1, len(knots)) + (knots - knots[0]) / np.ptp(knots)
                column = np.interp(column, knots, places * (TOP_CODE / 2)) + _ROUNDING
            codes[feature] = 0 if len(knots) == 1 else column
        return codes


def code_categories(
    category: np.ndarray,
    n_categories: int,
    tree: np.ndarray,
    excess: np.ndarray,
    weight: np.ndarray | None,
    rng: np.random.Generator,
    copies: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Order the categories by their mean target in each tree's own rows.

    `excess` is each row's weight times its target's distance from its tree's mean. Gives each
    row's code, and the (tree, category) codes of new points.

    A rare category's mean is mostly its rows' own noise, which a tree would take for signal.
    So each such row is coded by only those that precede it in a random order.
    """
    cell, n_cells = tree * n_categories + category, (int(tree[-1]) + 1) * n_categories
    count = np.bincount(cell, copies, n_cells)
    mass = count if weight is None else np.bincount(cell, weight, n_cells)
    cell_means = np.bincount(cell, excess, n_cells) / (mass + _PRIOR_ROWS)

    rare = np.flatnonzero((count < _ROWS_FOR_A_STEADY_MEAN).take(cell))
    rare = rare[np.argsort(cell[rare] + rng.random(len(rare)))]
    first = np.searchsorted(cell[rare], cell[rare])
    summed = np.array([excess[rare], np.ones(len(rare)) if weight is None else weight[rare]])
    before = summed.cumsum(axis=1) - summed
    before -= before[:, first]
    means = np.append(cell_means, before[0] / (before[1] + _PRIOR_ROWS))

    reach = max(np.abs(means).max(), 1e-9)
    codes = ((means / reach + 1) * (TOP_CODE / 2) + _ROUNDING).astype(np.uint16)
    by_row = codes.take(cell)
    by_row[rare] = codes[n_cells:]
    return by_row, codes[:n_cells].reshape(-1, n_categories).copy()
