"""Deal dependent rows together to two halves of a table, which are then independent."""

import heapq
from typing import NamedTuple

import numpy as np

from ..data import Dataset

_BLOCKS = (6, 256)
_BLOCKS_PER_CUBE_ROOT = 2
_REACHES_PER_BLOCK = 2


class Deal(NamedTuple):
    """`sides` (pair, row) puts a row in the first half. Each half has its rows' `copies`.

    With frequencies that holds of its first copy, and `strays` is the share dealt the other way.
    """

    sides: np.ndarray
    copies: list[np.ndarray]
    strays: np.ndarray | None


class Subsampling(NamedTuple):
    """Each row's unit, coded from 0, is itself, its cluster, or its block of neighbours."""

    units: np.ndarray
    frequencies: np.ndarray | None
    are_rows_units: bool  # so that each copy of a row is one too
    name: str  # of the units

    @classmethod
    def of(cls, data: Dataset) -> "Subsampling":
        counts, clusters = data.frequencies, data.clusters
        if data.coordinates is not None:
            series = np.zeros(data.n_rows, dtype=np.intp) if clusters is None else clusters
            most, shortest = round(_BLOCKS_PER_CUBE_ROOT * data.n_rows ** (1 / 3)), 0.0
            if data.reach is not None:
                most, shortest = _BLOCKS[1], _REACHES_PER_BLOCK * data.reach
            blocks = _blocks(data.coordinates, series, most, shortest)
            return cls(blocks, counts, False, "blocks of neighbours")
        if clusters is not None:
            name = "clusters" if data.crossed is None else "clusters of the first grouping"
            return cls(clusters, counts, False, name)
        return cls(
            np.arange(data.n_rows), counts, True, "rows" if counts is None else "observations"
        )

    @property
    def n_units(self) -> int:
        if self.are_rows_units and self.frequencies is not None:
            return int(self.frequencies.sum())
        return int(self.units.max()) + 1

    def halves(self, n_pairs: int, rng: np.random.Generator) -> Deal:
        count, counts = int(self.units.max()) + 1, self.frequencies
        sides = np.array([some(rng, count, count // 2)[self.units] for _ in range(n_pairs)])
        if counts is None:
            return Deal(sides, [half for first in sides for half in (first, ~first)], None)
        dealt, strays = sides * counts, None
        if self.are_rows_units:
            moved = _heads(np.broadcast_to(counts - 1, sides.shape), rng)
            dealt = np.where(sides, counts - moved, moved)
            strays = (moved / counts).astype(np.float32)
        return Deal(sides, [half for first in dealt for half in (first, counts - first)], strays)


def some(rng: np.random.Generator, n: int, count: int) -> np.ndarray:
    """A mask of `count` in `n`. It uses only uniform draws, whose stream numpy does not change."""
    if count >= n:
        return np.ones(n, dtype=bool)
    draws = rng.random(n)
    return draws < np.partition(draws, count)[count]


def _heads(tosses: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Heads of a fair coin, by the rounded normal law, so that this too needs only uniforms."""
    from scipy.special import ndtri

    normal = ndtri(rng.random(tosses.shape).clip(1e-12))
    return np.clip(np.round((tosses + np.sqrt(tosses) * normal) / 2), 0, tosses)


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
