"""Visit more rows than memory should hold, some whole clusters at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .centring import Fit
from .samples import Sample
from .terms import Points, Term

_VALUES_PER_BLOCK = 3_000_000

# Weighted shapes at some points, from their root weights and the weighted terms there.
Shapes = Callable[[Points, np.ndarray, np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Rows:
    sample: Sample
    whitener: Any
    fit: Fit
    terms: Sequence[Term]
    shapes: Shapes | None = None

    def blocks(self, width: int) -> list[np.ndarray]:
        n_rows, clusters = len(self.sample.rows), self.sample.response.clusters
        edges = np.arange(0, n_rows, max(_VALUES_PER_BLOCK // width, 2_000))
        if clusters is None:
            return np.split(np.arange(n_rows), edges[1:])
        order = clusters.argsort(kind="stable")
        ascending = clusters[order]
        return np.split(order, np.unique(np.searchsorted(ascending, ascending[edges]))[1:])

    def evaluate(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
        """The terms, the fit's residuals above any shapes, and the clusters."""
        block = self.sample.take(rows)
        points = block.points.scratch()
        root, residuals = block.response.working(
            self.fit.coefficients @ points.evaluate(self.fit.terms)
        )
        terms, rest = points.evaluate(self.terms), residuals[None]
        terms *= root
        if self.shapes is not None:
            rest = np.vstack([rest, self.shapes(points, root, terms)])
        if self.whitener is not None:
            own = self.whitener[rows][:, rows]
            terms, rest = (own @ terms.T).T, (own @ rest.T).T
        return terms, rest, block.response.clusters

    def crosses(self, rows: np.ndarray) -> list[np.ndarray]:
        terms, rest, _ = self.evaluate(rows)
        return [terms @ terms.T, terms @ rest.T, rest @ rest.T]


def added(blocks: Iterator[Sequence]) -> list:
    totals = list(next(blocks))
    for block in blocks:
        totals = [total + part for total, part in zip(totals, block, strict=True)]
    return totals
