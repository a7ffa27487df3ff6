"""Evaluate the null functions, psi and the residuals, a block of rows at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .centring import Fit
from .families import working
from .pool import Index
from .smoothing import Smoother
from .terms import Points, Term

_VALUES_PER_BLOCK = 3_000_000


class Block(NamedTuple):
    """Some rows' null functions, psi and residuals, all weighted by the root variance."""

    null: np.ndarray
    psi: np.ndarray
    residuals: np.ndarray
    clusters: np.ndarray | None


@dataclass(frozen=True)
class Problem:
    """Everything that is evaluated row by row. Rows are visited in blocks of whole clusters."""

    points: Points
    y: np.ndarray
    family: str
    clusters: np.ndarray | None
    fit: Fit
    indices: Sequence[Index]
    pool: Sequence[Term]
    smoothers: Sequence[Smoother]

    def row_blocks(self) -> list[np.ndarray]:
        width = len(self.fit.terms) + len(self.pool) + sum(len(s.products) for s in self.smoothers)
        edges = np.arange(0, len(self.y), max(_VALUES_PER_BLOCK // width, 2_000))
        if self.clusters is None:
            return np.split(np.arange(len(self.y)), edges[1:])
        order = self.clusters.argsort(kind="stable")
        ascending = self.clusters[order]
        return np.split(order, np.unique(np.searchsorted(ascending, ascending[edges]))[1:])

    def block(self, rows: np.ndarray) -> Block:
        whole = len(rows) == len(self.y) and self.clusters is None
        points = self.points if whole else self.points.take(rows)
        points = points.extended([index.positions(points) for index in self.indices])
        null = points.evaluate([*self.fit.terms, *self.pool])
        psi = np.vstack([smoother.evaluate(points.positions) for smoother in self.smoothers])
        link = self.fit.coefficients @ null[: len(self.fit.terms)]
        root, residuals = working(self.family, self.y[rows], link)
        if self.family != "gaussian":
            null *= root
            psi *= root
        return Block(null, psi, residuals, None if self.clusters is None else self.clusters[rows])


def cluster_starts(ascending: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.diff(ascending, prepend=-1))
