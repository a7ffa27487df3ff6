"""The groups of rows that a tree takes or leaves whole, because they are dependent."""

import heapq

import numpy as np

from ..data import Dataset

_BLOCKS = (6, 256)
_BLOCKS_PER_CUBE_ROOT = 2
_REACHES_PER_BLOCK = 2


def are_rows_units(data: Dataset) -> bool:
    """Whether every row, and every copy of one, is independent of the rest."""
    return data.clusters is None and data.coordinates is None


def independent_units(data: Dataset) -> np.ndarray:
    """Each row's unit, coded 0, 1, ...: itself, its cluster, or its block of neighbours."""
    if data.coordinates is None:
        return np.arange(data.n_rows) if data.clusters is None else data.clusters
    places = data.coordinates
    series = np.zeros(data.n_rows, dtype=np.intp) if data.clusters is None else data.clusters
    if data.reach is None:
        return _blocks(places, series, round(_BLOCKS_PER_CUBE_ROOT * data.n_rows ** (1 / 3)), 0)
    return _blocks(places, series, _BLOCKS[1], _REACHES_PER_BLOCK * data.reach)


def _blocks(places: np.ndarray, series: np.ndarray, most: int, shortest: float) -> np.ndarray:
    """Halve the fullest block across its longest side, while the halves stay `shortest` long."""
    block, count = series.copy(), int(series.max()) + 1
    members = np.split(series.argsort(kind="stable"), np.bincount(series).cumsum()[:-1])
    fullest = [(-len(rows), label, rows) for label, rows in enumerate(members)]
    heapq.heapify(fullest)
    while fullest and count < max(most, _BLOCKS[0]):
        _, label, rows = heapq.heappop(fullest)
        sides = np.ptp(places[rows], axis=0)
        if sides.max() <= (2 * shortest if count >= _BLOCKS[0] else 0):
            continue
        along = places[rows, sides.argmax()]
        middle = np.median(along)
        beyond = along > middle if middle < along.max() else along == middle
        block[rows[beyond]] = count
        for name, half in ((label, rows[~beyond]), (count, rows[beyond])):
            heapq.heappush(fullest, (-len(half), name, half))
        count += 1
    return block
