"""Which rows are independent, and the covariance of scores that follows."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..families import Working
from . import crossing
from .leverage import unshrunk
from .sums import by_cluster, by_level

_POOLED_DF = 10  # a variance on so many df is raised halfway to the rows' pooled one
_FITS_ITSELF = 0.98  # a row's leverage
_BY_ROW = ("counts", "clusters", "crossed", "strata")

Tally = dict[str, Any]  # sums, which add up over blocks of whole clusters


class Noise(NamedTuple):
    """Of some scores. `variances` is the covariance's diagonal, raised where it may be low by luck.

    `carriers` is the effective number of independent units behind each score, and `df` the degrees
    of freedom of its variance. With crossed clusters, `if_fitted` is each score's variance once
    its own shape is fitted, so that a large effect does not pass for noise.
    """

    covariance: np.ndarray
    variances: np.ndarray
    carriers: np.ndarray
    df: np.ndarray
    row_variance: float
    if_fitted: np.ndarray | None = None


@dataclass(frozen=True)
class Units:
    """By row: its copies, its cluster, its level of a second clustering, and its stratum.

    `stratum_sizes` counts each stratum's clusters or rows. With a `dispersion`, the variance is
    that multiple of the family's own, and the residuals play no part in it.
    """

    counts: np.ndarray
    clusters: np.ndarray | None = None
    crossed: np.ndarray | None = None
    strata: np.ndarray | None = None
    n_crossed: int = 0
    stratum_sizes: np.ndarray | None = None
    leverage_power: float = 0.5
    dispersion: float | None = None

    @classmethod
    def of(
        cls,
        counts: np.ndarray,
        clusters: np.ndarray | None,
        crossed: np.ndarray | None = None,
        strata: np.ndarray | None = None,
    ) -> "Units":
        """Of two clusterings, that with more levels is taken as the first."""
        if clusters is not None and crossed is not None:
            clusters, crossed = sorted((clusters, crossed), key=lambda codes: -codes.max())
        sizes = None
        if strata is not None and clusters is None:
            sizes = np.bincount(strata, counts)
        elif strata is not None and clusters is not None:
            sizes = np.bincount(strata[np.unique(clusters, return_index=True)[1]])
        n_crossed = 0 if crossed is None else int(crossed.max()) + 1
        return cls(counts, clusters, crossed, strata, n_crossed, sizes)

    def take(self, rows: np.ndarray) -> "Units":
        taken = {name: a[rows] for name in _BY_ROW if (a := getattr(self, name)) is not None}
        return replace(self, **taken)

    @property
    def count(self) -> int:
        return int(self.counts.sum()) if self.clusters is None else len(np.unique(self.clusters))

    @property
    def signs_are_random(self) -> bool:
        """Whether a score's variance is a plain sum of its units' squares, or more."""
        return self.dispersion is None and self.strata is None

    def tally(
        self,
        working: Working,
        influence: np.ndarray,
        basis: np.ndarray,
        rest: np.ndarray | float = 0.0,
    ) -> tuple[Tally, np.ndarray]:
        """A block's sums, and each unit's scores, (score, unit).

        A row's scores are its `influence` (link, score, row) times its residuals, plus any
        `rest`. Those of a row with copies are divided by the root of their number, so that their
        squares add up. The fit's hat matrix is ``basis.T @ basis``.
        """
        clusters, counts = self.clusters, self.counts
        residuals = unshrunk(working.residuals, basis, clusters, self.leverage_power, counts)
        masses = np.einsum("lki,lki->ki", influence, influence)
        alone = np.einsum("ij,ij->j", basis, basis) > _FITS_ITSELF * counts
        evened = residuals
        if not working.is_plain:  # a row's observed information can be tiny beside its score
            evened = (
                residuals * working.root * np.sqrt(counts.sum() / counts / np.sum(working.root**2))
            )
        tally = self._spread_within(evened) | {"unseen": masses[:, alone].sum(axis=1)}
        scores = np.einsum("lki,li->ki", influence, residuals) + rest
        if self.crossed is not None and clusters is not None:
            intercepts, between = crossing.split(
                self.crossed, self.n_crossed, working, residuals, influence, basis, counts
            )
            whole, scores = scores, scores - np.einsum("lki,li->ki", influence, intercepts)
            by_cell = by_cluster(scores, clusters * self.n_crossed + self.crossed)
            tally |= between | {
                "by level": by_level(np.array([whole, masses]), self.crossed, self.n_crossed),
                "within cells": by_cell @ by_cell.T,
            }
        if self.strata is not None and self.stratum_sizes is not None:
            sizes = self.stratum_sizes
            scores *= np.sqrt(sizes / np.maximum(sizes - 1, 1))[self.strata]
            tally["by stratum"] = by_level(scores, self.strata, len(sizes))
        scores, masses = by_cluster(scores, clusters), by_cluster(masses, clusters)
        copies = counts if clusters is None else np.ones(scores.shape[1])
        scores /= np.sqrt(copies)
        carried = np.array(
            [masses.sum(axis=1), np.einsum("ij,ij,j->i", masses, masses, 1 / copies)]
        )
        return tally | {"products": scores @ scores.T, "carried": carried}, scores

    def noise(self, tallies: Iterable[Tally], information: np.ndarray) -> Noise:
        """`information` is the scores' covariance under the family's own variance."""
        if self.dispersion is not None:
            covariance, endless = self.dispersion * information, np.full(len(information), np.inf)
            return Noise(covariance, np.diag(covariance), endless, endless, self.dispersion)
        total = added(tallies)
        squares, fourths, within_df = total["spread"]
        row_variance = squares / max(within_df, 1)
        carriers = total["carried"][0] ** 2 / (total["carried"][1] + 1e-300)
        covariance, df = total["products"], carriers - 1
        if self.stratum_sizes is not None:
            # A stratum that a subset has left with one unit is not centred, which errs high.
            sizes = np.where(self.stratum_sizes > 1, self.stratum_sizes, np.inf)
            covariance = covariance - total["by stratum"] / sizes @ total["by stratum"].T
            df = np.minimum(df, np.sum(self.stratum_sizes - 1))
        if_fitted = None
        if self.crossed is not None:
            covariance, df, if_fitted = crossing.joined(covariance, df, total)

        # A row that fits itself shows no noise, so it is given the others'. And a few rows, or
        # rows with skewed noise, often show too little: an empty cell shows none at all.
        own = np.diag(covariance) + row_variance * total["unseen"]
        kurtosis = fourths * self.counts.sum() / (squares**2 + 1e-300)
        trust = carriers * 2 / max(kurtosis - 1, 2)
        shortfall = np.maximum(row_variance * np.diag(information) - own, 0)
        variances = own + shortfall / (1 + (trust / _POOLED_DF) ** 2)
        df = np.maximum(df, 1)
        return Noise(covariance, variances, carriers, df, float(row_variance), if_fitted)

    def _spread_within(self, residuals: np.ndarray) -> Tally:
        """The residuals' second and fourth powers about their clusters' means."""
        df = self.counts.sum()
        if self.clusters is not None:
            labels, root = np.unique(self.clusters, return_inverse=True)[1], np.sqrt(self.counts)
            means = by_cluster(residuals * root, labels) / np.bincount(labels, self.counts)
            residuals, df = residuals - means[:, labels] * root, df - means.shape[1]
        squares = np.mean(residuals**2, axis=0)
        return {"spread": np.array([squares.sum(), np.sum(squares**2 / self.counts), df])}


def added(tallies: Iterable[Tally]) -> Tally:
    total: Tally = {}
    for tally in tallies:
        total |= {name: total.get(name, 0) + value for name, value in tally.items()}
    return total
