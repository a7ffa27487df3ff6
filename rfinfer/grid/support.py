"""Decide whether the data can support a test at all."""

from collections.abc import Sequence

import numpy as np

from ..data import Dataset
from ..errors import DataError, listed
from ..formula import Hypothesis
from .density import rows_in_category_cells
from .grid import Grid
from .ranks import Ranks

_NO_OVERLAP = 1 - 1e-8
_LITTLE_OVERLAP = 0.95
_FEW_ROWS = 50
_FEW_ROWS_PER_CELL = 5
_FEW_EVENTS = 15


def doubts_about_support(
    hypothesis: Hypothesis, data: Dataset, ranks: Ranks, grid: Grid
) -> list[str]:
    """Reasons to distrust the test. Raises if one feature is a function of the others."""
    doubts = []
    for factor in hypothesis.tested_factors:
        doubts += _overlap(data, ranks, grid, factor)
        doubts += _categories_in_few_clusters(data, grid.columns[factor])
    if data.n_rows < _FEW_ROWS:
        doubts.append(f"There are only {data.n_rows} rows, so the p-value is rough and power low.")
    if any(ranks.n_categories[grid.columns[f][0]] for f in hypothesis.tested_factors):
        doubts += _thin_cells(rows_in_category_cells(grid, ranks))
    if data.family != "gaussian" or data.response_labels or np.isin(data.y, (0, 1)).all():
        rarer = min(np.count_nonzero(data.y), np.count_nonzero(data.y != data.y.max()))
        if data.trials is not None:
            rarer = round(min(data.y @ data.trials, (1 - data.y) @ data.trials))
        if rarer < _FEW_EVENTS:
            doubts.append(
                f"Only {rarer} {'rows' if data.trials is None else 'trials'} differ from the "
                "commonest response, so the p-value is rough."
            )
    return doubts


def _overlap(data: Dataset, ranks: Ranks, grid: Grid, factor: int) -> list[str]:
    own = grid.columns[factor]
    others = sorted(c for columns in grid.columns for c in columns if c not in own)
    if not others:
        return []
    shares = [ranks.share_explained(column, others) for column in own]
    names = listed(data.features[column].name for column in others)
    if min(shares) > _NO_OVERLAP:
        raise DataError(
            f"The data cannot answer this: {data.features[own[0]].name!r} is a function of "
            f"{names} (a copy, or a nested category), so their effects cannot be told apart. "
            "Leave one of them out."
        )
    return [
        f"There is almost no overlap: {share:.0%} of the variation in "
        f"{data.features[column].name!r} follows from {names}, so the data say little about "
        "their separate effects."
        for column, share in zip(own, shares, strict=True)
        if share > _LITTLE_OVERLAP
    ]


def _categories_in_few_clusters(data: Dataset, columns: Sequence[int]) -> list[str]:
    if data.clusters is None:
        return []
    doubts = []
    for column in [column for column in columns if data.features[column].labels]:
        cells = np.unique(data.values[:, column].astype(np.intp) * data.n_units + data.clusters)
        fewest = np.unique(cells // data.n_units, return_counts=True)[1].min()
        if fewest < _FEW_ROWS_PER_CELL:
            doubts.append(
                f"A category of {data.features[column].name!r} occurs in only {fewest} of the "
                "clusters, so its effect can hardly be told from those clusters' own."
            )
    return doubts


def _thin_cells(counts: np.ndarray) -> list[str]:
    doubts = []
    if (empty := np.mean(counts == 0)) > 0:
        doubts.append(
            f"{empty:.0%} of the combinations of categories never occur, and the test says "
            "nothing about them."
        )
    occupied = counts[counts > 0]
    if len(occupied) and (thin := np.mean(occupied < _FEW_ROWS_PER_CELL)) > 0:
        doubts.append(
            f"{thin:.0%} of the category cells have fewer than {_FEW_ROWS_PER_CELL} rows (the "
            f"fewest is {occupied.min()}), so the data say little there. Merge rare categories."
        )
    return doubts
